"""NumPy's ufuncs and functions for expressions, beyond those that are one operation of the compiled module."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from eipa._expression import (
    COMPOSITE_UFUNCS,
    FUNCTIONS,
    UFUNC_METHODS,
    Axis,
    Expression,
    apply,
    entries_of,
    expressions,
    model_of,
)
from eipa._library import core
from eipa._products import accumulate, dot, einsum, matmul, reduce, scatter, tensordot


def _logaddexp(a: Any, b: Any) -> Any:
    # Any offset gives the same function, so the kink of this one cancels.
    offset = np.maximum(a, b)
    return offset + np.log(np.exp(a - offset) + np.exp(b - offset))


def _and(a: Any, b: Any) -> Any:
    return (a != 0) * (b != 0)


def _or(a: Any, b: Any) -> Any:
    return np.maximum(a != 0, b != 0)


def _on_expressions(function: Callable[..., Any]) -> Callable[..., Any]:
    return lambda *operands: function(*expressions(*operands))


_COMPOSITES: dict[str, Callable[..., Any]] = {
    "positive conjugate": lambda a: a.copy(),
    "square": lambda a: a * a,
    "reciprocal": lambda a: 1 / a,
    "fabs": abs,
    "sign": lambda a: (a > 0) - (a < 0),
    "deg2rad radians": lambda a: a * (math.pi / 180),
    "rad2deg degrees": lambda a: a * (180 / math.pi),
    "float_power": pow,
    "fmin": np.minimum,
    "fmax": np.maximum,
    "floor_divide": lambda a, b: np.floor(a / b),
    "remainder": lambda a, b: a - np.floor(a / b) * b,
    "logaddexp": _logaddexp,
    "logical_and bitwise_and": _and,
    "logical_or bitwise_or": _or,
    "logical_not invert": lambda a: a == 0,
    "vecdot": lambda a, b: (a * b).sum(-1),
    # SciPy's.
    "expit": lambda a: np.exp(-_logaddexp(0, -a)),
    "logit": lambda a: np.log(a / (1 - a)),
    "ndtr": lambda a: apply("erfc", a * -math.sqrt(0.5)) / 2,
}
COMPOSITE_UFUNCS.update({name: _on_expressions(f) for names, f in _COMPOSITES.items() for name in names.split()})
COMPOSITE_UFUNCS["matmul"] = matmul


def _outer(name: str, a: Any, b: Any) -> Expression:
    a, b = expressions(a, b)
    return apply(name, a.reshape(a.shape + (1,) * b.ndim), b)


def _at(name: str, target: Any, key: Any, terms: Any = None) -> None:
    if name not in ("add", "subtract") or not isinstance(target, Expression):
        raise TypeError("of the ufuncs' `at`, add's and subtract's take expressions, into numpy.zeros_like(expression)")
    places = np.asarray(np.arange(target.size).reshape(target.shape)[key])
    spread = target._with(np.broadcast_to(entries_of(terms, target._model), places.shape))
    target[...] = apply(name, target, scatter(places.ravel(), spread.ravel(), target.size).reshape(target.shape))


UFUNC_METHODS.update(reduce=reduce, accumulate=accumulate, outer=_outer, at=_at)


def _unwrapped(value: Any, model: core.Model) -> Any:
    if isinstance(value, list | tuple):
        return type(value)(_unwrapped(item, model) for item in value)
    is_objects = isinstance(value, np.ndarray) and value.dtype == object
    return entries_of(value, model) if is_objects or isinstance(value, Expression) else value


def _rearrange(function: Any, *arguments: Any, **keywords: Any) -> Any:
    """For a function that only moves entries, and fills in zeros."""
    model = model_of([arguments, list(keywords.values())])
    if "out" in keywords:
        raise TypeError(f"numpy.{function.__name__} takes no out with eipa's expressions")
    moved = function(*_unwrapped(arguments, model), **{key: _unwrapped(keywords[key], model) for key in keywords})

    def wrap(entries: Any) -> Expression:
        if entries.dtype != np.float64:
            raise TypeError(f"numpy.{function.__name__} can join expressions with real numbers, and with nothing else")
        return Expression(model, np.asarray(entries))

    return type(moved)(map(wrap, moved)) if isinstance(moved, list | tuple) else wrap(moved)


for _name in """
    append array_split atleast_1d atleast_2d atleast_3d block broadcast_arrays broadcast_to column_stack concatenate copy
    delete diag diagflat diagonal dstack expand_dims flip fliplr flipud hsplit hstack matrix_transpose meshgrid moveaxis
    ravel repeat reshape roll rot90 split squeeze stack swapaxes take take_along_axis tile transpose tril triu unstack
    vsplit vstack""".split():
    if hasattr(np, _name):  # Some are NumPy 2's.
        FUNCTIONS[getattr(np, _name)] = partial(_rearrange, getattr(np, _name))


def _pad(array: Expression, pad_width: Any, mode: str = "constant", **keywords: Any) -> Any:
    if mode not in ("constant", "edge", "reflect", "symmetric", "wrap") or set(keywords) - {"constant_values"}:
        raise TypeError("numpy.pad takes expressions only where it copies entries, or fills in constant_values")
    return _rearrange(np.pad, array, pad_width, mode, **keywords)


def _insert(arr: Any, obj: Any, values: Any, axis: int | None = None) -> Any:
    arr, values = expressions(arr, values)
    return _rearrange(np.insert, arr, obj, values, axis)


def _filled(a: Expression, fill_value: Any, dtype: object = None, *, shape: Any = None) -> Expression:
    filled = a._with(np.zeros(a.shape if shape is None else shape))
    filled[...] = fill_value
    return filled


def _reduction(name: str) -> Callable[..., Expression]:
    return lambda a, axis=None, *, keepdims=False: reduce(name, a, axis, keepdims=keepdims)


def _mean(a: Expression, axis: Axis = None, *, keepdims: bool = False) -> Expression:
    total = reduce("add", a, axis, keepdims=keepdims)
    return total / (a.size // max(total.size, 1))


def _var(a: Expression, axis: Axis = None, *, ddof: float = 0, keepdims: bool = False) -> Expression:
    total = reduce("add", (a - _mean(a, axis, keepdims=True)) ** 2, axis, keepdims=keepdims)
    return total / (a.size // max(total.size, 1) - ddof)


def _convolve(a: Any, v: Any, mode: str = "full") -> Expression:
    short, long = sorted((np.atleast_1d(each) for each in expressions(a, v)), key=len)
    places = np.add.outer(np.arange(len(short)), np.arange(len(long)))
    first = {"full": 0, "same": (len(short) - 1) // 2, "valid": len(short) - 1}[mode]
    count = len(long) + {"full": 1, "same": 0, "valid": -1}[mode] * (len(short) - 1)
    return scatter(places.ravel(), (short[:, None] * long).ravel(), 0)[first : first + count]


def _diff(a: Any, n: int = 1, axis: int = -1, prepend: Any = None, append: Any = None) -> Any:
    parts: list[Any] = expressions(*(part for part in (prepend, a, append) if part is not None))
    edge = list(parts[prepend is not None].shape)
    edge[axis] = 1
    joined = np.concatenate([part if part.ndim else np.broadcast_to(part, edge) for part in parts], axis)
    line = np.moveaxis(joined, axis, 0)
    for _ in range(n):
        line = line[1:] - line[:-1]
    return np.moveaxis(line, 0, axis)


def _trapezoid(y: Any, x: Any = None, dx: Any = 1.0, axis: int = -1) -> Any:
    values: Any = expressions(y, 0 if x is None else x)[0]
    heights = np.moveaxis(values, axis, -1)
    widths = dx if x is None else np.diff(x if np.ndim(x) == 1 else np.moveaxis(x, axis, -1))
    return ((heights[..., 1:] + heights[..., :-1]) * widths).sum(-1) / 2


def _norm(x: Expression, ord: Any = None, axis: Axis = None, keepdims: bool = False) -> Any:
    is_vector = isinstance(axis, int | np.integer) or (axis is None and x.ndim == 1)
    if ord in (None, "fro") or (is_vector and ord == 2):
        return apply("sqrt", (x * x).sum(axis, keepdims=keepdims))
    if not is_vector or ord < 1:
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
        raise ValueError(f"numpy.cross needs vectors of length 3, but has the shapes {a.shape} and {b.shape}")
    after, before = [1, 2, 0], [2, 0, 1]
    return a[..., after] * b[..., before] - a[..., before] * b[..., after]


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
    value = _filled(x, 0)
    for coefficient in p:
        value = value * x + coefficient
    return value


def _bincount(x: Any, weights: Expression, minlength: int = 0) -> Expression:
    places = np.asarray(x)
    if places.shape != weights.shape:
        raise ValueError(f"numpy.bincount has places of the shape {places.shape}, but weights of {weights.shape}")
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
        np.size: lambda a, axis=None: a.size if axis is None else a.shape[axis],
        np.zeros_like: lambda a, dtype=None, *, shape=None: _filled(a, 0, shape=shape),
        np.empty_like: lambda a, dtype=None, *, shape=None: _filled(a, np.nan, shape=shape),
        np.ones_like: lambda a, dtype=None, *, shape=None: _filled(a, 1, shape=shape),
        np.full_like: _filled,
        np.pad: _pad,
        np.insert: _insert,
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
        np.cumsum: lambda a, axis=None: accumulate("add", a, axis),
        np.cumprod: lambda a, axis=None: accumulate("multiply", a, axis),
        np.bincount: _bincount,
        np.diff: _diff,
        **{vars(np)[name]: _trapezoid for name in ("trapezoid", "trapz") if name in vars(np)},
        np.dot: dot,
        np.vdot: _on_expressions(lambda a, b: a.ravel() @ b.ravel()),
        np.inner: _on_expressions(lambda a, b: tensordot(a, b, (-1, -1) if a.ndim and b.ndim else 0)),
        np.outer: _on_expressions(lambda a, b: a.reshape(-1, 1) * b.ravel()),
        np.tensordot: tensordot,
        np.einsum: einsum,
        np.kron: _kron,
        np.cross: _cross,
        np.trace: lambda a, offset=0, axis1=0, axis2=1: np.diagonal(a, offset, axis1, axis2).sum(-1),
        np.linalg.norm: _norm,
        np.polyval: _polyval,
    }
)
