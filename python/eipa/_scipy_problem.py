"""From the arguments of scipy.optimize.minimize to the solver's callbacks."""

import dataclasses
import itertools
import warnings
from collections.abc import Callable, Iterator
from functools import cached_property
from typing import Any

import numpy as np
from scipy import optimize, sparse
from scipy.sparse.linalg import LinearOperator

from eipa._arrays import Array, Pattern, dense_pattern, numbers, require_shape, shaped, sides, stretched
from eipa._callbacks import Callbacks, forgiving
from eipa._errors import EvaluationError
from eipa._library import core
from eipa._patterns import GrowingPattern

CALLER = 6
"""The stack level of the user's call, from here and through SciPy."""


class Counted:
    """A user's function. It gets copies of the arrays, since others get them too."""

    def __init__(self, function: Callable[..., Any], args: tuple[Any, ...] = ()) -> None:
        self._function = function
        self._args = args
        self.calls = 0

    def __call__(self, *arrays: Array) -> Any:
        self.calls += 1
        return self._function(*(array.copy() for array in arrays), *self._args)


def counted(function: Any, args: tuple[Any, ...] = ()) -> Counted | None:
    """None for SciPy's ways of asking for an approximation."""
    if callable(function):
        return Counted(function, args)
    if function in (None, False, "2-point", "3-point", "cs") or isinstance(function, optimize.HessianUpdateStrategy):
        return None
    raise ValueError(f"a derivative must be a function, None, '2-point', '3-point' or 'cs', not {function!r}")


def to_bounds(bounds: Any, n: int) -> tuple[Array, Array]:
    if bounds is None:
        return sides(None, None, (n,), "x")
    if isinstance(bounds, optimize.Bounds):
        given = bounds.lb, bounds.ub
    else:
        given = [], []
        for k, pair in enumerate(bounds):
            if not hasattr(pair, "__len__") or len(pair) != 2:
                raise ValueError(f"bounds[{k}] is {pair!r}, but must be a pair (lower, upper)")
            for side, end in enumerate(pair):
                given[side].append(None if end is None else shaped(end, (), f"bounds[{k}][{side}]"))
        if not given[0]:
            return to_bounds(None, n)
    lower, upper = sides(*given, (n,), "x")
    # An array of floats has NaN for None.
    return np.where(np.isnan(lower), -np.inf, lower), np.where(np.isnan(upper), np.inf, upper)


@dataclasses.dataclass(frozen=True)
class Steps:
    """The least steps of finite differences, which the user of a noisy function may give."""

    absolute: Any = None
    relative: Any = None

    def __bool__(self) -> bool:
        """Shorter steps are left to the solver, which measures the function's noise."""
        given = self.absolute if self.relative is None else self.relative
        return given is not None and bool(np.any(abs(numbers(given, "a step")) > core.relative_step))

    def least(self, x: Array) -> Array:
        """For each variable. Without any, 0 leaves the step to the differences."""
        if not self:
            return np.zeros(len(x))
        if self.relative is not None:
            return abs(stretched(self.relative, x.shape, "finite_diff_rel_step")) * np.maximum(abs(x), 1)  # type: ignore[no-any-return]
        return abs(stretched(self.absolute, x.shape, "eps"))


def generic_point(x0: Array, lower: Array, upper: Array) -> Array:
    """Near the start and inside the bounds, where no derivative is zero by chance."""
    x = np.clip(x0, lower, upper)
    reach = 1e-3 * np.where(x == 0, 1, abs(x)) * np.random.default_rng(0).uniform(0.5, 1, len(x))
    above, below = upper - x, x - lower
    return np.where(
        above >= np.minimum(2 * reach, below), x + np.minimum(reach, above / 2), x - np.minimum(reach, below / 2)
    )


class Block:
    """One of the constraints that the user gave, which has any number of rows."""

    def __init__(self, given: Any, title: str, x: Array, bounds: tuple[Array, Array], steps: Steps) -> None:
        self.title = title
        self.steps = steps
        self._bounds = bounds
        self._n = len(x)
        self.is_linear = isinstance(given, optimize.LinearConstraint)
        self.jacobian: Counted | None = None
        self.hessian: Counted | None = None
        self._sparsity = None
        if self.is_linear:
            self._matrix = sparse.coo_array(given.A)
            require_shape(self._matrix.shape, (self._matrix.shape[0], self._n), f"the matrix of {title}")
            self.function = Counted(self._matrix.tocsr().dot)
            lower, upper = given.lb, given.ub
        elif isinstance(given, optimize.NonlinearConstraint):
            self.function, self.jacobian, self.hessian = Counted(given.fun), counted(given.jac), counted(given.hess)
            self._sparsity = given.finite_diff_jac_sparsity
            if given.finite_diff_rel_step is not None:
                self.steps = Steps(relative=given.finite_diff_rel_step)
            lower, upper = given.lb, given.ub
        elif isinstance(given, dict):
            kind, args = str(given.get("type")).lower(), tuple(given.get("args", ()))
            if kind not in ("eq", "ineq") or not callable(given.get("fun")):
                raise ValueError(f"{title} needs a function as its 'fun', and 'eq' or 'ineq' as its 'type'")
            self.function, self.jacobian = Counted(given["fun"], args), counted(given.get("jac"), args)
            lower, upper = 0, 0 if kind == "eq" else None
        else:
            kinds = "a dictionary, a LinearConstraint or a NonlinearConstraint"
            raise TypeError(f"{title} must be {kinds}, not {type(given).__name__}")
        self.size = numbers(self.function(x), f"what {title} returns").size
        self.lower, self.upper = sides(lower, upper, (self.size,), title)
        if np.any(getattr(given, "keep_feasible", False) & (self.lower < self.upper)):
            message = f"{title} asks for keep_feasible, but eipa keeps only the bounds during a solve"
            warnings.warn(message, optimize.OptimizeWarning, stacklevel=CALLER)
        self._growing = GrowingPattern((self.size, self._n), f"the Jacobian of {title}")
        if self.jacobian:
            self._growing.include(self.jacobian(x))

    @property
    def is_differenced(self) -> bool:
        return not self.is_linear and self.jacobian is None

    @property
    def pattern(self) -> Pattern:
        if self.jacobian:
            return self._growing.pattern
        if self.is_linear:
            return self._matrix.row.astype(np.int64), self._matrix.col.astype(np.int64)
        if self._sparsity is None:
            return dense_pattern(self.size, self._n)
        marks = sparse.csr_array(self._sparsity if sparse.issparse(self._sparsity) else np.atleast_2d(self._sparsity))
        require_shape(marks.shape, (self.size, self._n), f"the finite_diff_jac_sparsity of {self.title}")
        rows, columns = marks.reshape(self.size, self._n).nonzero()
        return rows.astype(np.int64), columns.astype(np.int64)

    def values(self, x: Array) -> Array:
        values = numbers(self.function(x), f"what {self.title} returns")
        if values.size != self.size:
            require_shape(values.shape, (self.size,), f"what {self.title} returns")
        return values.flatten()

    def slopes(self, x: Array) -> Array:
        if self.is_linear:
            return numbers(self._matrix.data, f"the matrix of {self.title}")
        if self.jacobian:
            return self._growing.values_of(self.jacobian(x))
        return self._differences.jacobian(forgiving(self.values, self.size), x, self.steps.least(x))

    @cached_property
    def _differences(self) -> core.Differences:
        return core.Differences(*self._bounds, self.size, self.pattern)


class ScipyProblem:
    def __init__(
        self,
        fun: Any,
        x0: Array,
        args: tuple[Any, ...],
        jac: Any,
        hess: Any,
        hessp: Any,
        bounds: Any,
        constraints: Any,
        steps: Steps,
    ) -> None:
        self.n = len(x0)
        self.lower, self.upper = to_bounds(bounds, self.n)
        self.fun = Counted(fun, args)
        self._returns_both = jac is True
        self._last: tuple[Array, Any] | None = None
        self.jac = Counted(lambda x: self._both(x)[1]) if self._returns_both else counted(jac, args)
        self.hess = counted(hess, args)
        self.hessp = None if self.hess else counted(hessp, args)

        self._steps = steps
        is_single = isinstance(constraints, dict | optimize.LinearConstraint | optimize.NonlinearConstraint)
        listed = [constraints] if is_single else [] if constraints is None else list(constraints)
        try:
            self._find_patterns(listed, generic_point(x0, self.lower, self.upper))
        except EvaluationError:
            self._find_patterns(listed, np.clip(x0, self.lower, self.upper))

    def _find_patterns(self, constraints: list[Any], probe: Array) -> None:
        self.blocks = []
        for k, given in enumerate(constraints):
            self.blocks.append(Block(given, f"constraints[{k}]", probe, (self.lower, self.upper), self._steps))
        self._starts = [0, *itertools.accumulate(block.size for block in self.blocks)]
        self.m = self._starts[-1]

        # The quasi-Newton method approximates the Lagrangian's Hessian as a whole.
        self._is_exact = bool(self.hess or self.hessp) and all(b.is_linear or b.hessian for b in self.blocks)
        self._hessian = GrowingPattern((self.n, self.n), "a Hessian", is_symmetric=True)
        self._has_entries = self._is_exact and self.hess is not None
        self._operators: tuple[Array, list[tuple[float, Any]]] | None = None
        if self._has_entries:
            for _, matrix in self._hessians(probe, np.random.default_rng(0).uniform(0.5, 1, self.m), 1.0):
                if isinstance(matrix, LinearOperator):
                    self._has_entries = False
                else:
                    self._hessian.include(matrix)

    def callbacks(self) -> Callbacks:
        """With the patterns as they are now."""
        lower, upper = (_joined([getattr(block, side) for block in self.blocks]) for side in ("lower", "upper"))
        callbacks = Callbacks(self.lower, self.upper, lower, upper, objective=self.objective)
        if self.jac or self._steps:
            callbacks.gradient = self.gradient
        if self.m > 0:
            patterns = [block.pattern for block in self.blocks]
            rows = [pattern[0] + start for pattern, start in zip(patterns, self._starts, strict=False)]
            callbacks.jacobian_pattern = np.concatenate(rows), np.concatenate([pattern[1] for pattern in patterns])
            callbacks.constraints = lambda x: _joined([block.values(x) for block in self.blocks])
            # The solver's own differences tell the certificate their errors, but serve only all the rows at once.
            if not all(block.is_differenced and not block.steps for block in self.blocks):
                callbacks.jacobian = lambda x: _joined([block.slopes(x) for block in self.blocks])
        if self._has_entries:
            callbacks.hessian_pattern, callbacks.hessian = self._hessian.pattern, self._hessian_values
        elif self._is_exact:
            callbacks.hessian_product = self._hessian_product
        return callbacks

    def unknown_where_fixed(self, slopes: Array, with_constraints: bool) -> Array:
        """Finite differences cannot move a fixed variable."""
        is_differenced = self.jac is None or (with_constraints and any(b.is_differenced for b in self.blocks))
        return np.where(is_differenced & (self.lower == self.upper), np.nan, slopes) if len(slopes) else slopes

    def by_block(self, vector: Array) -> list[Array]:
        return [vector[start:end] for start, end in itertools.pairwise(self._starts)]

    def objective(self, x: Array) -> Array:
        return shaped(self._both(x)[0] if self._returns_both else self.fun(x), (1,), "what fun returns")

    def gradient(self, x: Array) -> Array:
        if self.jac is None:
            return self._differences.jacobian(forgiving(self.objective, 1), x, self._steps.least(x))
        return shaped(self.jac(x), (self.n,), "what jac returns")

    @cached_property
    def _differences(self) -> core.Differences:
        return core.Differences(self.lower, self.upper, 1, dense_pattern(1, self.n))

    def _both(self, x: Array) -> Any:
        if self._last is None or not np.array_equal(x, self._last[0]):
            pair = self.fun(x)
            if not isinstance(pair, tuple | list) or len(pair) != 2:
                raise TypeError("with jac=True, fun must return the objective and its gradient")
            self._last = x, pair
        return self._last[1]

    def _hessians(self, x: Array, y: Array, weight: float) -> Iterator[tuple[float, Any]]:
        """Matrices whose weighted sum is the Lagrangian's Hessian, but for hessp's part."""
        if self.hess and weight != 0:
            yield weight, self.hess(x)
        for block, multipliers in zip(self.blocks, self.by_block(y), strict=True):
            if block.hessian:
                yield 1.0, block.hessian(x, multipliers)

    def _hessian_values(self, x: Array, y: Array, weight: float) -> Array:
        total = np.zeros(len(self._hessian))
        for factor, matrix in self._hessians(x, y, weight):
            total += factor * self._hessian.values_of(matrix)
        return total

    def _hessian_product(self, x: Array, y: Array, weight: float, v: Array) -> Array:
        place = np.concatenate([x, y, [weight]])
        if self._operators is None or not np.array_equal(place, self._operators[0]):
            self._operators = place, [(factor, self._operator(each)) for factor, each in self._hessians(x, y, weight)]
        total = np.zeros(self.n)
        if self.hessp and weight != 0:
            total += weight * shaped(self.hessp(x, v), (self.n,), "what hessp returns")
        for factor, matrix in self._operators[1]:
            total += factor * shaped(matrix @ v.copy(), (self.n,), "a Hessian's product")
        return total

    def _operator(self, matrix: Any) -> Any:
        if not (isinstance(matrix, LinearOperator) or sparse.issparse(matrix)):
            return shaped(matrix, (self.n, self.n), "a Hessian")
        require_shape(matrix.shape, (self.n, self.n), "a Hessian")
        return matrix


def _joined(parts: list[Array]) -> Array:
    return np.concatenate(parts) if parts else np.zeros(0)
