"""What a solve gives, and how a model's variables and constraints are read from it."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np

from eipa._arrays import Array, Indices, Shape
from eipa._errors import ModelError
from eipa._expression import Expression, Formula
from eipa._labels import Labels, after_indexing
from eipa._library import core
from eipa._operands import entries_of, model_of

Status = Literal[
    "solved",
    "acceptable",
    "infeasible",
    "unbounded",
    "iteration_limit",
    "time_limit",
    "stopped",
    "no_progress",
    "evaluation_error",
    "out_of_memory",
]
Fields = dict[str, Any]
"""A result or an iteration, as the compiled module gives it."""
BY_VARIABLE = ("x", "zl", "zu", "sizes")
BY_CONSTRAINT = ("y", "constraints")


class Constraint:
    """An array of a model's constraints, from `Model.subject_to`. It is indexed as a NumPy array is."""

    _axis_labels: Labels = ()

    def __init__(self, model: core.Model, rows: Indices, labels: Labels = ()) -> None:
        """Constraints come from `Model.subject_to`."""
        self._model = model
        self._rows = rows
        self._axis_labels = labels

    @property
    def shape(self) -> Shape:
        """The length of each axis."""
        return self._rows.shape

    def __len__(self) -> int:
        return len(self._rows)

    def __getitem__(self, key: Any) -> Constraint:
        return Constraint(self._model, np.asarray(self._rows[key]), after_indexing(self._axis_labels, self.shape, key))

    def __repr__(self) -> str:
        return f"<eipa.Constraint of shape {self.shape}>"


@dataclass(frozen=True)
class Origin:
    """What a point of a model knows beyond its public vectors."""

    model: object | None
    """Tells the model from others, without keeping it alive. None after pickling."""
    parameters: Array
    variables: int
    constraints: int
    extras: dict[str, Array] = field(default_factory=dict)
    """Each vector's entries for the variables and rows that the analysis added."""
    signature: int | None = None
    """How the model was built, by which a pickled point knows it. Those of release 0.2 have only their sizes."""

    def __reduce__(self) -> tuple[Any, ...]:
        # Another process may build the same model, and read the point with its own variables.
        return Origin, (None, self.parameters, self.variables, self.constraints, self.extras, self.signature)

    def is_of(self, model: core.Model) -> bool:
        """A pickled point also serves a model that was built in the same way, even if that has grown since."""
        if self.model is not None:
            return self.model is model.token
        signature = model.signature(self.variables, len(self.parameters), self.constraints)
        return signature is not None and self.signature in (None, signature)

    def split(self, fields: Fields) -> Fields:
        """The fields without the extras, which go into their origin."""
        own = dict.fromkeys(BY_VARIABLE, self.variables) | dict.fromkeys(BY_CONSTRAINT, self.constraints)
        names = [name for name in own if name in fields]
        origin = dataclasses.replace(self, extras={name: fields[name][own[name] :] for name in names})
        return fields | {name: fields[name][: own[name]] for name in names} | {"_origin": origin}


def plain(values: Any) -> Any:
    return values if np.ndim(values) else float(values)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Point:
    x: Array
    y: Array
    zl: Array
    zu: Array
    objective: float
    violation: float
    stationarity: float
    _origin: Origin | None = None

    def __getitem__(self, key: Formula) -> Any:
        """The value of a model's expression: a float or an array of its shape. Parameters are as in the solve."""
        if not isinstance(key, list | tuple) and not hasattr(key, "__array__"):
            raise TypeError(
                f"the key must be a model's expression, not {type(key).__name__}; other data are attributes"
            )
        model = model_of(key)
        entries = entries_of(key, model)
        return plain(model.values(entries.ravel(), self.x, self._origin_in(model).parameters).reshape(entries.shape))

    def multiplier(self, constraint: Constraint) -> Any:
        """A constraint's `y`: at least 0 where its body is at its upper bound, and at most 0 at its lower."""
        return self._by_row(self.y, constraint)

    def lower_multiplier(self, variables: Expression) -> Any:
        """The multipliers `zl` of these variables' lower bounds."""
        return self._by_variable(self.zl, variables)

    def upper_multiplier(self, variables: Expression) -> Any:
        """The multipliers `zu` of these variables' upper bounds."""
        return self._by_variable(self.zu, variables)

    def _origin_in(self, model: core.Model) -> Origin:
        if self._origin is None or not self._origin.is_of(model):
            is_pickled = self._origin is not None and self._origin.model is None
            raise ModelError(
                f"the result is not of this model{', nor of one that was built in the same way' if is_pickled else ''}; "
                "read it with the variables of its own model, or take its numbers from result.x"
            )
        return self._origin

    def _by_row(self, vector: Array, constraint: Constraint) -> Any:
        if not isinstance(constraint, Constraint):
            raise TypeError(f"expected what subject_to returns, not {type(constraint).__name__}")
        return self._pick(vector, constraint._model, constraint._rows, "constraint")

    def _by_variable(self, vector: Array, variables: Expression) -> Any:
        model = model_of(variables)
        entries = entries_of(variables, model)
        return self._pick(vector, model, model.indices(entries.ravel(), True).reshape(entries.shape), "variable")

    def _pick(self, vector: Array, model: core.Model, places: Indices, kind: str) -> Any:
        self._origin_in(model)
        if places.size and places.max() >= len(vector):
            cause = "it is newer than the solve" if len(self.x) else "the solve reached no point"
            raise ModelError(f"the result has no entry for {kind} {places.max()}: {cause}")
        return plain(vector[places])


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Iteration(Point):
    """What a solve's `callback` sees, at the start and after each iteration. It stays valid if it is kept.

    It has the point and the measures of a `Result`, and is read in the same ways, as in `iteration[x]`.

    Attributes:
        number: 0 is the start.
        restoration: Whether the solver is reducing the violation alone.
        barrier, shift, step_length: Those of the step that led here, as in the log.
    """

    number: int
    restoration: bool
    barrier: float
    shift: float
    step_length: float

    def __repr__(self) -> str:
        return f"<eipa.Iteration {self.number}: objective {self.objective:.10g}, violation {self.violation:.1e}>"


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Result(Point):
    """The outcome of a solve. Check `solved` or `status` before you use the point.

    Read a model's values as `result[x]`, `result[x.sum()]` or `result[constraint]`. The multipliers satisfy
    σ∇f + J'y - zl + zu = 0, where σ is 1 to minimise and -1 to maximise. If the run reached no point, the vectors are
    empty and the measures are NaN.

    Attributes:
        status, message: Why the run ended.
        x, objective, constraints: The point, f(x) and c(x).
        y, zl, zu: The multipliers of the constraints, and of the lower and upper bounds.
        violation: The largest breach of a constraint or bound.
        stationarity: The largest entry of σ∇f + J'y - zl + zu.
        complementarity: The largest product of a multiplier and its distance from its bound.
        curvature: The last estimate of the reduced Hessian's smallest eigenvalue, or None.
        objective_error: An estimate of the objective's distance from the local optimum's, or NaN without a success.
        sizes: The magnitude that the method took each variable to have.
        iterations, evaluations, attempts: The iterations, the calls of the objective, and the starts of the method.
        step: The step solver used most.
        seconds, evaluation_seconds: The wall time, and the part of it spent in the problem's functions.
        history: An array for each column of the log but `cg`, with an entry for each iterate.
    """

    status: Status
    message: str
    constraints: Array
    complementarity: float
    curvature: float | None
    sizes: Array
    iterations: int
    evaluations: int
    attempts: int
    step: str
    seconds: float
    evaluation_seconds: float
    history: dict[str, Array]
    objective_error: float = math.nan

    @property
    def solved(self) -> bool:
        """Whether the status is "solved" or "acceptable"."""
        return self.status in ("solved", "acceptable")

    def __getitem__(self, key: Formula | Constraint) -> Any:
        """The value of a model's expression, or of a constraint's body: a float or an array of its shape."""
        return self._by_row(self.constraints, key) if isinstance(key, Constraint) else super().__getitem__(key)

    def __repr__(self) -> str:
        lines = [f"{self.status}: {self.message}"]
        if len(self.x):
            lines += [
                f"objective {self.objective:.10g}, violation {self.violation:.1e}, stationarity {self.stationarity:.1e}",
                f"variables {len(self.x)}, constraints {len(self.y)}, iterations {self.iterations}, "
                f"seconds {self.seconds:.3g}",
            ]
        return "\n".join(lines)

    def plot(self, ax: Any = None) -> Any:
        """Draws the convergence with Matplotlib, into these axes or new ones, and returns the axes."""
        if ax is None:
            try:
                from matplotlib import pyplot
            except ImportError as error:
                raise ImportError("Result.plot needs Matplotlib: pip install matplotlib") from error
            _, ax = pyplot.subplots(layout="constrained")
        if not self.history:
            raise ValueError("a prediction has no iterations to plot")
        numbers = self.history["number"]
        for name in ("violation", "stationarity", "barrier"):
            values = self.history[name]
            ax.semilogy(numbers, np.where(values > 0, values, np.nan), marker=".", label=name)
        ax.set(xlabel="iteration", title=f"{self.status}, objective {self.objective:.8g}")
        ax.xaxis.get_major_locator().set_params(integer=True)
        ax.legend()
        return ax

    def _whole(self) -> Fields:
        """The fields as the compiled module gave them."""
        extras = self._origin.extras if self._origin else {}
        return vars(self) | {name: np.concatenate([getattr(self, name), extra]) for name, extra in extras.items()}


def to_result(fields: Fields, origin: Origin | None = None) -> Result:
    """Raises what a callback raised, and turns a refused problem into an error."""
    if "exception" in fields:
        raise fields.pop("exception")
    if fields["status"] == "invalid_problem":
        raise ValueError(fields["message"])
    return Result(**(origin.split(fields) if origin else fields))


Callback = Callable[[Iteration], object]


def on_fields(
    callback: Callback | None, origin: Callable[[], Origin] | None = None
) -> Callable[[Fields], object] | None:
    if callback is None:
        return None
    if not callable(callback):
        raise TypeError(f"callback must be a function, not {type(callback).__name__}")
    return lambda fields: callback(Iteration(**(origin().split(fields) if origin else fields)))


def warm_start_from(result: Result, with_extras: bool = False) -> tuple[Array, ...] | None:
    """None if it has no point. A multiplier that is not finite counts as zero. Of the extras, only those are of use."""
    if not isinstance(result, Result):
        raise TypeError(f"warm_start must be a Result, not {type(result).__name__}")
    if not len(result.x):
        return None
    fields = result._whole() if with_extras else vars(result)
    return result.x, *(np.where(np.isfinite(fields[name]), fields[name], 0) for name in ("y", "zl", "zu"))
