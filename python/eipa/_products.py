"""Sums and products over the axes of expressions."""

import math
import operator
import string
from functools import partial
from typing import Any

import numpy as np

from eipa._arrays import Indices, Unsupported, is_sparse, numbers
from eipa._expression import SIGNS, Axis, Expression, expressions
from eipa._labels import Labels, for_each_axis, matched, without

IDENTITIES = {"add": 0.0, "multiply": 1.0, "hypot": 0.0}
COMMUTATIVE = (*IDENTITIES, "minimum", "maximum")


def _axes(axis: Axis, ndim: int) -> list[int]:
    axes = range(ndim) if axis is None else list(map(operator.index, axis if isinstance(axis, tuple) else (axis,)))
    for each in axes:
        if not -ndim <= each < ndim:
            raise Unsupported(f"axis {each} is out of range for an expression with {ndim} axes")
    return [each % ndim for each in axes]


def _fold(name: str, a: Expression, rows: Any, length: int, keeps_all: bool) -> Any:
    if name in SIGNS:
        raise TypeError(f"numpy.{name} has no reduce or accumulate for real numbers")
    return a._model.fold(name, rows.ravel(), length, keeps_all)


def reduce(name: str, a: Any, axis: Axis = 0, *, keepdims: bool = False) -> Expression:
    (a,) = expressions(a)
    axes = _axes(axis, a.ndim)
    if len(axes) > 1 and name not in COMMUTATIVE:
        raise Unsupported(f"numpy.{name}.reduce takes one axis at most")
    moved = np.moveaxis((abs(a) if name == "hypot" else a)._entries, axes, range(-len(axes), 0))
    kept = moved.shape[: a.ndim - len(axes)]
    length = math.prod(moved.shape[len(kept) :])
    totals = _fold(name, a, moved, length, False)
    if length == 0:
        if name not in IDENTITIES:
            raise Unsupported(f"the {name} of no entries is undefined")
        totals = np.full(kept, IDENTITIES[name])
    total: Expression = a._with(totals.reshape(kept), without(a._axis_labels, a.ndim, axes) if a._axis_labels else ())
    return total._moved(lambda array: np.expand_dims(array, axes)) if keepdims else total


def accumulate(name: str, a: Expression, axis: int = 0) -> Expression:
    moved = np.moveaxis(a._entries, operator.index(axis), -1)
    totals = _fold(name, a, moved, moved.shape[-1], True).reshape(moved.shape)
    return a._with(np.moveaxis(totals, -1, axis), a._axis_labels)


def _refuse(a: Any, b: Any) -> ValueError:
    return ValueError(f"cannot multiply matrices of the shapes {a.shape} and {b.shape}")


def _compressed_product(starts: Any, indices: Any, values: Any, b: Expression) -> Expression:
    starts, indices = (np.ascontiguousarray(array, np.int64) for array in (starts, indices))
    coefficients = numbers(values, "a sparse matrix's entries")
    entries = b._model.multiply_sparse(starts, indices, coefficients, b._entries.ravel(), math.prod(b.shape[1:]))
    return b._with(entries.reshape(len(starts) - 1, *b.shape[1:]), for_each_axis(b._axis_labels, b.ndim)[1:])


def _sparse_product(matrix: Any, b: Expression) -> Expression:
    rows = (matrix.reshape(1, -1) if matrix.ndim == 1 else matrix).tocsr()
    product = _compressed_product(rows.indptr, rows.indices, rows.data, b)
    return product[0] if matrix.ndim == 1 else product


def _product_labels(a: Expression, b: Expression) -> Labels:
    ours, theirs = (for_each_axis(each._axis_labels, each.ndim) for each in (a, b))
    matched(ours[-1:], theirs[-2:][:1])
    return matched(ours[:-2], theirs[:-2]) + ours[-2:-1] + theirs[-2:][1:]


def matmul(a: Any, b: Any) -> Expression:
    if is_sparse(a):
        if not 1 <= b.ndim <= 2 or a.shape[-1] != b.shape[0]:
            raise _refuse(a, b)
        return _sparse_product(a, b)
    if is_sparse(b):
        if not 1 <= a.ndim <= 2 or a.shape[-1] != b.shape[0]:
            raise _refuse(a, b)
        return _sparse_product(b.T, a.T).T
    a, b = expressions(a, b)
    if a.ndim == 0 or b.ndim == 0 or a.shape[-1] != b.shape[-min(b.ndim, 2)]:
        raise _refuse(a, b)
    left = a._entries[None] if a.ndim == 1 else a._entries
    right = b._entries[:, None] if b.ndim == 1 else b._entries
    try:
        stack = np.broadcast_shapes(left.shape[:-2], right.shape[:-2])
    except ValueError:
        raise _refuse(a, b) from None
    labels = _product_labels(a, b) if a._axis_labels or b._axis_labels else ()
    first, second = (np.broadcast_to(each, stack + each.shape[-2:]).ravel() for each in (left, right))
    (rows, inner), columns = left.shape[-2:], right.shape[-1]
    entries = a._model.multiply(first, second, math.prod(stack), rows, inner, columns)
    return a._with(entries.reshape(stack + (rows,) * (a.ndim > 1) + (columns,) * (b.ndim > 1)), labels)  # type: ignore[no-any-return]


def tensordot(a: Any, b: Any, axes: Any = 2) -> Expression:
    a, b = expressions(a, b)
    if isinstance(axes, int | np.integer) and axes < 0:
        raise Unsupported(f"numpy.tensordot cannot sum over {axes} axes")
    pairs = (range(-axes, 0), range(axes)) if isinstance(axes, int | np.integer) else axes
    ours, theirs = (list(np.atleast_1d(each).astype(int)) for each in pairs)
    left = np.moveaxis(a._entries, ours, range(-len(ours), 0))
    right = np.moveaxis(b._entries, theirs, range(len(theirs)))
    rows, inner, columns = left.shape[: a.ndim - len(ours)], right.shape[: len(theirs)], right.shape[len(theirs) :]
    if left.shape[len(rows) :] != inner:
        raise _refuse(a, b)
    first, second = (for_each_axis(each._axis_labels, each.ndim) for each in (a, b))
    matched(tuple(first[axis] for axis in ours), tuple(second[axis] for axis in theirs))
    labels = without(first, a.ndim, ours) + without(second, b.ndim, theirs)
    entries = a._model.multiply(left.ravel(), right.ravel(), 1, *map(math.prod, (rows, inner, columns)))
    return a._with(entries.reshape(rows + columns), labels if any(labels) else ())  # type: ignore[no-any-return]


def dot(a: Any, b: Any) -> Expression:
    if is_sparse(a) or is_sparse(b):
        return matmul(a, b)
    a, b = expressions(a, b)
    return a * b if a.ndim == 0 or b.ndim == 0 else tensordot(a, b, (-1, -min(b.ndim, 2)))  # type: ignore[no-any-return]


def einsum(subscripts: str, *operands: Any, optimize: object = False) -> Expression:
    """Multiplies the operands from left to right, and sums over each letter once nothing later has it."""
    if not isinstance(subscripts, str):
        raise TypeError("numpy.einsum takes expressions only with its subscripts in a string")
    inputs, arrow, output = subscripts.replace(" ", "").partition("->")
    terms = inputs.split(",")
    if set(inputs + output) - set(string.ascii_letters + ",") or len(terms) != len(operands):
        raise Unsupported(f"einsum({subscripts!r}) needs a letter for each axis of each operand, and takes no '...'")
    if not arrow:
        output = "".join(sorted(letter for letter in set(inputs) - {","} if inputs.count(letter) == 1))
    letters = "".join(dict.fromkeys(output + inputs.replace(",", "")))
    if not set(output) <= set(inputs) or not letters.startswith(output):
        raise ValueError(f"einsum({subscripts!r}) has an output letter that is repeated, or in no operand")
    product: Any = 1.0
    for k, (term, operand) in enumerate(zip(terms, expressions(*operands), strict=True)):
        if len(set(zip(term, operand.shape, strict=False))) > len(set(term)):
            raise Unsupported(f"einsum({subscripts!r}) takes a diagonal of the shape {operand.shape}, which has none")
        own = "".join(letter for letter in letters if letter in term)
        aligned = operand._moved(partial(np.einsum, f"{term}->{own}"))  # Only a view.
        if len(terms) == 1 and own == output:  # NumPy gives the view too, and it may be assigned to.
            return aligned
        absent = [axis for axis, letter in enumerate(letters) if letter not in term]
        product = product * np.expand_dims(aligned, absent)
        needed = output + "".join(terms[k + 1 :])
        done = tuple(axis for axis, letter in enumerate(letters) if letter not in needed)
        product = reduce("add", product, done, keepdims=True)
    return product.reshape(product.shape[: len(output)])  # type: ignore[no-any-return]


def scatter(places: Indices, terms: Expression, length: int) -> Expression:
    """A vector in which each term is added at its place."""
    starts = np.concatenate([[0], np.cumsum(np.bincount(places, minlength=length))])
    return _compressed_product(starts, np.argsort(places, kind="stable"), np.ones(len(places)), terms)
