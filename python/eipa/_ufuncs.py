"""NumPy's and SciPy's ufuncs for expressions, beyond those that are one operation of the compiled module."""

import math
import sys
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from eipa._expression import COMPOSITE_UFUNCS, UFUNC_METHODS, Expression, apply, expressions
from eipa._labels import require_same_labels
from eipa._operands import entries_of
from eipa._products import accumulate, matmul, reduce, scatter

LARGEST = sys.float_info.max


def _logaddexp(a: Any, b: Any) -> Any:
    # Any offset gives the same function, so the kink of this one cancels. It must be finite.
    offset = np.clip(np.maximum(a, b), -LARGEST, LARGEST)
    return offset + np.log(np.exp(a - offset) + np.exp(b - offset))


def _is_number(a: Any) -> Any:
    """Only NaN fails both comparisons. With a == a, every point would look like a kink."""
    return (a < LARGEST) + (a >= LARGEST)


def _skipping_nan(function: np.ufunc, a: Any, b: Any) -> Any:
    return np.where(_is_number(a), np.where(_is_number(b), function(a, b), a), b)


def _differ_in_sign(a: Any, b: Any) -> Any:
    return np.where(b < 0, a > 0, a < 0)


def _remainder(a: Any, b: Any) -> Any:
    # From fmod, as in NumPy: a / b may round up to a whole number, as 1 / 0.1 does.
    rest = np.fmod(a, b)
    return np.where(_differ_in_sign(rest, b), rest + b, rest)


def _floor_divide(a: Any, b: Any) -> Any:
    rest = np.fmod(a, b)
    return np.where(b == 0, a / b, np.floor((a - rest) / b + 0.5) - _differ_in_sign(rest, b))


def _vecdot(a: Expression, b: Expression) -> Expression:
    if not a.ndim or a.shape[-1:] != b.shape[-1:]:
        raise ValueError(f"numpy.vecdot needs vectors of one length, but has the shapes {a.shape} and {b.shape}")
    return (a * b).sum(-1)


def _and(a: Any, b: Any) -> Any:
    return (a != 0) * (b != 0)


def _or(a: Any, b: Any) -> Any:
    return np.maximum(a != 0, b != 0)


def on_expressions(function: Callable[..., Any]) -> Callable[..., Any]:
    return lambda *operands: function(*expressions(*operands))


_COMPOSITES: dict[str, Callable[..., Any]] = {
    "positive conjugate": lambda a: a.copy(),
    "square": lambda a: a * a,
    "reciprocal": lambda a: 1 / a,
    "fabs": abs,
    "sign": lambda a: np.where(_is_number(a), (a > 0) - (a < 0), a),
    "deg2rad radians": lambda a: a * (math.pi / 180),
    "rad2deg degrees": lambda a: a * (180 / math.pi),
    "float_power": pow,
    "fmin": partial(_skipping_nan, np.minimum),
    "fmax": partial(_skipping_nan, np.maximum),
    "floor_divide": _floor_divide,
    "remainder": _remainder,
    "logaddexp": _logaddexp,
    "logical_and bitwise_and": _and,
    "logical_or bitwise_or": _or,
    "logical_not invert": lambda a: a == 0,
    "vecdot": _vecdot,
    # SciPy's.
    "expit": lambda a: np.exp(-_logaddexp(0, -a)),
    "logit": lambda a: np.log(a / (1 - a)),
    "ndtr": lambda a: apply("erfc", a * -math.sqrt(0.5)) / 2,
}
COMPOSITE_UFUNCS.update({name: on_expressions(f) for names, f in _COMPOSITES.items() for name in names.split()})
COMPOSITE_UFUNCS["matmul"] = matmul


def _outer(name: str, a: Any, b: Any) -> Expression:
    if name in ("matmul", "vecdot"):
        raise TypeError(f"numpy.{name} has no outer")
    a, b = expressions(a, b)
    return apply(name, a.reshape(a.shape + (1,) * b.ndim), b)


def _at(name: str, target: Any, key: Any, terms: Any = None) -> None:
    if name not in ("add", "subtract") or not isinstance(target, Expression):
        raise TypeError("of the ufuncs' `at`, add's and subtract's take expressions, into numpy.zeros_like(expression)")
    require_same_labels(target[key], terms)
    places = np.asarray(np.arange(target.size).reshape(target.shape)[key])
    spread = target._with(np.broadcast_to(entries_of(terms, target._model), places.shape))
    target[...] = apply(name, target, scatter(places.ravel(), spread.ravel(), target.size).reshape(target.shape))


UFUNC_METHODS.update(reduce=reduce, accumulate=accumulate, outer=_outer, at=_at)
