"""Finite bounds and sides of 1e19 or more, which the solver takes for absent and SciPy does not.

Most are written to mean "none", and a change of units would harm those problems. So a far side stays out of a run, the
outcome is checked against it, and only a variable or row that needs it is measured in a larger unit for the next run.
"""

import dataclasses
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from eipa._arrays import Array
from eipa._callbacks import Callbacks, Function
from eipa._errors import EvaluationError
from eipa._result import Fields

FAR = 1e19
WITHIN_REACH = 1e-6
"""A side is needed by a run that starts, or fails, beyond this share of it."""
RUNAWAY = 1e6


class Ranges:
    """Those of the variables or of the rows, with the unit in which the solver sees each."""

    def __init__(self, lower: Array, upper: Array) -> None:
        self.lower, self.upper = lower, upper
        self.has_far_side = any(np.any(np.isfinite(side) & (abs(side) >= FAR)) for side in (lower, upper))
        self.units = np.ones(len(lower))
        least_size = np.maximum(lower, -upper)
        self._set_units(np.isfinite(least_size) & (least_size >= FAR) & (lower <= upper), least_size)

    def for_solver(self) -> tuple[Array, Array]:
        return self.lower / self.units, self.upper / self.units

    def violation(self, values: Array) -> float:
        return float(np.max(abs(values - np.clip(values, self.lower, self.upper)), initial=0))

    def passes_far_side(self, values: Array, share: float = 1) -> NDArray[np.bool_]:
        """Which values are beyond this share of a side that the solver does not see."""
        lower, upper = self.for_solver()
        with np.errstate(all="ignore"):
            return ((lower <= -FAR) & (values / -self.lower < -share)) | (
                (upper >= FAR) & (values / self.upper > share)
            )

    def bring_in(self, values: Array, share: float) -> bool:
        """Gives those a unit of their own size. False if there are none."""
        which = self.passes_far_side(values, share)
        self._set_units(which, abs(np.clip(values, self.lower, self.upper)))
        return bool(which.any())

    def _set_units(self, which: NDArray[np.bool_], sizes: Array) -> None:
        powers = np.ldexp(0.5, np.frexp(sizes[which])[1])  # A power of 2 rounds nothing.
        self.units[which] = np.maximum(self.units[which], powers)


class FarSides:
    """Converts between the user's units and the solver's. Without a far side it changes nothing."""

    def __init__(self, callbacks: Callbacks, start: Array) -> None:
        self.variables = Ranges(callbacks.lower, callbacks.upper)
        self.variables.bring_in(start, WITHIN_REACH)
        self.rows = Ranges(callbacks.constraint_lower, callbacks.constraint_upper)

    def __bool__(self) -> bool:
        return self.variables.has_far_side or self.rows.has_far_side

    def bring_in(self, outcome: Fields) -> bool:
        """Whether the run that ended so must be repeated, now with the sides that it lacked."""
        if not len(outcome["x"]) or outcome["status"] in ("iteration_limit", "time_limit", "stopped", "out_of_memory"):
            return False
        if outcome["status"] == "unbounded":  # However far off a side is, it would stop what runs towards it.
            pairs = (self.variables, outcome["x"]), (self.rows, outcome["constraints"])
            return any([each.bring_in(np.where(abs(at) >= RUNAWAY * each.units, at, 0), 0) for each, at in pairs])
        share = 1 if outcome["status"] in ("solved", "acceptable") else WITHIN_REACH
        return self.variables.bring_in(outcome["x"], share) | self.rows.bring_in(outcome["constraints"], share)

    def for_solver(self, given: Callbacks) -> Callbacks:
        if not self:
            return given
        of_x, of_rows = self.variables.units, self.rows.units

        def converted(
            function: Function | None, factors: Any, rest: Callable[..., tuple[Any, ...]] = lambda: ()
        ) -> Function | None:
            if function is None:
                return None
            return lambda x, *others: factors * function(self._within_bounds(x * of_x), *rest(*others))

        (rows, columns), (first, second) = given.jacobian_pattern, given.hessian_pattern
        lower, upper = self.variables.for_solver()
        constraint_lower, constraint_upper = self.rows.for_solver()
        return dataclasses.replace(
            given,
            lower=lower,
            upper=upper,
            constraint_lower=constraint_lower,
            constraint_upper=constraint_upper,
            objective=converted(given.objective, 1),
            gradient=converted(given.gradient, of_x),
            constraints=converted(given.constraints, 1 / of_rows),
            jacobian=converted(given.jacobian, of_x[columns] / of_rows[rows]),
            hessian=converted(given.hessian, of_x[first] * of_x[second], lambda y, weight: (y / of_rows, weight)),
            hessian_product=converted(
                given.hessian_product, of_x, lambda y, weight, v: (y / of_rows, weight, v * of_x)
            ),
        )

    def for_user(self, point: Fields) -> Fields:
        """An iterate or an outcome. Its violation covers the far sides if it has the constraints' values."""
        if not self or not len(point["x"]):
            return point
        of_x, of_rows = self.variables.units, self.rows.units
        factors: dict[str, Array] = {"x": of_x, "sizes": of_x, "constraints": of_rows}
        factors |= dict.fromkeys(("zl", "zu", "bounds_v"), 1 / of_x) | dict.fromkeys(("y", "rows_v"), 1 / of_rows)
        point = point | {name: point[name] * factor for name, factor in factors.items() if len(point.get(name, ()))}
        if "constraints" in point:
            point["violation"] = self.rows.violation(point["constraints"])
        return point

    def _within_bounds(self, x: Array) -> Array:
        if self.variables.passes_far_side(x).any():
            raise EvaluationError
        return x
