"""Arrays of formulas, with the operators and methods of NumPy's arrays."""

from __future__ import annotations

import math
import sys
from collections.abc import Callable, Iterator
from typing import Any, NoReturn

import numpy as np
from numpy.typing import ArrayLike

from eipa._arrays import Array, Shape, Unsupported
from eipa._callers import check_masked_call, check_pandas_call, is_called_from
from eipa._errors import ModelError
from eipa._labels import (
    Labels,
    after_indexing,
    after_move,
    common_labels,
    for_each_axis,
    labels_of,
    matched,
)
from eipa._library import core
from eipa._operands import (
    Operand,
    common_shape,
    entries_of,
    first_expression,
    model_of,
    refuse_ambiguous_matrices,
    refuse_matrices,
)

Axis = int | tuple[int, ...] | None
Operator = Callable[["Expression", Any], "Expression"]
Formula = ArrayLike
"""An expression, as a type checker sees it: NumPy's annotations take `numpy.sin(x)` for an array."""

# _ufuncs.py, _moves.py and _functions.py fill these.
COMPOSITE_UFUNCS: dict[str, Callable[..., Any]] = {}
UFUNC_METHODS: dict[str, Callable[..., Any]] = {}
FUNCTIONS: dict[Any, Callable[..., Any]] = {}

SIGNS = {"equal": "==", "less_equal": "<=", "greater_equal": ">=", "less": "<", "greater": ">", "not_equal": "!="}


def _is_known(ufunc: np.ufunc) -> bool:
    """Whether it is the one that its name means here. Whoever has one of SciPy's has imported it."""
    name = ufunc.__name__
    return vars(np).get(name) is ufunc or getattr(sys.modules.get("scipy.special"), name, None) is ufunc


def _operators(name: str) -> tuple[Operator, Operator, Operator]:
    """The plain one, the reflected one and the one in place."""

    def update(target: Expression, operand: Any) -> Expression:
        value = apply(name, target, operand)
        if not target.shape or isinstance(target, Relation):  # NumPy's scalars do not change either.
            return value
        if value.shape != target.shape:
            raise Unsupported(f"an operation in place gives the shape {value.shape}, but must keep {target.shape}")
        target[...] = value
        return target

    return lambda left, right: apply(name, left, right), lambda right, left: apply(name, left, right), update


class Expression(Operand):
    """An array of variables, parameters, numbers or formulas of them. A single one has the shape ().

    It has NumPy's operators, indexing and broadcasting, and NumPy's functions take it: `numpy.sin(x)`,
    `numpy.where(x > 0, a, b)`, `numpy.concatenate([x, y])`. `@` takes dense and SciPy sparse matrices.
    Read its value as `result[expression]`.
    """

    __slots__ = ("_axis_labels", "_stored")  # So that `p.value = 5` is an error.
    __pandas_priority__ = 5000  # A Series leaves its operators to us.
    __hash__ = None  # type: ignore[assignment]

    def __init__(self, model: core.Model, entries: Array, labels: Labels = ()) -> None:
        """Expressions come from a `Model`, and from operations on others."""
        self._model = model
        self._stored = entries
        self._axis_labels = labels
        model.hold(entries)  # The model frees the formulas that are in no such array.

    @property  # type: ignore[misc]
    def __class__(self) -> Any:
        # numpy.polynomial evaluates a table of coefficients at every point only if the points are an ndarray. It has
        # no other hook.
        return np.ndarray if is_called_from("numpy.polynomial.") else type(self)

    @property
    def _entries(self) -> Array:
        return self._stored

    @property
    def shape(self) -> Shape:
        """The length of each axis."""
        return self._entries.shape

    @property
    def ndim(self) -> int:
        """The number of axes."""
        return len(self.shape)

    @property
    def size(self) -> int:
        """The number of entries."""
        return math.prod(self.shape)

    @property
    def T(self) -> Expression:
        """The transpose."""
        return self.transpose()

    def __len__(self) -> int:
        if not self.shape:
            raise TypeError("a single expression has no length")
        return self.shape[0]

    def __iter__(self) -> Iterator[Expression]:
        if any(self._axis_labels):
            check_pandas_call(self._axis_labels, self.ndim)
        return (self[k] for k in range(len(self)))

    def __getitem__(self, key: Any) -> Expression:
        try:
            entries = self._entries[key]
        except IndexError:
            if first_expression(key) is not None:
                raise TypeError("an expression is no index, since it has no value yet; use numpy.where") from None
            raise
        return self._with(entries, after_indexing(self._axis_labels, self.shape, key) if entries.ndim else ())

    def __setitem__(self, key: Any, value: Any) -> None:
        if not self._entries.flags.writeable:
            raise ModelError(
                "cannot change variables, parameters or comparisons in place; use subject_to, set_start or set_value, "
                "or work on a copy()"
            )
        entries = entries_of(value, self._model)
        labels = self._labels_with(key, value, entries.shape) if self._axis_labels or labels_of(value) else ()
        self._entries[key] = entries
        self._axis_labels = labels

    def _labels_with(self, key: Any, value: Any, shape: Shape) -> Labels:
        """After an assignment. An axis that had no labels takes the value's."""
        had, given = self[key]._axis_labels, labels_of(value)
        matched(had, given)
        if sum(map(bool, given)) <= sum(map(bool, had)):
            return self._axis_labels

        def assign(operands: list[Array]) -> list[Array]:
            target = np.zeros(self.shape)
            target[key] = operands[0]
            return [target]

        own, (new,) = for_each_axis(self._axis_labels, self.ndim), after_move(assign, [(shape, given)])
        return tuple(a or b for a, b in zip(own, for_each_axis(new, self.ndim), strict=True))

    def __repr__(self) -> str:
        return f"<eipa.{type(self).__name__} of shape {self.shape}>"

    def _with(self, entries: Any, labels: Labels = ()) -> Expression:
        return Expression(self._model, np.asarray(entries), labels)

    def _moved(self, move: Callable[[Array], Array]) -> Expression:
        """Through a function that only moves entries."""
        entries = move(self._entries)
        if not any(self._axis_labels):
            return self._with(entries)
        return self._with(entries, *after_move(lambda operands: [move(operands[0])], [(self.shape, self._axis_labels)]))

    def _checked_order(self, order: Any) -> Any:
        if str(order).upper() in ("A", "K") and sum(length > 1 for length in self.shape) > 1:
            raise TypeError(f"an expression has no layout in memory for order={order!r} to follow; give 'C' or 'F'")
        return "C" if str(order).upper() == "A" else order

    def _call(self, function: Any, *arguments: Any, **keywords: Any) -> Expression:
        return function(self, *arguments, **keywords)  # type: ignore[no-any-return]

    def copy(self) -> Expression:
        """The same formulas, in an array of its own whose entries may be assigned."""
        return self._with(self._entries.copy(), self._axis_labels)

    __copy__ = copy

    def reshape(self, *shape: Any, order: Any = "C") -> Expression:
        """As for a NumPy array."""
        return self._moved(lambda array: array.reshape(*shape, order=self._checked_order(order)))

    def ravel(self, order: Any = "C") -> Expression:
        """As for a NumPy array."""
        return self._moved(lambda array: array.ravel(self._checked_order(order)))

    def flatten(self, order: Any = "C") -> Expression:
        """As for a NumPy array."""
        return self._moved(lambda array: array.flatten(self._checked_order(order)))

    def squeeze(self, axis: Axis = None) -> Expression:
        """As for a NumPy array."""
        return self._moved(lambda array: array.squeeze(axis))

    def transpose(self, *axes: Any) -> Expression:
        """As for a NumPy array."""
        return self._moved(lambda array: array.transpose(*axes))

    def sum(self, axis: Axis = None, *, keepdims: bool = False) -> Expression:
        """As for a NumPy array."""
        return self._call(np.sum, axis, keepdims=keepdims)

    def mean(self, axis: Axis = None, *, keepdims: bool = False) -> Expression:
        """As for a NumPy array."""
        return self._call(np.mean, axis, keepdims=keepdims)

    def var(self, axis: Axis = None, *, ddof: float = 0, keepdims: bool = False) -> Expression:
        """As for a NumPy array."""
        return self._call(np.var, axis, ddof=ddof, keepdims=keepdims)

    def std(self, axis: Axis = None, *, ddof: float = 0, keepdims: bool = False) -> Expression:
        """As for a NumPy array."""
        return self._call(np.std, axis, ddof=ddof, keepdims=keepdims)

    def prod(self, axis: Axis = None, *, keepdims: bool = False) -> Expression:
        """As for a NumPy array."""
        return self._call(np.prod, axis, keepdims=keepdims)

    def min(self, axis: Axis = None, *, keepdims: bool = False) -> Expression:
        """As for a NumPy array. It has a kink wherever two entries tie."""
        return self._call(np.min, axis, keepdims=keepdims)

    def max(self, axis: Axis = None, *, keepdims: bool = False) -> Expression:
        """As for a NumPy array. It has a kink wherever two entries tie."""
        return self._call(np.max, axis, keepdims=keepdims)

    def cumsum(self, axis: int | None = None) -> Expression:
        """As for a NumPy array."""
        return self._call(np.cumsum, axis)

    def clip(self, min: Any = None, max: Any = None) -> Expression:
        """As for a NumPy array."""
        return self._call(np.clip, min, max)

    def dot(self, other: Any) -> Expression:
        """As for a NumPy array."""
        return self._call(np.dot, other)

    __add__, __radd__, __iadd__ = _operators("add")
    __sub__, __rsub__, __isub__ = _operators("subtract")
    __mul__, __rmul__, __imul__ = _operators("multiply")
    __truediv__, __rtruediv__, __itruediv__ = _operators("divide")
    __floordiv__, __rfloordiv__, __ifloordiv__ = _operators("floor_divide")
    __mod__, __rmod__, __imod__ = _operators("remainder")
    __pow__, __rpow__, __ipow__ = _operators("power")
    __matmul__, __rmatmul__, __imatmul__ = _operators("matmul")
    __and__, __rand__, __iand__ = _operators("logical_and")
    __or__, __ror__, __ior__ = _operators("logical_or")

    def __neg__(self) -> Expression:
        return apply("negative", self)

    def __pos__(self) -> Expression:
        return self.copy()

    def __abs__(self) -> Expression:
        return apply("absolute", self)

    def __invert__(self) -> Expression:
        return apply("logical_not", self)

    def __eq__(self, other: Any) -> Relation:  # type: ignore[override]
        return Relation("equal", self, other)

    def __ne__(self, other: Any) -> Relation:  # type: ignore[override]
        return Relation("not_equal", self, other)

    def __le__(self, other: Any) -> Relation:
        return Relation("less_equal", self, other)

    def __ge__(self, other: Any) -> Relation:
        return Relation("greater_equal", self, other)

    def __lt__(self, other: Any) -> Relation:
        return Relation("less", self, other)

    def __gt__(self, other: Any) -> Relation:
        return Relation("greater", self, other)

    def __bool__(self) -> NoReturn:
        raise TypeError(
            "an expression is neither true nor false until it is solved. For a range such as 1 <= x <= 2, write "
            "subject_to(x, lower=1, upper=2). For if, and, or, min and max, use numpy.where, &, |, numpy.minimum and "
            "numpy.maximum. To make one expression of several, use numpy.stack and not numpy.array"
        )

    def __float__(self) -> NoReturn:
        raise TypeError(
            "an expression is no number until it is solved: read it as result[expression]. In a formula, use NumPy's "
            "functions and not math's, and start an array of expressions with numpy.zeros_like(expression)"
        )

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> np.ndarray[Any, Any]:
        """An array of objects, in which each entry is an expression of its own."""
        if dtype is not None and np.dtype(dtype) != object:
            self.__float__()
        check_masked_call(self._axis_labels)
        # SciPy hands `matrix @ x` over to x only if NumPy takes x for a single object. It has no other hook.
        if is_called_from("scipy.sparse."):
            return _objects([self]).reshape(())
        if any(self._axis_labels) and check_pandas_call(self._axis_labels, self.ndim):
            return _objects(list(self))
        return _objects(list(self._with(self._entries.ravel()))).reshape(self.shape)

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **keywords: Any) -> Any:
        if "out" in keywords:
            raise TypeError(
                "a NumPy array cannot hold expressions: write a = a + x for a += x, or start from numpy.zeros_like(x)"
            )
        if not _is_known(ufunc):
            raise TypeError(f"eipa's expressions take NumPy's and SciPy's ufuncs, but not this {ufunc.__name__}")
        if method != "__call__":
            refuse_matrices(inputs, f"numpy.{ufunc.__name__}.{method}")
        if method in UFUNC_METHODS:
            return UFUNC_METHODS[method](ufunc.__name__, *inputs, **keywords)
        if method != "__call__" or keywords:
            raise TypeError(f"numpy.{ufunc.__name__} takes no {', '.join(keywords) or method} with eipa's expressions")
        return apply(ufunc.__name__, *inputs)

    def __array_function__(self, function: Any, types: Any, arguments: Any, keywords: Any) -> Any:
        if function not in FUNCTIONS:
            raise TypeError(f"{function.__module__}.{function.__name__} does not take eipa's expressions")
        refuse_matrices([arguments, list(keywords.values())], f"numpy.{function.__name__}")
        return FUNCTIONS[function](*arguments, **keywords)


class Relation(Expression):
    """What a comparison gives. `Model.subject_to` takes `==`, `<=` and `>=`. In a formula, any is 1 or 0."""

    __slots__ = ("_name", "_shape", "_sides", "_truth", "_varies")

    def __init__(self, name: str, left: Any, right: Any) -> None:
        """Relations come from comparing expressions."""
        refuse_ambiguous_matrices(name, (left, right), SIGNS[name])
        self._model = model_of([left, right])
        self._name = name
        # Copies, since the operands may be assigned to before this is used.
        self._sides = [entries_of(side, self._model).copy() for side in (left, right)]
        for side in self._sides:
            self._model.hold(side)
        self._varies = [first_expression(side) is not None for side in (left, right)]
        self._shape = common_shape(self._sides)
        self._axis_labels = common_labels(self._shape, left, right)
        self._truth: Array | None = None

    @property
    def shape(self) -> Shape:
        """The length of each axis."""
        return self._shape

    @property
    def _entries(self) -> Array:
        if self._truth is None:  # Most relations become constraints, which need none.
            self._truth = _compute(self._model, self._name, self._sides)
            self._model.hold(self._truth)
            self._truth.flags.writeable = False  # The constraint would not follow a change.
        return self._truth

    def _as_constraint(self) -> tuple[Expression, Any, Any]:
        """The body and its bounds. Where one side is numbers, the body is the other side."""
        if self._name not in ("equal", "less_equal", "greater_equal"):
            raise ModelError(f"a constraint takes ==, <= or >=, but not {SIGNS[self._name]}")
        left, right = self._sides
        is_reversed = not self._varies[0]
        if is_reversed:
            left, right = right, left
        elif self._varies[1]:
            left, right = _compute(self._model, "subtract", self._sides), np.zeros(())
        body = self._with(np.broadcast_to(left, self._shape), self._axis_labels)
        if self._name == "equal":
            return body, right, right
        return (body, None, right) if (self._name == "less_equal") != is_reversed else (body, right, None)


def _objects(parts: list[Expression]) -> np.ndarray[Any, Any]:
    return np.fromiter(parts, object, len(parts))


def expressions(*values: Any) -> list[Expression]:
    """All as expressions of the model that at least one belongs to."""
    model = model_of(values)
    return [Expression(model, entries_of(value, model), labels_of(value)) for value in values]


def _compute(model: core.Model, name: str, operands: list[Array]) -> Array:
    shape = common_shape(operands)
    given = [(each if each.size == 1 or each.shape == shape else np.broadcast_to(each, shape)) for each in operands]
    flats = [each.ravel() for each in given]
    if name == "where":
        return model.where(*flats).reshape(shape)
    if len(flats) > 2:
        raise TypeError(f"an eipa expression has no {name}")
    return (model.unary(name, *flats) if len(flats) == 1 else model.binary(name, *flats)).reshape(shape)


def apply(name: str, *operands: Any) -> Expression:
    """The ufunc of that name, or `where`."""
    refuse_ambiguous_matrices(name, operands)
    if name in COMPOSITE_UFUNCS:
        return COMPOSITE_UFUNCS[name](*operands)  # type: ignore[no-any-return]
    if name in SIGNS:
        return Relation(name, *operands)
    model = model_of(operands)
    entries = _compute(model, name, [entries_of(operand, model) for operand in operands])
    return Expression(model, entries, common_labels(entries.shape, *operands))
