"""A constraint of scipy.optimize.minimize, in any of its three forms."""

from functools import cached_property
from typing import Any

import numpy as np
from scipy import optimize, sparse

from eipa._arrays import Array, Pattern, dense_pattern, numbers, require_shape, shaped, sides
from eipa._callbacks import forgiving
from eipa._library import core
from eipa._patterns import GrowingPattern
from eipa._scipy_functions import Arguments, Counted, Steps, counted, with_derivative

KEYS = ("type", "fun", "jac", "hess", "args", "kwargs")
"""Of a dictionary. SciPy has four, and cyipopt all six."""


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
        self.is_sparse = False
        self._sparsity = None
        if self.is_linear:
            self._matrix = sparse.coo_array(given.A)
            require_shape(self._matrix.shape, (self._matrix.shape[0], self._n), f"the matrix of {title}")
            self.function, self.is_sparse = Counted(self._matrix.tocsr().dot), sparse.issparse(given.A)
            lower, upper = given.lb, given.ub
        elif isinstance(given, optimize.NonlinearConstraint):
            self.function, self.jacobian = with_derivative(given.fun, given.jac)
            self.hessian = counted(given.hess)
            self._sparsity = given.finite_diff_jac_sparsity
            self.is_sparse = self._sparsity is not None
            if given.finite_diff_rel_step is not None:
                self.steps = Steps(relative=given.finite_diff_rel_step)
            lower, upper = given.lb, given.ub
        elif isinstance(given, dict):
            lower, upper = self._read_dictionary(given)
        else:
            kinds = "a dictionary, a LinearConstraint or a NonlinearConstraint"
            raise TypeError(f"{title} must be {kinds}, not {type(given).__name__}")
        self.size = numbers(self.function(x), f"what {title} returns").size
        self.lower, self.upper = sides(lower, upper, (self.size,), title)
        is_inequality = (self.lower < self.upper) & (np.isfinite(self.lower) | np.isfinite(self.upper))
        if np.any(np.logical_and(getattr(given, "keep_feasible", False), is_inequality)):
            raise ValueError(
                f"{title} asks for keep_feasible, but eipa keeps only the bounds during a solve. Leave it out, and let "
                "a function return NaN where it has no value; or bound a new variable that equals the constraint"
            )
        self._growing = GrowingPattern((self.size, self._n), f"the Jacobian of {title}")
        if self.jacobian:
            first = self.jacobian(x)
            self.is_sparse = sparse.issparse(first)
            self._growing.include(first)

    def _read_dictionary(self, given: dict[str, Any]) -> tuple[float, float]:
        """Returns the sides."""
        if unknown := [key for key in given if key not in KEYS]:
            raise ValueError(f"{self.title} has the key {unknown[0]!r}, but may have only {', '.join(KEYS)}")
        kind = str(given.get("type")).lower()
        if kind not in ("eq", "ineq") or not callable(given.get("fun")):
            raise ValueError(f"{self.title} needs a function as its 'fun', and 'eq' or 'ineq' as its 'type'")
        arguments = Arguments(tuple(given.get("args", ())), given.get("kwargs") or {})
        self.function, self.jacobian = with_derivative(given["fun"], given.get("jac"), arguments)
        self.hessian = counted(given.get("hess"), arguments)
        return 0, 0 if kind == "eq" else np.inf

    @property
    def calls(self) -> tuple[int, ...]:
        """Of the user's function, Jacobian and Hessian."""
        functions = self.function, self.jacobian, self.hessian
        return tuple(0 if self.is_linear or each is None else each.calls for each in functions)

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

    def matrix(self, x: Array | None) -> Any:
        """The Jacobian as a csr_array. It has NaN for what is not known: without a point, or to finite differences."""
        shape = self.size, self._n
        if self.jacobian and x is not None:  # Not by way of the pattern, which must not grow during a run.
            given = self.jacobian(x)
            matrix = (
                given.reshape(shape)
                if sparse.issparse(given)
                else shaped(given, shape, f"the Jacobian of {self.title}")
            )
            return sparse.csr_array(matrix, dtype=np.float64, copy=True)
        rows, columns = self.pattern
        values = np.full(len(rows), np.nan) if x is None else self.slopes(x)
        if self.is_differenced:
            values = np.where(np.equal(*self._bounds)[columns], np.nan, values)
        return sparse.csr_array((values, (rows, columns)), shape)

    @cached_property
    def _differences(self) -> core.Differences:
        return core.Differences(*self._bounds, self.size, self.pattern)
