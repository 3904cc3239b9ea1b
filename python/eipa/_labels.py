"""The pandas labels that an expression's axes carry.

Entries always meet by position, as in NumPy. The labels serve to refuse a meeting in which pandas would pair others.
pandas is never imported here: whoever has a Series has imported it.
"""

import sys
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import reduce
from itertools import zip_longest
from typing import Any, TypeGuard

import numpy as np

from eipa._arrays import Array, Shape, unless_plain
from eipa._errors import ModelError


@dataclass(frozen=True, eq=False)
class AxisLabels:
    index: Any
    """A pandas Index with a label for each position. None where entries are shifted or mixed, as in x[1:] - x[:-1]."""
    source: Any
    """The Index that they were picked from, or `index` itself."""


Labels = tuple[AxisLabels | None, ...]
"""Those of the last axes, so that they line up as shapes do in broadcasting."""


def is_pandas(value: object) -> TypeGuard[Any]:
    pandas = sys.modules.get("pandas")
    return pandas is not None and issubclass(type(value), pandas.Series | pandas.DataFrame)


def labels_of(value: Any) -> Labels:
    """Of an expression, a Series, a DataFrame, or nested lists of them."""
    if "pandas" not in sys.modules:
        return ()
    if hasattr(type(value), "_axis_labels"):
        return value._axis_labels  # type: ignore[no-any-return]
    if is_pandas(value):
        return tuple(AxisLabels(index, index) for index in value.axes)
    return matched(*map(labels_of, unless_plain(value))) if isinstance(value, list | tuple) else ()


def for_each_axis(labels: Labels, ndim: int) -> Labels:
    return (None,) * (ndim - len(labels)) + labels


def without(labels: Labels, ndim: int, axes: Sequence[int]) -> Labels:
    dropped = {axis % ndim for axis in axes}
    return tuple(each for axis, each in enumerate(for_each_axis(labels, ndim)) if axis not in dropped)


def matched(*operands: Labels) -> Labels:
    """Those of operands that meet entry by entry."""
    if not any(operands):
        return ()
    return tuple(reduce(_merged, axis) for axis in zip_longest(*map(reversed, operands)))[::-1]


def require_same_labels(*values: Any) -> None:
    matched(*map(labels_of, values))


def require_one_order(labels: Labels, indexes: Sequence[Any]) -> None:
    """For when it is not known which axis meets which pandas Index. Those with labels in common are taken to meet."""
    for index in indexes:
        for each in filter(None, labels):
            if not _keep_one_order(each, AxisLabels(index, index)):
                raise _mismatch(each, AxisLabels(index, index))


def common_labels(shape: Shape, *values: Any) -> Labels:
    """Those of values that broadcast to the shape. A single label that is stretched no longer names its entries."""
    labels = matched(*map(labels_of, values)) if shape and "pandas" in sys.modules else ()
    if not any(labels):
        return ()
    pairs = zip(reversed(labels), reversed(shape), strict=False)
    return tuple(each if each and (each.index is None or len(each.index) == size) else None for each, size in pairs)[
        ::-1
    ]


def _merged(a: AxisLabels | None, b: AxisLabels | None) -> AxisLabels | None:
    if a is None or b is None:
        return a or b
    if a.index is None or b.index is None:
        other = b if a.index is None else a
        if a.source.equals(b.source) or _keep_one_order(a, b):
            return other
    elif a.index.equals(b.index) or a.index.to_list() == b.index.to_list():  # The second ignores types and zones.
        return max(a, b, key=lambda each: len(each.source))
    elif a.source.equals(b.source) and len(a.index) < len(a.source):  # Two parts of one array.
        return AxisLabels(None, a.source)
    raise _mismatch(a, b)


def _mismatch(a: AxisLabels, b: AxisLabels) -> ModelError:
    first, second = (_listed(each.source if each.index is None else each.index) for each in (a, b))
    return ModelError(
        f"the pandas labels {first} and {second} differ, or are in another order. Give all the data one order with "
        "reindex, or drop their labels with to_numpy() to match them by position"
    )


def _keep_one_order(a: AxisLabels, b: AxisLabels) -> bool:
    """Whether the labels that both have come in the same order."""
    first, second = ((each.source if each.index is None else each.index).unique() for each in (a, b))
    return list(first[first.isin(list(second))]) == list(second[second.isin(list(first))])


def _listed(index: Any) -> str:
    return f"[{', '.join(map(repr, index[:6]))}{', ...' if len(index) > 6 else ''}]"


def after_indexing(labels: Labels, shape: Shape, key: Any) -> Labels:
    if is_pandas(key) and np.asarray(key).dtype != bool:  # Such as each arc's node, which has the arcs' labels.
        return labels_of(key) + for_each_axis(labels, len(shape))[1:]
    if not any(labels):
        return ()
    _require_fitting_masks(labels, len(shape), key)
    return after_move(lambda operands: [operands[0][key]], [(shape, labels)])[0]


def _require_fitting_masks(labels: Labels, ndim: int, key: Any) -> None:
    """A Series or DataFrame of booleans in an index meets the axes that it selects from."""
    parts = key if isinstance(key, tuple) else (key,)
    if not any(map(is_pandas, parts)):
        return
    is_mask = [np.asarray(part).dtype == bool for part in parts]
    counts = [
        np.ndim(part) if mask else int(part is not None and part is not ...)
        for part, mask in zip(parts, is_mask, strict=True)
    ]
    axis = 0
    for part, mask, count in zip(parts, is_mask, counts, strict=True):
        if mask:
            matched(for_each_axis(labels, ndim)[axis : axis + count], labels_of(part))
        axis += ndim - sum(counts) if part is ... else count


def after_move(
    move: Callable[[list[Array]], Sequence[Array]], operands: Sequence[tuple[Shape, Labels]]
) -> list[Labels]:
    """Those of each result of a function that only moves entries, and fills in zeros.

    The function is run on arrays that number the operands, and the positions along each labelled axis, from 1.
    """

    def moved_positions(axis: int) -> Sequence[Array]:
        lines = [np.arange(1.0, shape[axis] + 1) if len(shape) >= -axis else None for shape, _ in operands]
        return moved([0.0 if line is None else line.reshape(-1, *(1,) * (-axis - 1)) for line in lines])

    def moved(values: Sequence[Any]) -> Sequence[Array]:
        return move([np.broadcast_to(value, shape) for value, (shape, _) in zip(values, operands, strict=True)])

    positions = {axis: moved_positions(axis) for axis in range(-max(len(labels) for _, labels in operands), 0)}
    return [
        _traced(np.asarray(owners), {axis: np.ravel(each[k]) for axis, each in positions.items()}, operands)
        for k, owners in enumerate(moved(np.arange(1.0, len(operands) + 1).tolist()))
    ]


def _traced(owners: Array, positions: dict[int, Array], operands: Sequence[tuple[Shape, Labels]]) -> Labels:
    """An axis of the result inherits from an operand's axis if its coordinate alone decides the position there."""
    if owners.size < 2:
        return ()
    # For each axis, the labels that each stretch of it inherits.
    stretches: list[dict[bytes, list[AxisLabels | None]]] = [defaultdict(list) for _ in owners.shape]
    order = np.argsort(owners, axis=None, kind="stable")
    ends = np.searchsorted(owners.ravel()[order], np.arange(len(operands) + 1), "right")
    for (_, labels), entries in zip(operands, np.split(order, ends)[1:], strict=False):
        for heir, coordinates in enumerate(np.unravel_index(entries, owners.shape)):
            stretch, firsts, inverse = np.unique(coordinates, return_index=True, return_inverse=True)
            found = []
            for axis, each in enumerate(labels, -len(labels)):
                came_from = positions[axis][entries].astype(int) - 1
                picks = came_from[firsts]
                if each and np.any(picks != picks[:1]) and np.array_equal(picks[inverse], came_from):
                    found.append(_picked(each, picks))
            if len(found) == 1:  # Axes that are merged, as by ravel, have no labels.
                stretches[heir][stretch.tobytes()].append(found[0])
    return tuple(
        _joined([reduce(_merged, stacked) for stacked in along.values()], length)
        for along, length in zip(stretches, owners.shape, strict=True)
    )


def _picked(labels: AxisLabels, picks: Any) -> AxisLabels:
    if labels.index is None or len(np.unique(picks)) < len(picks):
        return AxisLabels(None, labels.source)
    return (
        labels
        if np.array_equal(picks, np.arange(len(labels.index)))
        else AxisLabels(labels.index[picks], labels.source)
    )


def _joined(parts: list[Any], length: int) -> AxisLabels | None:
    if not parts:
        return None
    first, *rest = parts
    if not rest and (first.index is None or len(first.index) == length):
        return first  # type: ignore[no-any-return]
    return AxisLabels(None, first.source.append([part.source for part in rest]).unique())
