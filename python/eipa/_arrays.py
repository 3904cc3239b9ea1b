"""From what users give to the contiguous arrays that the compiled module takes."""

import sys
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Indices = NDArray[np.int64]
Pattern = tuple[Indices, Indices]
"""The rows and the columns of a sparse matrix's entries."""
Shape = tuple[int, ...]


class Unsupported(TypeError, ValueError):
    """NumPy takes this value of an argument, but eipa cannot."""


def is_sparse(value: object) -> bool:
    """SciPy takes longer to import than most models take to build, and whoever has such a matrix has imported it."""
    sparse = sys.modules.get("scipy.sparse")
    return sparse is not None and bool(sparse.issparse(value))


def numbers(value: Any, what: str) -> Array:
    """Real numbers of any shape. It may share memory with the value."""
    if value is None or is_sparse(value):
        raise TypeError(f"{what} must be real numbers, not {'None' if value is None else 'a sparse matrix'}")
    if hasattr(value, "_entries"):
        raise TypeError(f"{what} must be real numbers, not an expression, which only a constraint can hold")
    if _has_masked_entries(value):
        raise Unsupported(f"{what} has masked entries; leave them out, or fill them")
    try:
        array = np.asarray(value)
        if array.dtype.kind in "biufO":
            return np.asarray(array, np.float64, order="C")
    except (TypeError, ValueError) as error:
        raise TypeError(f"{what} must be real numbers: {error}") from None
    raise TypeError(f"{what} must be real numbers, not {array.dtype.name}")


def unless_plain(items: Sequence[Any]) -> Sequence[Any]:
    """A list's items to search through, or none if all are Python's numbers. This is far quicker than the search."""
    return () if set(map(type, items)) <= {float, int} else items


def _has_masked_entries(value: Any) -> bool:
    if isinstance(value, list | tuple):
        return any(_has_masked_entries(item) for item in unless_plain(value))
    return isinstance(value, np.ndarray) and hasattr(value, "mask") and bool(np.any(value.mask))


def require_shape(shape: Shape, expected: Shape, what: str) -> None:
    """Axes of length 1 may come and go, since the order of the entries stays."""
    if shape != expected and [k for k in shape if k != 1] != [k for k in expected if k != 1]:
        raise ValueError(f"{what} has the shape {shape}, but must have the shape {expected}")


def shaped(value: Any, shape: Shape, what: str) -> Array:
    array = numbers(value, what)
    require_shape(array.shape, shape, what)
    return array.reshape(shape)


def stretched(value: Any, shape: Shape, what: str) -> Array:
    """Broadcasts to the shape."""
    array = numbers(value, what)
    if array.shape == shape:
        return array
    try:
        return np.array(np.broadcast_to(array, shape), order="C")
    except ValueError:
        raise ValueError(f"{what} has the shape {array.shape}, which does not fit the shape {shape}") from None


def sides(lower: Any, upper: Any, shape: Shape, what: str) -> tuple[Array, Array]:
    """None is an absent side, in a list too."""
    return (
        stretched(_or_else(lower, -np.inf), shape, f"the lower bound of {what}"),
        stretched(_or_else(upper, np.inf), shape, f"the upper bound of {what}"),
    )


def _or_else(value: Any, absent: float) -> Any:
    if isinstance(value, list | tuple):
        return [_or_else(item, absent) for item in value]
    return absent if value is None else value


def dense_pattern(rows: int, columns: int) -> Pattern:
    """Row by row."""
    return np.divmod(np.arange(rows * columns, dtype=np.int64), max(columns, 1))


NO_PATTERN = dense_pattern(0, 0)
