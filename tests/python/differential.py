"""Runs one call on numbers and on expressions that stand for them, and compares all that it gives and changes."""

import random
import warnings
import zlib
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import sparse

import eipa

# Ties, zero, both signs, and no two whose ratio is so near a whole number that rounding would show.
VALUES = np.array([0.0, 1.0, -1.0, 2.0, 0.5, *np.random.default_rng(1).uniform(-2, 3, 20)])
SHAPES = [(), (0,), (1,), (3,), (3,), (3,), (4,), (3, 3), (3, 3), (2, 3), (3, 1), (1, 3), (0, 3), (3, 0), (2, 3, 3)]
OTHER_KINDS = ["array", "array", "list", "integers", "objects", "unmasked", "masked", "matrix", "sparse", "pandas"]


def as_variables(*arrays):
    """A result, and each array as variables that are fixed at it."""
    model = eipa.Model()
    variables = [model.variables(array.shape, array, array) for array in arrays]
    model.minimize(model.variable() ** 2)
    return model.solve(), *variables


@dataclass
class Operand:
    places: np.ndarray
    kind: str = "expression"

    def __repr__(self):
        return f"<{self.kind} {self.places.shape}>"

    def made_of(self, entries):
        numbers = np.array(VALUES[self.places])
        match self.kind:
            case "expression":
                return entries[self.places.ravel()].reshape(numbers.shape)
            case "transposed":
                return entries[self.places.T.ravel()].reshape(numbers.shape[::-1]).T
            case "objects":
                return np.asarray(entries[self.places.ravel()].reshape(numbers.shape))
            case "list":
                return numbers.tolist()
            case "integers":
                return numbers.astype(int)
            case "unmasked":
                return np.ma.array(numbers)
            case "masked":
                return np.ma.array(numbers, mask=self.places % 2)
            case "matrix" if numbers.ndim == 2:
                return numbers.view(np.matrix)
            case "sparse" if numbers.ndim == 2 and entries is not VALUES:  # To NumPy it is one object.
                return sparse.csr_array(numbers)
            case "pandas" if numbers.ndim == 1 and entries is not VALUES:  # pandas would answer for NumPy.
                return pd.Series(numbers)
        return numbers


class Trials:
    def __init__(self, seed):
        self.random = random.Random(zlib.crc32(seed.encode()))
        self.result, self.variables = as_variables(VALUES)
        self.divides = "div" in seed  # A model takes the number 0 over x for 0, at x = 0 too.
        self.agreements = 0
        self.faults = []

    def operand(self, shapes=SHAPES, kind=None):
        shape = self.random.choice(shapes)
        places = np.array(self.random.choices(range(len(VALUES)), k=int(np.prod(shape))), int).reshape(shape)
        kinds = OTHER_KINDS if self.random.random() < 0.3 else ["expression", "expression", "transposed"]
        return Operand(places, kind or self.random.choice(kinds))

    def value(self, given):
        if isinstance(given, eipa.Expression):
            return np.asarray(self.result[given])
        if sparse.issparse(given):
            return given.toarray()
        array = np.ma.filled(given, np.nan) if np.ma.is_masked(given) else np.asarray(given)
        if array.dtype == object:
            return np.array(
                [self.value(item) if isinstance(item, eipa.Expression) else item for item in array.flat]
            ).reshape(array.shape)
        return array

    def compare(self, function, *arguments, refusals=TypeError, **keywords):
        """Where NumPy gives a value, eipa gives the same or refuses. Where NumPy raises, eipa raises."""
        with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
            try:
                self._compare(function, arguments, keywords, refusals)
            except AssertionError as fault:
                self.faults.append(f"{getattr(function, '__name__', '')}{arguments} {keywords}: {str(fault)[:400]}")

    def _compare(self, function, arguments, keywords, refusals):
        if not _has_expression([arguments, list(keywords.values())]):
            return
        actual, ours = _call(function, arguments, keywords, self.variables)
        self._require_plain_arrays_unchanged(ours)
        # NumPy words it so where an expression refuses to be a number.
        if isinstance(actual, refusals) or isinstance(getattr(actual, "__cause__", None), TypeError):
            return
        if type(actual) is Exception or (
            isinstance(actual, Exception) and any(sparse.issparse(made) for _, made in ours)
        ):
            return  # pandas and SciPy refuse in ways of their own.
        expected, numpys = _call(function, arguments, keywords, VALUES)
        if isinstance(expected, Exception):
            is_masked = any(np.ma.isMaskedArray(made) for _, made in ours)  # numpy.ma's own @ fails on most shapes.
            assert isinstance(actual, Exception) or is_masked, f"NumPy raises {expected!r}"
            return
        assert not isinstance(actual, Exception), f"eipa raises {actual!r}"
        if isinstance(actual, eipa.Expression) and np.ma.is_masked(expected):
            assert not any(np.ma.is_masked(made) for _, made in ours), "a mask is lost"
        self._require_same(actual, expected)
        self.agreements += 1
        pairs = [(a, b) for (_, a), (_, b) in zip(ours, numpys, strict=True) if isinstance(a, eipa.Expression)]
        if all(operand.kind == "expression" for operand, _ in ours):  # Whether NumPy copies depends on the layout.
            self._assign(actual, expected)
        else:
            self._require_all_same(pairs)
            pairs = []
            self._assign(actual, None)
        self._require_all_same(pairs)
        self._require_plain_arrays_unchanged(ours)

    def _assign(self, actual, expected):
        """To the results, so that a view shows in the operands."""
        if isinstance(actual, list | tuple):
            for k, each in enumerate(actual):
                self._assign(each, expected and expected[k])
        elif type(actual) is eipa.Expression and actual.ndim:
            try:
                actual[...] = self.variables[-1]
            except eipa.ModelError:
                return
            if isinstance(expected, np.ndarray):
                expected[...] = VALUES[-1]

    def _require_plain_arrays_unchanged(self, operands):
        for operand, made in operands:
            if isinstance(made, np.ndarray) and made.dtype != object:
                before = operand.made_of(VALUES)
                assert np.array_equal(np.asarray(made), np.asarray(before)), "a plain array has changed"

    def _require_all_same(self, pairs):
        for actual, expected in pairs:
            np.testing.assert_allclose(
                self.value(actual), expected, 1e-9, 1e-12, err_msg="an operand differs afterwards"
            )

    def _require_same(self, actual, expected):
        if isinstance(expected, list | tuple):
            assert type(actual) is type(expected) and len(actual) == len(expected), "another kind of sequence"
            for pair in zip(actual, expected, strict=True):
                self._require_same(*pair)
        elif expected is None:
            assert actual is None
        else:
            values, wanted = self.value(actual), np.asarray(self.value(expected), float)
            assert values.shape == wanted.shape, f"the shape {values.shape} for {wanted.shape}"
            if np.ma.is_masked(expected) and not np.ma.isMaskedArray(actual):  # numpy.ma hides 1 / 0 and empty sums.
                wanted = np.where(np.ma.getmask(expected), values, wanted)
            values = np.where(np.isnan(wanted) & (values == 0) & self.divides, np.nan, values)
            np.testing.assert_allclose(values, wanted, 1e-9, 1e-12)


def _has_expression(value):
    if isinstance(value, list | tuple):
        return any(map(_has_expression, value))
    return isinstance(value, Operand) and value.kind in ("expression", "transposed")


def _call(function, arguments, keywords, entries):
    """What it gives or raises, and each operand with what was made of it."""
    operands = []

    def make(value):
        if isinstance(value, Operand):
            operands.append((value, value.made_of(entries)))
            return operands[-1][1]
        return type(value)(map(make, value)) if isinstance(value, list | tuple) else value

    positional, named = make(arguments), {name: make(value) for name, value in keywords.items()}
    try:
        return function(*positional, **named), operands
    except Exception as error:
        return error, operands
