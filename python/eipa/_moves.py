"""NumPy's functions that only move entries, and fill in zeros. NumPy itself runs them on an expression's entries.

Those entries are NaNs that mean something only to their model. So NumPy gets them only as the data to move, and gets no
array of the user's that it could write them into, or return a view of.
"""

import inspect
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np

from eipa._arrays import Array
from eipa._expression import FUNCTIONS, Expression
from eipa._labels import AxisLabels, after_move, labels_of
from eipa._operands import entries_of, model_of, require_no_expression


def _rearrange(move: Callable[..., Any], operands: Sequence[Any], *settings: Any) -> Any:
    """`move` takes each operand's entries, and gives an array, or a list or tuple of them."""
    require_no_expression(settings)
    model = model_of(operands)
    given = [
        entries_of(each, model) if isinstance(each, Expression) else entries_of(each, model).copy() for each in operands
    ]
    moved = move(*given)

    def listed(results: Any) -> Sequence[Array]:
        return results if isinstance(results, list | tuple) else [results]

    sources = [(entries.shape, labels_of(each)) for entries, each in zip(given, operands, strict=True)]
    is_labelled = any(any(labels) for _, labels in sources)
    labels = after_move(lambda arrays: listed(move(*arrays)), sources) if is_labelled else [()] * len(listed(moved))
    results = [Expression(model, np.asarray(entries), own) for entries, own in zip(listed(moved), labels, strict=True)]
    return type(moved)(results) if isinstance(moved, list | tuple) else results[0]


def _of_one(function: Any) -> Callable[..., Any]:
    """For a function whose first argument is its only operand."""

    def call(*arguments: Any, **keywords: Any) -> Any:
        first = arguments[0] if arguments else keywords.pop(next(iter(inspect.signature(function).parameters)))
        return _rearrange(lambda a: function(a, *arguments[1:], **keywords), [first], arguments[1:], *keywords.values())

    return call


def _of_each(function: Any) -> Callable[..., Any]:
    """For a function whose positional arguments are all operands."""
    return lambda *operands, **keywords: _rearrange(
        lambda *arrays: function(*arrays, **keywords), operands, *keywords.values()
    )


def _require_plain_result(out: Any = None, dtype: Any = None) -> None:
    if out is not None:
        raise TypeError("numpy's functions take no out with eipa's expressions; assign their result")
    if dtype is not None and np.dtype(dtype) != np.float64:
        raise TypeError(f"expressions stand for real numbers of double precision, and take no dtype {np.dtype(dtype)}")


def _joining(function: Any) -> Callable[..., Any]:
    def call(tup: Any, **keywords: Any) -> Any:
        _require_plain_result(dtype=keywords.get("dtype"))
        return _rearrange(lambda *arrays: function(arrays, **keywords), list(tup))

    return call


def _joining_along(function: Any) -> Callable[..., Any]:
    def call(arrays: Any, axis: Any = 0, out: Any = None, **keywords: Any) -> Any:
        _require_plain_result(out, keywords.get("dtype"))
        return _rearrange(lambda *parts: function(parts, axis, **keywords), list(arrays), axis)

    return call


def _block(arrays: Any) -> Any:
    def leaves(node: Any) -> list[Any]:
        if isinstance(node, tuple):
            raise TypeError("numpy.block takes nested lists, and no tuples")
        return [leaf for item in node for leaf in leaves(item)] if isinstance(node, list) else [node]

    def move(*blocks: Array) -> Any:
        remaining: Iterator[Any] = iter(blocks)

        def nested(node: Any) -> Any:
            return [nested(item) for item in node] if isinstance(node, list) else next(remaining)

        return np.block(nested(arrays))

    return _rearrange(move, leaves(arrays))


def _take(a: Any, indices: Any, axis: Any = None, out: Any = None, mode: Any = "raise") -> Any:
    _require_plain_result(out)
    return _rearrange(lambda array: np.take(array, indices, axis, mode=mode), [a], indices, axis)


def _roll(a: Any, shift: Any, axis: Any = None) -> Any:
    """NumPy rolls a Series by position too, so its entries may then meet the labels that they have passed."""
    rolled = _of_one(np.roll)(a, shift, axis)
    rolled._axis_labels = tuple(
        each and (each if each.index is each.source else AxisLabels(None, each.source)) for each in rolled._axis_labels
    )
    return rolled


def _reshape(a: Any, shape: Any = None, order: Any = "C", *, newshape: Any = None, copy: bool | None = None) -> Any:
    require_no_expression([shape, newshape])
    if copy is not None and not copy:
        raise TypeError("numpy.reshape takes no copy=False with eipa's expressions")
    return (a.copy() if copy else a).reshape(newshape if shape is None else shape, order=order)


def _pad(array: Any, pad_width: Any, mode: str = "constant", **keywords: Any) -> Any:
    if mode not in ("constant", "edge", "reflect", "symmetric", "wrap") or set(keywords) - {"constant_values"}:
        raise TypeError("numpy.pad takes expressions only where it copies entries, or fills in constant_values")

    def move(a: Array, *fill: Array) -> Any:
        return np.pad(a, pad_width, mode, **dict(zip(keywords, fill, strict=True)))  # type: ignore[call-overload]

    return _rearrange(move, [array, *keywords.values()], pad_width)


for _kind, _names in (
    (_of_each, "atleast_1d atleast_2d atleast_3d broadcast_arrays meshgrid"),
    (_joining, "column_stack dstack hstack vstack"),
    (_joining_along, "concatenate stack"),
    (
        _of_one,
        """array_split broadcast_to copy delete diag diagflat diagonal expand_dims flip fliplr flipud hsplit
        matrix_transpose moveaxis repeat rot90 split squeeze swapaxes take_along_axis tile transpose tril triu unstack
        vsplit""",
    ),
):
    # Some are NumPy 2's.
    FUNCTIONS.update({getattr(np, name): _kind(getattr(np, name)) for name in _names.split() if hasattr(np, name)})

FUNCTIONS.update(
    {
        np.append: lambda arr, values, axis=None: _rearrange(lambda a, b: np.append(a, b, axis), [arr, values], axis),
        np.insert: lambda arr, obj, values, axis=None: _rearrange(
            lambda a, b: np.insert(a, obj, b, axis), [arr, values], obj, axis
        ),
        np.block: _block,
        np.pad: _pad,
        np.ravel: lambda a, order="C": a.ravel(order),
        np.reshape: _reshape,
        np.roll: _roll,
        np.take: _take,
    }
)
