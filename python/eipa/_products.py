"""Sums and products over the axes of expressions."""

import math
import string
from typing import Any

import numpy as np

from eipa._arrays import Indices, is_sparse, numbers
from eipa._expression import Axis, Expression, expressions

IDENTITIES = {"add": 0.0, "multiply": 1.0}


def _axes(axis: Axis, ndim: int) -> list[int]:
    axes = range(ndim) if axis is None else axis if isinstance(axis, tuple) else (axis,)
    for each in axes:
        if not -ndim <= each < ndim:
            raise ValueError(f"axis {each} is out of range for an expression with {ndim} axes")
    return [each % ndim for each in axes]


def reduce(name: str, a: Any, axis: Axis = 0, *, keepdims: bool = False) -> Expression:
    (a,) = expressions(a)
    axes = _axes(axis, a.ndim)
    moved = np.moveaxis(a._entries, axes, range(-len(axes), 0))
    kept = moved.shape[: a.ndim - len(axes)]
    length = math.prod(moved.shape[len(kept) :])
    if length == 0 and name not in IDENTITIES:
        raise ValueError(f"the {name} of no entries is undefined")
    totals = a._model.fold(name, moved.ravel(), length, False) if length else np.full(kept, IDENTITIES[name])
    return a._with(np.expand_dims(totals.reshape(kept), axes if keepdims else ()))  # type: ignore[no-any-return]


def accumulate(name: str, a: Expression, axis: int | None = 0) -> Expression:
    moved = a._entries.ravel() if axis is None else np.moveaxis(a._entries, axis, -1)
    totals = a._model.fold(name, moved.ravel(), moved.shape[-1], True).reshape(moved.shape)
    return a._with(np.moveaxis(totals, -1, axis or 0))


def _refuse(a: Any, b: Any) -> ValueError:
    return ValueError(f"cannot multiply matrices of the shapes {a.shape} and {b.shape}")


def _compressed_product(starts: Any, indices: Any, values: Any, b: Expression) -> Expression:
    starts, indices = (np.ascontiguousarray(array, np.int64) for array in (starts, indices))
    coefficients = numbers(values, "a sparse matrix's entries")
    entries = b._model.multiply_sparse(starts, indices, coefficients, b._entries.ravel(), math.prod(b.shape[1:]))
    return b._with(entries.reshape(len(starts) - 1, *b.shape[1:]))


def _sparse_product(matrix: Any, b: Expression) -> Expression:
    rows = (matrix.reshape(1, -1) if matrix.ndim == 1 else matrix).tocsr()
    product = _compressed_product(rows.indptr, rows.indices, rows.data, b)
    return product[0] if matrix.ndim == 1 else product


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
    first, second = (np.broadcast_to(each, stack + each.shape[-2:]).ravel() for each in (left, right))
    (rows, inner), columns = left.shape[-2:], right.shape[-1]
    entries = a._model.multiply(first, second, math.prod(stack), rows, inner, columns)
    return a._with(entries.reshape(stack + (rows,) * (a.ndim > 1) + (columns,) * (b.ndim > 1)))  # type: ignore[no-any-return]


def tensordot(a: Any, b: Any, axes: Any = 2) -> Expression:
    a, b = expressions(a, b)
    pairs = (range(-axes, 0), range(axes)) if isinstance(axes, int | np.integer) else axes
    ours, theirs = (list(np.atleast_1d(each).astype(int)) for each in pairs)
    left = np.moveaxis(a._entries, ours, range(-len(ours), 0))
    right = np.moveaxis(b._entries, theirs, range(len(theirs)))
    rows, inner, columns = left.shape[: a.ndim - len(ours)], right.shape[: len(theirs)], right.shape[len(theirs) :]
    if left.shape[len(rows) :] != inner:
        raise _refuse(a, b)
    entries = a._model.multiply(left.ravel(), right.ravel(), 1, *map(math.prod, (rows, inner, columns)))
    return a._with(entries.reshape(rows + columns))  # type: ignore[no-any-return]


def dot(a: Any, b: Any) -> Expression:
    if is_sparse(a) or is_sparse(b):
        return matmul(a, b)
    a, b = expressions(a, b)
    return a * b if a.ndim == 0 or b.ndim == 0 else tensordot(a, b, (-1, -min(b.ndim, 2)))  # type: ignore[no-any-return]


def einsum(subscripts: str, *operands: Any, optimize: object = False) -> Expression:
    """Multiplies the operands from left to right, and sums over each letter once nothing later has it."""
    inputs, arrow, output = subscripts.replace(" ", "").partition("->")
    terms = inputs.split(",")
    if set(inputs + output) - set(string.ascii_letters + ",") or len(terms) != len(operands):
        raise ValueError(f"einsum({subscripts!r}) needs a letter for each axis of each operand, and takes no '...'")
    if not arrow:
        output = "".join(sorted(letter for letter in set(inputs) - {","} if inputs.count(letter) == 1))
    letters = "".join(dict.fromkeys(output + inputs.replace(",", "")))
    if not set(output) <= set(inputs) or not letters.startswith(output):
        raise ValueError(f"einsum({subscripts!r}) has an output letter that is repeated, or in no operand")
    product: Any = 1.0
    for k, (term, operand) in enumerate(zip(terms, expressions(*operands), strict=True)):
        own = "".join(letter for letter in letters if letter in term)
        aligned = np.einsum(f"{term}->{own}", operand._entries)  # Only a view.
        absent = [axis for axis, letter in enumerate(letters) if letter not in term]
        product = product * operand._with(np.expand_dims(aligned, absent))
        needed = output + "".join(terms[k + 1 :])
        done = tuple(axis for axis, letter in enumerate(letters) if letter not in needed)
        product = reduce("add", product, done, keepdims=True)
    return product.reshape(product.shape[: len(output)])  # type: ignore[no-any-return]


def scatter(places: Indices, terms: Expression, length: int) -> Expression:
    """A vector in which each term is added at its place."""
    starts = np.concatenate([[0], np.cumsum(np.bincount(places, minlength=length))])
    return _compressed_product(starts, np.argsort(places, kind="stable"), np.ones(len(places)), terms)
