"""From the arguments of scipy.optimize.minimize to the solver's callbacks."""

import itertools
from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np
from scipy import optimize, sparse
from scipy.sparse.linalg import LinearOperator

from eipa._arrays import Array, dense_pattern, require_shape, shaped, sides
from eipa._callbacks import Callbacks, forgiving
from eipa._errors import EvaluationError
from eipa._library import core
from eipa._patterns import GrowingPattern
from eipa._scipy_constraint import Block
from eipa._scipy_functions import Arguments, Steps, counted, with_derivative


def to_bounds(bounds: Any, n: int) -> tuple[Array, Array] | None:
    if bounds is None:
        return None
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
            return None
    lower, upper = sides(*given, (n,), "x")
    # An array of floats has NaN for None.
    return np.where(np.isnan(lower), -np.inf, lower), np.where(np.isnan(upper), np.inf, upper)


def generic_point(x0: Array, lower: Array, upper: Array) -> Array:
    """Near the start and inside the bounds, where no derivative is zero by chance."""
    x = np.clip(x0, lower, upper)
    reach = 1e-3 * np.where(x == 0, 1, abs(x)) * np.random.default_rng(0).uniform(0.5, 1, len(x))
    above, below = upper - x, x - lower
    return np.where(
        above >= np.minimum(2 * reach, below), x + np.minimum(reach, above / 2), x - np.minimum(reach, below / 2)
    )


class ScipyProblem:
    def __init__(
        self,
        fun: Any,
        x0: Array,
        arguments: Arguments,
        jac: Any,
        hess: Any,
        hessp: Any,
        bounds: Any,
        constraints: Any,
        steps: Steps,
    ) -> None:
        self.n = len(x0)
        given = to_bounds(bounds, self.n)
        self.has_bounds = given is not None
        self.lower, self.upper = given or sides(None, None, (self.n,), "x")
        self.fun, self.jac = with_derivative(fun, jac, arguments)
        self.hess = counted(hess, arguments)
        self.hessp = None if self.hess else counted(hessp, arguments)

        self._steps = steps
        is_single = isinstance(constraints, dict | optimize.LinearConstraint | optimize.NonlinearConstraint)
        listed = [constraints] if is_single else [] if constraints is None else list(constraints)
        # Where SciPy's methods disagree, the form of the constraints tells which of them the call was written for.
        self.is_as_for_trust_constr = not all(isinstance(each, dict) for each in listed)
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
            callbacks.constraints = self.constraints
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
        return np.where(is_differenced & (self.lower == self.upper), np.nan, slopes)

    def by_block(self, vector: Array) -> list[Array]:
        return [vector[start:end] for start, end in itertools.pairwise(self._starts)]

    def objective(self, x: Array) -> Array:
        return shaped(self.fun(x), (1,), "what fun returns")

    def constraints(self, x: Array) -> Array:
        return _joined([block.values(x) for block in self.blocks])

    def gradient(self, x: Array) -> Array:
        if self.jac is None:
            return self._differences.jacobian(forgiving(self.objective, 1), x, self._steps.least(x))
        return shaped(self.jac(x), (self.n,), "what jac returns")

    @cached_property
    def _differences(self) -> core.Differences:
        return core.Differences(self.lower, self.upper, 1, dense_pattern(1, self.n))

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
