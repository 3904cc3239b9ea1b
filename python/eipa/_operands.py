"""From what users put into a formula (expressions, numbers, and lists or tables of both) to its entries.

*Entries* are a NumPy array of doubles, in which a formula is a NaN that carries its number. So NumPy itself does all the
indexing, broadcasting and joining, and the compiled module does the arithmetic.
"""

from typing import Any

import numpy as np

from eipa._arrays import Array, Shape, is_sparse, numbers, unless_plain
from eipa._errors import ModelError
from eipa._labels import is_pandas
from eipa._library import core

NO_SETTING = "an expression may be an operand here, but no index, axis or other setting"


class Operand:
    """What this module needs of an `Expression`."""

    __slots__ = ("_model",)
    _model: core.Model

    @property
    def _entries(self) -> Array:
        raise NotImplementedError


def _holds_objects(value: Any) -> bool:
    if hasattr(value, "dtypes"):  # pandas has one for each column.
        return np.dtype(object) in np.ravel(value.dtypes).tolist()
    return getattr(value, "dtype", None) == np.dtype(object)


def refuse_matrices(value: Any, operation: str) -> None:
    """NumPy forces two axes on whatever a numpy.matrix enters, and makes * a matrix product."""
    if type(value) is np.matrix:
        raise TypeError(
            f"with a numpy.matrix, {operation} is ambiguous: use numpy.asarray(matrix), and for a product use @"
        )
    if type(value) in (list, tuple):
        for item in unless_plain(value):
            refuse_matrices(item, operation)


def first_expression(value: Any) -> Operand | None:
    if isinstance(value, Operand):
        return value
    is_list = isinstance(value, list | tuple)
    if is_list or _holds_objects(value):
        items: Any = value if is_list else np.asarray(value).flat
        for item in items:
            if type(item) not in (float, int) and (found := first_expression(item)) is not None:
                return found
    return None


def model_of(values: Any) -> core.Model:
    found = first_expression(values)
    if found is None:
        raise TypeError(NO_SETTING)
    return found._model


def require_no_expression(settings: Any) -> None:
    if first_expression(settings) is not None:
        raise TypeError(NO_SETTING)


def entries_of(value: Any, model: core.Model) -> Array:
    """Of an expression, of numbers, or of nested lists of both."""
    if isinstance(value, Operand):
        if value._model is not model:
            raise ModelError("the expression belongs to another model")
        return value._entries
    if first_expression(value) is None:
        if is_sparse(value):
            raise TypeError("a sparse matrix and an expression can only be multiplied, with @")
        return _constants(value)
    if is_pandas(value):
        value = value.to_numpy()
    if isinstance(value, np.ndarray) and value.ndim == 0:
        return entries_of(value.item(), model)
    parts = [entries_of(item, model) for item in value]
    for part in parts:
        if part.shape != parts[0].shape:
            raise ValueError(f"a list mixes the shapes {parts[0].shape} and {part.shape}")
    return np.stack(parts)


def _constants(value: Any) -> Array:
    entries = numbers(value, "an operand that is no expression")
    if entries.ndim and (given := np.asarray(value)).dtype == object:
        for item in given.flat:
            if item is None or isinstance(item, str | bytes):  # NumPy has made NaN of the one, and read the others.
                raise TypeError(f"an operand that is no expression must be real numbers, not {item!r}")
    return entries


def common_shape(operands: list[Array]) -> Shape:
    shapes = [operand.shape for operand in operands if operand.shape]
    if all(shape == shapes[0] for shape in shapes):
        return shapes[0] if shapes else ()
    try:
        return np.broadcast_shapes(*shapes)
    except ValueError:
        raise ValueError(f"the shapes {' and '.join(map(str, shapes))} do not broadcast together") from None


def refuse_ambiguous_matrices(name: str, operands: Any, sign: str = "") -> None:
    """Lets a numpy.matrix pass where the ufunc of that name gives the same for it as for a plain array."""
    if np.matrix not in map(type, operands):
        return
    ndims = {np.ndim(each) for each in operands}
    if ndims != {2} if name == "matmul" else name in ("multiply", "power", "vecdot") or max(ndims) != 2:
        refuse_matrices(operands, sign or f"numpy.{name}")
