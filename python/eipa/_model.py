"""The modelling layer."""

import operator
import os
import threading
import time
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NoReturn, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from eipa._arrays import Array, Shape, numbers, sides, stretched
from eipa._errors import ModelError
from eipa._expression import Expression, Formula, Relation
from eipa._labels import Labels, common_labels, require_same_labels
from eipa._library import core
from eipa._operands import entries_of
from eipa._result import Callback, Constraint, Fields, Origin, Result, on_fields, to_result, warm_start_from
from eipa._running import Log, Option, Run, own_options
from eipa._sensitivity import Sensitivity

T = TypeVar("T")
NODES_PER_VARIABLE = 100
"""For the size of a solve, so many of the tape's operations count as one variable."""


def _to_shape(shape: Any) -> Shape:
    try:
        lengths = tuple(map(operator.index, shape if np.iterable(shape) else (shape,)))
    except TypeError:
        raise TypeError(f"a shape is an integer or a sequence of integers, not {shape!r}") from None
    if any(length < 0 for length in lengths):
        raise ModelError(f"the shape {lengths} has a negative length")
    return lengths


def _checked(name: object) -> str:
    if not isinstance(name, str):
        raise TypeError(f"a name must be one string, not {type(name).__name__}")
    return name


class Model:
    """A nonlinear program, written over arrays. eipa finds its exact sparse derivatives.

    >>> model = eipa.Model()
    >>> x = model.variables(100, lower=0, upper=5, start=1)
    >>> model.subject_to(x[1:] == x[:-1] + 0.1 * numpy.sin(x[:-1]))
    >>> model.minimize(((x - 1) ** 2).sum())
    >>> result = model.solve()
    >>> result[x]

    A mistake raises `ModelError`, and leaves the model as it was.
    """

    __slots__ = ("__weakref__", "_core", "_process", "_solving_threads", "_turn")

    def __init__(self) -> None:
        self._core = core.Model()
        self._turn = threading.Lock()
        self._process = os.getpid()
        self._solving_threads: set[int] = set()

    def __reduce__(self) -> NoReturn:
        raise TypeError("a model cannot be copied or pickled; call the function that builds it again")

    def __repr__(self) -> str:
        variables, constraints, _ = self._core.sizes()
        return f"<eipa.Model: variables {variables}, constraints {constraints}>"

    def variables(
        self,
        shape: int | Sequence[int],
        lower: ArrayLike | None = None,
        upper: ArrayLike | None = None,
        start: ArrayLike = 0.0,
        *,
        name: str = "",
        scale: ArrayLike = 0.0,
    ) -> Expression:
        """A new array of variables. Each of the numbers broadcasts to the shape.

        Args:
            shape: A length, or a length for each axis.
            lower, upper: The bounds. None or an infinity is no bound, and equal ones fix a variable.
            start: Where the solve begins. The solver moves it inside the bounds.
            name: For messages: "x" gives x[3] or x[3,1].
            scale: The factor that brings a variable near 1, such as 1e-5 for pascals. With 0 the solver chooses.
        """
        lengths = _to_shape(shape)
        title = _checked(name) or "the variables"
        labels = common_labels(lengths, lower, upper, start, scale)
        entries = self._in_turn(
            self._core.variables,
            lengths,
            *sides(lower, upper, lengths, title),
            stretched(start, lengths, f"the start of {title}"),
            stretched(scale, lengths, f"the scale of {title}"),
            name,
        )
        return self._symbols(entries, lengths, labels)

    def variable(
        self,
        lower: float | None = None,
        upper: float | None = None,
        start: float = 0.0,
        *,
        name: str = "",
        scale: float = 0.0,
    ) -> Expression:
        """One new variable, with the shape (). See `variables`."""
        return self.variables((), lower, upper, start, name=name, scale=scale)

    def parameters(self, shape: int | Sequence[int], value: ArrayLike = 0.0, *, name: str = "") -> Expression:
        """An array of numbers that `set_value` may change between solves. The value broadcasts to the shape."""
        lengths = _to_shape(shape)
        values = stretched(value, lengths, f"the value of {_checked(name) or 'the parameters'}")
        labels = common_labels(lengths, value)
        return self._symbols(self._in_turn(self._core.parameters, lengths, values, name), lengths, labels)

    def parameter(self, value: ArrayLike, *, name: str = "") -> Expression:
        """The same, with the shape of the value."""
        return self.parameters(numbers(value, "a parameter's value").shape, value, name=name)

    def subject_to(
        self,
        relation: Any,
        name: str = "",
        *,
        lower: ArrayLike | None = None,
        upper: ArrayLike | None = None,
        scale: ArrayLike = 0.0,
    ) -> Constraint:
        """Adds a constraint for each entry of `a == b`, `a <= b` or `a >= b`, or of an expression with its bounds.

        Args:
            relation: If one side is numbers, the constraint's body is the other side. Otherwise it is a - b.
            name: For messages: "c" gives c[0], c[1], and so on.
            lower, upper: Numbers between which a plain expression must lie.
            scale: The factor that brings the body near 1. With 0 the solver chooses.
        """
        is_relation = isinstance(relation, Relation)
        if is_relation == (lower is not None or upper is not None):
            raise ModelError(
                "subject_to takes one comparison of expressions, such as x <= 1, or else an expression with lower= or "
                f"upper=, but has {'both' if is_relation else f'a bare {type(relation).__name__}'}"
            )
        if is_relation:
            relation, lower, upper = relation._as_constraint()
        body = entries_of(relation, self._core)
        title = _checked(name) or "the constraint"
        scales = stretched(scale, body.shape, f"the scale of {title}")
        labels = common_labels(body.shape, relation, lower, upper, scale)
        first = self._in_turn(
            self._core.subject_to, body.ravel(), *sides(lower, upper, body.shape, title), scales, name
        )
        rows = np.arange(first, first + body.size, dtype=np.int64).reshape(body.shape)
        return Constraint(self._core, rows, labels)

    def minimize(self, objective: Formula) -> None:
        """Replaces the objective, which is one expression. Without any, a feasible point is a solution."""
        self._set_objective(objective, maximizes=False)

    def maximize(self, objective: Formula) -> None:
        """Replaces the objective, which is one expression."""
        self._set_objective(objective, maximizes=True)

    def set_value(self, parameters: Expression, value: ArrayLike) -> None:
        """Changes an array of parameters, or a part of one. The next solve repeats no analysis."""
        entries = entries_of(parameters, self._core)
        require_same_labels(parameters, value)
        self._in_turn(self._core.set_value, entries.ravel(), stretched(value, entries.shape, "the value"))

    def set_start(self, variables: Expression, start: ArrayLike) -> None:
        """Changes the start of an array of variables, or of a part of one."""
        entries = entries_of(variables, self._core)
        require_same_labels(variables, start)
        self._in_turn(self._core.set_start, entries.ravel(), stretched(start, entries.shape, "the start"))

    def set_bounds(self, target: Expression | Constraint, lower: ArrayLike | None, upper: ArrayLike | None) -> None:
        """Replaces both bounds of some variables, or of some constraints' bodies. None is no bound."""
        require_same_labels(target, lower, upper)
        if not isinstance(target, Constraint):
            entries = entries_of(target, self._core)
            self._in_turn(self._core.set_bounds, entries.ravel(), *sides(lower, upper, entries.shape, "the variables"))
        elif target._model is self._core:
            self._in_turn(
                self._core.set_sides, target._rows.ravel(), *sides(lower, upper, target.shape, "the constraint")
            )
        else:
            raise ModelError("the constraint belongs to another model")

    def solve(
        self,
        *,
        warm_start: Result | None = None,
        log: Log = False,
        callback: Callback | None = None,
        **options: Option,
    ) -> Result:
        """Solves the model as it stands. A run that finds no solution is no error: check the result's status.

        Args:
            warm_start: Starts from this result's point and multipliers, and expects the solution to be near.
                Variables and constraints that are newer than it start as usual.
            log: True writes the log to sys.stdout. An open file or a function of a line takes it instead.
            callback: Gets an `Iteration` at the start and after each iteration, and may return False to stop.
            options: Such as tolerance=1e-9, iteration_limit=100, time_limit=60 or threads=2. The command
                `eipa options` lists them.
        """
        self._require_idle()
        began = time.monotonic()
        origin = self._origin()
        spent = time.monotonic() - began
        run = Run(self._size(), own_options(options), log, on_fields(callback, lambda: origin))

        def work() -> Fields:
            nonlocal origin
            with self._turn:
                origin = self._origin()  # Another thread may have had its turn first.
                start = None if warm_start is None else self._start_from(warm_start, origin)
                return self._core.solve(run, start, spent)

        self._solving_threads.add(threading.get_ident())
        try:
            fields = run.call(work)
        finally:
            self._solving_threads.discard(threading.get_ident())
        return to_result(fields, origin)

    def sensitivity(self, result: Result) -> Sensitivity:
        """The derivatives of a solution by the parameters. Call it before you change the model or a parameter.

        Raises:
            DegenerateSolution: The solution has no derivatives, and the message says why.
        """
        origin = result._origin_in(self._core)
        fields = result._whole()
        factored = Run(self._size()).call(lambda: core.Sensitivity(self._core, fields, origin.parameters))
        return Sensitivity(factored, self._core, origin)

    def _verify(self, point: tuple[Array, ...], options: Mapping[str, Option]) -> Fields:
        self._require_idle()
        run = Run(self._size(), options)

        def work() -> Fields:
            with self._turn:
                if len(point[0]) != (count := self._origin().variables):
                    raise ValueError(f"x has {len(point[0])} entries, but the model has {count} variables")
                return self._core.verify(run, point)

        return run.call(work)

    def _require_idle(self) -> None:
        """Another thread waits for a solve to end, but these would wait for ever."""
        if threading.get_ident() in self._solving_threads:
            raise ModelError("a model cannot be changed or solved during its own solve")
        if self._process != os.getpid():
            if self._turn.locked():
                raise ModelError("the model was in use when this process was forked; build it anew here")
            self._process = os.getpid()

    def _in_turn(self, change: Callable[..., T], *arguments: Any) -> T:
        self._require_idle()
        with self._turn:
            return change(*arguments)

    def _symbols(self, entries: Array, shape: Shape, labels: Labels) -> Expression:
        entries.flags.writeable = False
        return Expression(self._core, entries.reshape(shape), labels)

    def _set_objective(self, objective: Any, maximizes: bool) -> None:
        if isinstance(objective, Relation):
            raise ModelError("the objective is a comparison, which belongs in subject_to")
        entries = entries_of(objective, self._core)
        if entries.size != 1:
            raise ModelError(f"the objective has the shape {entries.shape}, but must have the shape (); take its sum()")
        self._in_turn(self._core.set_objective, entries.ravel(), maximizes)

    def _size(self) -> float:
        variables, constraints, nodes = self._core.sizes()
        return variables + constraints + nodes / NODES_PER_VARIABLE

    def _origin(self) -> Origin:
        variables, constraints, _ = self._core.sizes()
        parameters = self._core.parameter_values()
        signature = self._core.signature(variables, len(parameters), constraints)
        return Origin(self._core.token, parameters, variables, constraints, signature=signature)

    def _start_from(self, result: Result, origin: Origin) -> tuple[Array, ...] | None:
        start = warm_start_from(result)
        if start is None:
            return None
        result._origin_in(self._core)
        has_grown = (len(result.x), len(result.y)) != (origin.variables, origin.constraints)
        return start if has_grown else warm_start_from(result, with_extras=True)
