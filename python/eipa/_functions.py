"""NumPy's functions that compute with expressions."""

import math
import operator
from collections.abc import Callable
from typing import Any

import numpy as np

from eipa import _moves  # noqa: F401 - It adds the functions that only move entries.
from eipa._arrays import Unsupported
from eipa._expression import FUNCTIONS, Axis, Expression, apply, expressions
from eipa._labels import common_labels, require_same_labels
from eipa._operands import require_no_expression
from eipa._products import accumulate, dot, einsum, reduce, scatter, tensordot
from eipa._ufuncs import on_expressions


def _filled(a: Expression, fill_value: Any, dtype: Any = None, *, shape: Any = None) -> Expression:
    if dtype is not None and np.dtype(dtype) not in (np.float64, object):
        raise TypeError(f"expressions stand for real numbers of double precision, and take no dtype {np.dtype(dtype)}")
    filled = a._with(np.zeros(a.shape if shape is None else shape))
    filled[...] = fill_value
    return filled


def _reduction(name: str) -> Callable[..., Expression]:
    return lambda a, axis=None, *, keepdims=False: reduce(name, a, axis, keepdims=keepdims)


def _cumulative(name: str, a: Expression, axis: int | None) -> Expression:
    return accumulate(name, a.ravel() if axis is None or not a.ndim else a, 0 if axis is None else axis)


def _mean(a: Expression, axis: Axis = None, *, keepdims: bool = False) -> Expression:
    total = reduce("add", a, axis, keepdims=keepdims)
    return total / (a.size // max(total.size, 1))


def _var(a: Expression, axis: Axis = None, *, ddof: float = 0, keepdims: bool = False) -> Expression:
    total = reduce("add", (a - _mean(a, axis, keepdims=True)) ** 2, axis, keepdims=keepdims)
    return total / max(a.size // max(total.size, 1) - ddof, 0)


def _convolve(a: Any, v: Any, mode: str = "full") -> Expression:
    if mode not in ("full", "same", "valid"):
        raise Unsupported(f"numpy.convolve takes the mode 'full', 'same' or 'valid', not {mode!r}")
    short, long = sorted((np.atleast_1d(each) for each in expressions(a, v)), key=len)
    if short.ndim > 1 or long.ndim > 1 or not short.size:
        raise ValueError(
            f"numpy.convolve needs vectors with entries, but has the shapes {short.shape} and {long.shape}"
        )
    places = np.add.outer(np.arange(len(short)), np.arange(len(long)))
    first = {"full": 0, "same": (len(short) - 1) // 2, "valid": len(short) - 1}[mode]
    count = len(long) + {"full": 1, "same": 0, "valid": -1}[mode] * (len(short) - 1)
    return scatter(places.ravel(), (short[:, None] * long).ravel(), 0)[first : first + count]


def _diff(a: Any, n: int = 1, axis: int = -1, prepend: Any = None, append: Any = None) -> Any:
    if operator.index(n) < 0:
        raise ValueError(f"numpy.diff needs an order of 0 or more, not {n}")
    if n == 0:
        return a
    parts: list[Any] = expressions(*(part for part in (prepend, a, append) if part is not None))
    edge = list(parts[prepend is not None].shape)
    edge[axis] = 1
    joined = np.concatenate([part if part.ndim else np.broadcast_to(part, edge) for part in parts], axis)
    line = np.moveaxis(joined, axis, 0)
    for _ in range(n):
        line = line[1:] - line[:-1]
    return np.moveaxis(line, 0, axis)


def _trapezoid(y: Any, x: Any = None, dx: Any = 1.0, axis: int = -1) -> Any:
    heights, spacing = expressions(y, dx if x is None else x)
    axis = operator.index(axis)
    widths: Any = spacing
    if x is not None and spacing.ndim == 1:
        lengths = [1] * heights.ndim
        lengths[axis] = -1
        widths = np.diff(spacing).reshape(lengths)
    elif x is not None:
        widths = np.diff(spacing, axis=axis)
    before = (slice(None),) * range(heights.ndim)[axis]
    return (widths * (heights[*before, 1:] + heights[*before, :-1])).sum(axis) / 2


def _norm(x: Expression, ord: Any = None, axis: Axis = None, keepdims: bool = False) -> Any:
    count = x.ndim if axis is None else np.size(axis)
    is_vector = count == 1
    if (ord is None and (axis is None or count in (1, 2))) or (ord == "fro" and count == 2) or (is_vector and ord == 2):
        return apply("sqrt", (x * x).sum(axis, keepdims=keepdims))
    if not is_vector or isinstance(ord, str) or ord < 1:
        raise TypeError(
            "numpy.linalg.norm takes expressions for Frobenius's norm, and for a vector's of order 1 or more"
        )
    if ord == math.inf:
        return abs(x).max(axis, keepdims=keepdims)
    return (abs(x) ** ord).sum(axis, keepdims=keepdims) ** (1 / ord)


def _clip(a: Any, a_min: Any = None, a_max: Any = None) -> Any:
    raised = np.copy(a) if a_min is None else np.maximum(a, a_min)
    return raised if a_max is None else np.minimum(raised, a_max)


def _cross(a: Any, b: Any) -> Any:
    a, b = expressions(a, b)
    if a.shape[-1:] != (3,) or b.shape[-1:] != (3,):
        raise Unsupported(f"numpy.cross needs vectors of length 3, but has the shapes {a.shape} and {b.shape}")
    after, before = [1, 2, 0], [2, 0, 1]
    u, v = (each._with(each._entries) for each in (a, b))  # Their labels meet as they were, and not as they turn.
    product = u[..., after] * v[..., before] - u[..., before] * v[..., after]
    return a._with(product._entries, common_labels(product.shape, a, b))


def _kron(a: Any, b: Any) -> Any:
    a, b = expressions(a, b)
    ndim = max(a.ndim, b.ndim)
    outer, inner = ((1,) * (ndim - each.ndim) + each.shape for each in (a, b))
    blocks = a.reshape([k for length in outer for k in (length, 1)]) * b.reshape(
        [k for length in inner for k in (1, length)]
    )
    return blocks.reshape([p * q for p, q in zip(outer, inner, strict=True)])


def _polyval(p: Any, x: Any) -> Any:
    p, x = expressions(p, x)
    value = x._with(np.zeros(x.shape))
    for coefficient in p:
        value = value * x + coefficient
    return value


def _bincount(x: Any, weights: Expression, minlength: int = 0) -> Expression:
    require_no_expression([x, minlength])
    np.bincount(x, minlength=minlength)  # For NumPy's checks.
    (weights,) = expressions(weights)
    places = np.asarray(x, np.int64)
    if places.shape != weights.shape:
        raise Unsupported(f"numpy.bincount has places of the shape {places.shape}, but weights of {weights.shape}")
    require_same_labels(x, weights)
    return scatter(places, weights, minlength)


def _where(condition: Any, x: Any = None, y: Any = None) -> Expression:
    if x is None or y is None:
        raise TypeError(
            "numpy.where needs both branches with expressions, whose truth is unknown until they are solved"
        )
    return apply("where", condition, x, y)


FUNCTIONS.update(
    {
        np.shape: lambda a: a.shape,
        np.ndim: lambda a: a.ndim,
        np.size: lambda a, axis=None: np.size(np.broadcast_to(0, a.shape), axis),
        np.zeros_like: lambda a, dtype=None, *, shape=None: _filled(a, 0, dtype, shape=shape),
        np.empty_like: lambda a, dtype=None, *, shape=None: _filled(a, np.nan, dtype, shape=shape),
        np.ones_like: lambda a, dtype=None, *, shape=None: _filled(a, 1, dtype, shape=shape),
        np.full_like: _filled,
        np.where: _where,
        np.clip: _clip,
        np.sum: _reduction("add"),
        np.prod: _reduction("multiply"),
        **dict.fromkeys((np.min, np.amin), _reduction("minimum")),
        **dict.fromkeys((np.max, np.amax), _reduction("maximum")),
        np.mean: _mean,
        np.var: _var,
        np.std: lambda *arguments, **keywords: apply("sqrt", _var(*arguments, **keywords)),
        np.convolve: _convolve,
        np.cumsum: lambda a, axis=None: _cumulative("add", a, axis),
        np.cumprod: lambda a, axis=None: _cumulative("multiply", a, axis),
        np.bincount: _bincount,
        np.diff: _diff,
        **{vars(np)[name]: _trapezoid for name in ("trapezoid", "trapz") if name in vars(np)},
        np.dot: dot,
        np.vdot: on_expressions(lambda a, b: a.ravel() @ b.ravel()),
        np.inner: on_expressions(lambda a, b: tensordot(a, b, (-1, -1) if a.ndim and b.ndim else 0)),
        np.outer: on_expressions(lambda a, b: a.reshape(-1, 1) * b.ravel()),
        np.tensordot: tensordot,
        np.einsum: einsum,
        np.kron: _kron,
        np.cross: _cross,
        np.trace: lambda a, offset=0, axis1=0, axis2=1: np.diagonal(a, offset, axis1, axis2).sum(-1),
        np.linalg.norm: _norm,
        np.polyval: _polyval,
    }
)
