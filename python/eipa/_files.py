"""Problems from SIF, MPS, .nl and MATPOWER files."""

import math
import os
import warnings
from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from eipa._arrays import Array, Indices, Pattern, shaped, sides
from eipa._errors import ReadWarning
from eipa._ipopt import Problem
from eipa._library import core
from eipa._model import Model
from eipa._result import Callback, Fields, Result, on_fields, to_result, warm_start_from
from eipa._running import Log, Option, Run, option_text, own_options


class _Layout:
    """Puts values that come in a pattern's order, which may repeat a position, into compressed rows."""

    def __init__(self, pattern: Pattern, shape: tuple[int, int], sources: Indices | None = None) -> None:
        rows, columns = pattern
        keys, self._places = np.unique(rows * shape[1] + columns, return_inverse=True)
        self._columns = keys % shape[1]
        self._starts = np.searchsorted(keys, np.arange(shape[0] + 1) * shape[1])
        self._shape = shape
        self._sources: Indices | slice = slice(None) if sources is None else sources

    def matrix(self, values: Array) -> Any:
        from scipy.sparse import csr_array

        data = np.bincount(self._places, values[self._sources], len(self._columns))
        return csr_array((data, self._columns, self._starts), self._shape, dtype=np.float64, copy=True)


class FileProblem:
    """A problem from `read`. Give it to `solve`, or evaluate it for a solver of your own.

        minimise or maximise f(x)   subject to   constraint_lower <= c(x) <= constraint_upper,   lower <= x <= upper

    An absent bound is infinite. Each matrix has the same stored pattern at every point, zeros included. Several threads
    may evaluate at once.

    Attributes:
        name: From the file's NAME line.
        n, m: The numbers of variables and of constraints.
        sense: "minimize" or "maximize". The functions are the file's, whichever it is.
        start, lower, upper, constraint_lower, constraint_upper: Arrays that cannot be written to.
        parameters: Those that `read` can set, with the values that they had.
        notices: What the file asks for and the problem leaves out, such as integrality.
    """

    def __init__(self, file: core.File) -> None:
        """These problems come from `read`."""
        facts = file.describe()
        self._file = file
        self.name: str = facts["name"]
        self.sense: str = "maximize" if facts["maximizes"] else "minimize"
        self.parameters: dict[str, float] = facts["parameters"]
        self.notices: list[str] = facts["notices"]
        self.start: Array = facts["start"]
        self.n = len(self.start)
        self.m = len(facts["constraint_bounds"][0])
        self.lower, self.upper = _with_infinities(facts["bounds"], self.n)
        self.constraint_lower, self.constraint_upper = _with_infinities(facts["constraint_bounds"], self.m)
        for array in (self.start, self.lower, self.upper, self.constraint_lower, self.constraint_upper):
            array.flags.writeable = False  # A solve would not see the change.

    def __setattr__(self, name: str, value: object) -> None:
        if name in vars(self):
            raise AttributeError(f"{name} is the file's, and a solve would not see a change; solve takes start=")
        super().__setattr__(name, value)

    def __repr__(self) -> str:
        return f"<eipa.FileProblem {self.name}: variables {self.n}, constraints {self.m}>"

    @cached_property
    def variable_names(self) -> list[str]:
        """In the order of x."""
        return self._file.variable_names()

    @cached_property
    def constraint_names(self) -> list[str]:
        """In the order of c(x)."""
        return self._file.constraint_names()

    def objective(self, x: ArrayLike) -> float:
        """f(x), which is 0 if the file has no objective."""
        return float(self._file.objective(self._point(x))[0])

    def gradient(self, x: ArrayLike) -> Array:
        """∇f(x)."""
        return self._file.gradient(self._point(x))

    def constraints(self, x: ArrayLike) -> Array:
        """c(x)."""
        return self._file.constraints(self._point(x))

    def jacobian(self, x: ArrayLike) -> Any:
        """The m x n Jacobian of c, as a scipy.sparse.csr_array."""
        return self._jacobian_layout.matrix(self._file.jacobian(self._point(x)))

    def hessian(self, x: ArrayLike, y: ArrayLike | None = None, weight: float = 1.0) -> Any:
        """weight·∇²f + Σ y[i]·∇²c[i] with both triangles, as a scipy.sparse.csr_array. Without y, it is f's alone."""
        multipliers = np.zeros(self.m) if y is None else shaped(y, (self.m,), "y")
        return self._hessian_layout.matrix(self._file.hessian(self._point(x), multipliers, float(weight)))

    def _verify(self, point: tuple[Array, ...], options: Mapping[str, Option]) -> Fields:
        run = Run(self.n + self.m, options)
        return run.call(lambda: self._file.verify(run, point))

    def _point(self, x: ArrayLike) -> Array:
        return shaped(x, (self.n,), "x")

    @cached_property
    def _jacobian_layout(self) -> _Layout:
        return _Layout(self._file.jacobian_pattern(), (self.m, self.n))

    @cached_property
    def _hessian_layout(self) -> _Layout:
        rows, columns = self._file.hessian_pattern()
        mirrored = np.flatnonzero(rows != columns)
        both = np.concatenate([rows, columns[mirrored]]), np.concatenate([columns, rows[mirrored]])
        return _Layout(both, (self.n, self.n), np.concatenate([np.arange(len(rows)), mirrored]))


def _with_infinities(bounds: tuple[Array, Array], size: int) -> tuple[Array, Array]:
    lower, upper = bounds
    if len(lower) < size:
        return sides(None, None, (size,), "x")
    return np.where(lower <= -1e19, -np.inf, lower), np.where(upper >= 1e19, np.inf, upper)


def read(
    path: str | bytes | os.PathLike[str], /, *, relax_integrality: bool = False, **parameters: float
) -> FileProblem:
    """Reads an MPS file (.mps, .qps), an AMPL model (.nl), a MATPOWER case (.m), or else a SIF file.

    Any may be packed with gzip.

    >>> problem = eipa.read("ROCKET.SIF", NH=400)

    Args:
        relax_integrality: Takes an MPS or .nl file's integers as continuous. Without it such a file is refused.
        parameters: Values for those that the file marks with $-PARAMETER. Give a name such as N+1 as **{"N+1": 5}.

    Raises:
        ReadError: The message names the line and the cause.
        OSError: The file cannot be opened.

    Warns:
        ReadWarning: For each of the problem's `notices`.
    """
    if not os.access(path, os.R_OK) or os.path.isdir(path):
        open(path, "rb").close()  # For Python's own error.
    texts = {name: option_text(name, value) for name, value in parameters.items()}
    # A few lines may describe a million variables.
    problem = FileProblem(Run(math.inf).call(lambda: core.File(os.fsencode(path), texts, bool(relax_integrality))))
    for notice in problem.notices:
        warnings.warn(notice, ReadWarning, stacklevel=2)
    return problem


def solve(
    problem: FileProblem | Model | Problem,
    *,
    start: ArrayLike | None = None,
    warm_start: Result | None = None,
    log: Log = False,
    callback: Callback | None = None,
    **options: Option,
) -> Result:
    """Solves a file, a model or a `Problem`. A run that finds no solution is no error: check the result's status.

    Args:
        start: Takes the place of the file's start. A `Problem` needs it, or `warm_start`.
        warm_start, log, callback, options: As for `Model.solve`.
    """
    if start is not None and (warm_start is not None or isinstance(problem, Model)):
        raise TypeError("start goes with neither warm_start nor a model, which has set_start")
    if isinstance(problem, Model):
        return problem.solve(warm_start=warm_start, log=log, callback=callback, **options)
    if isinstance(problem, Problem):
        return _solve_callbacks(problem, start, warm_start, log, callback, own_options(options))
    if not isinstance(problem, FileProblem):
        raise TypeError(f"solve takes what eipa.read returns, a Model or a Problem, not {type(problem).__name__}")
    first = None if warm_start is None else warm_start_from(warm_start)
    if start is not None:
        first = shaped(start, (problem.n,), "start"), np.zeros(0), np.zeros(0), np.zeros(0)
    run = Run(problem.n + problem.m, own_options(options), log, on_fields(callback))
    return to_result(run.call(lambda: problem._file.solve(run, first)))


def _solve_callbacks(
    problem: Problem, start: Any, warm_start: Result | None, log: Log, callback: object, options: Mapping[str, Option]
) -> Result:
    if callback is not None:
        raise TypeError("a Problem has its own callback, the method intermediate")
    given = (start, None, None, None) if warm_start is None else warm_start_from(warm_start)
    if given is None or given[0] is None:
        raise TypeError("a Problem has no start of its own: give start, or a warm_start that has a point")
    implied = {"warm_start_init_point": "no" if warm_start is None else "yes", "print_level": 5 if log else 0}
    result: Result = problem._solve(given, {**implied, **options}, log)[1]["result"]  # type: ignore[dict-item]
    return result
