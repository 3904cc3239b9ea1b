"""The user's functions and their derivatives, in the forms that SciPy and cyipopt take."""

import dataclasses
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np
from scipy import optimize

from eipa._arrays import Array, numbers, stretched
from eipa._library import core


class Arguments(NamedTuple):
    """What a function gets after the solver's arrays."""

    positional: tuple[Any, ...] = ()
    keywords: Mapping[str, Any] = {}


NO_ARGUMENTS = Arguments()


class Counted:
    """A user's function. It gets copies of the arrays, since others get them too."""

    def __init__(self, function: Callable[..., Any], arguments: Arguments = NO_ARGUMENTS) -> None:
        self._function = function
        self._arguments = arguments
        self.calls = 0

    def __call__(self, *arrays: Array) -> Any:
        self.calls += 1
        positional, keywords = self._arguments
        return self._function(*(array.copy() for array in arrays), *positional, **keywords)


class Paired(Counted):
    """A function that returns its value and its derivative at once."""

    _last: tuple[Array, Any] | None = None

    def __call__(self, *arrays: Array) -> Any:
        return self.both(*arrays)[0]

    def both(self, x: Array) -> Any:
        if self._last is None or not np.array_equal(x, self._last[0]):
            pair = super().__call__(x)
            if not isinstance(pair, tuple | list) or len(pair) != 2:
                raise TypeError("with jac=True, fun must return its value and its derivative")
            self._last = x.copy(), pair
        return self._last[1]


def counted(function: Any, arguments: Arguments = NO_ARGUMENTS) -> Counted | None:
    """None for SciPy's ways of asking for an approximation."""
    if callable(function):
        return Counted(function, arguments)
    if function in (None, False, "2-point", "3-point", "cs") or isinstance(function, optimize.HessianUpdateStrategy):
        return None
    raise ValueError(f"a derivative must be a function, None, '2-point', '3-point' or 'cs', not {function!r}")


def with_derivative(fun: Any, jac: Any, arguments: Arguments = NO_ARGUMENTS) -> tuple[Counted, Counted | None]:
    if jac is not True:
        return Counted(fun, arguments), counted(jac, arguments)
    paired = Paired(fun, arguments)
    return paired, Counted(lambda x: paired.both(x)[1])


@dataclasses.dataclass(frozen=True)
class Steps:
    """The least steps of finite differences, which the user of a noisy function may give."""

    absolute: Any = None
    relative: Any = None

    def __bool__(self) -> bool:
        return _is_long(self.absolute) or _is_long(self.relative)

    def least(self, x: Array) -> Array:
        """For each variable. 0 leaves the step to the differences."""
        absolute = stretched(self.absolute if _is_long(self.absolute) else 0, x.shape, "eps")
        relative = stretched(self.relative if _is_long(self.relative) else 0, x.shape, "finite_diff_rel_step")
        return np.maximum(abs(absolute), abs(relative) * np.maximum(abs(x), 1))  # type: ignore[no-any-return]


def _is_long(step: Any) -> bool:
    """Shorter steps are left to the solver, which measures the function's noise."""
    return step is not None and bool(np.any(abs(numbers(step, "a step")) > core.relative_step))
