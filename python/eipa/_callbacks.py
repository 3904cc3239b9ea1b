"""A problem whose functions are Python's, as the compiled module takes it."""

import dataclasses
from collections.abc import Callable
from typing import Any

import numpy as np

from eipa._arrays import NO_PATTERN, Array, Pattern
from eipa._errors import EvaluationError
from eipa._running import Run

Function = Callable[..., Array]


@dataclasses.dataclass
class Callbacks:
    """Each function returns a contiguous array of the right size. Absent derivatives are approximated."""

    lower: Array
    upper: Array
    constraint_lower: Array
    constraint_upper: Array
    jacobian_pattern: Pattern = NO_PATTERN
    hessian_pattern: Pattern = NO_PATTERN
    objective: Function | None = None
    gradient: Function | None = None
    constraints: Function | None = None
    jacobian: Function | None = None
    hessian: Function | None = None
    """Of x, y and the objective's weight."""
    hessian_product: Function | None = None
    """Of those and a vector."""

    def for_run(self, run: Run) -> "Callbacks":
        sizes = {
            "objective": 1,
            "gradient": len(self.lower),
            "constraints": len(self.constraint_lower),
            "jacobian": len(self.jacobian_pattern[0]),
            "hessian": len(self.hessian_pattern[0]),
            "hessian_product": len(self.lower),
        }
        functions: dict[str, Any] = {
            name: run.relayed(forgiving(function, size))
            for name, size in sizes.items()
            if (function := getattr(self, name)) is not None
        }
        return dataclasses.replace(self, **functions)


def forgiving(function: Function, size: int) -> Function:
    """Gives NaN where the function says that it has no value."""

    def call(*arguments: Any) -> Array:
        try:
            return function(*arguments)
        except Exception as error:
            # cyipopt's is known by its name, since that package needs Ipopt.
            is_cyipopts = any(kind.__name__ == "CyIpoptEvaluationError" for kind in type(error).__mro__)
            if isinstance(error, EvaluationError) or is_cyipopts:
                return np.full(size, np.nan)
            raise

    return call
