"""The solver needs one pattern for a whole run, and SciPy's users return a new matrix at each call."""

from typing import Any

import numpy as np

from eipa._arrays import Array, Indices, Pattern, is_sparse, numbers, require_shape, shaped

SMALL_MATRIX = 400
"""Up to so many entries, zeros cost less than a restart."""


class Outgrown(Exception):
    """A matrix had a nonzero outside the pattern. The pattern now holds it, and the solver must start anew."""


class GrowingPattern:
    """The positions of all the entries that some matrices of one shape have had."""

    def __init__(self, shape: tuple[int, int], what: str, is_symmetric: bool = False) -> None:
        self._shape = shape
        self._what = what
        self._is_symmetric = is_symmetric  # Then only the lower triangle is read.
        # row * columns + column, in order. With none, the solver would never ask for the matrix.
        self._keys: Indices = np.zeros(min(shape[0], 1), np.int64)

    def __len__(self) -> int:
        return len(self._keys)

    @property
    def pattern(self) -> Pattern:
        return np.divmod(self._keys, self._shape[1])

    def include(self, matrix: Any) -> None:
        """A stored zero counts, since it may be something else at another point."""
        keys, _ = self._entries(matrix)
        if self._shape[0] * self._shape[1] <= SMALL_MATRIX and not is_sparse(matrix):
            keys, _ = self._entries(np.ones(self._shape))
        self._keys = np.union1d(self._keys, keys)

    def values_of(self, matrix: Any) -> Array:
        """In the pattern's order. Raises Outgrown."""
        keys, values = self._entries(matrix)
        if np.array_equal(keys, self._keys):
            return values
        places = np.searchsorted(self._keys, keys)
        is_known = np.append(self._keys, -1)[places] == keys
        if np.any(values[~is_known]):
            if not np.isfinite(values).all():  # The solver will back off from this point.
                return np.full(len(self._keys), np.nan)
            self._keys = np.union1d(self._keys, keys)
            raise Outgrown
        return np.bincount(places[is_known], values[is_known], len(self._keys)).astype(np.float64)

    def _entries(self, matrix: Any) -> tuple[Indices, Array]:
        width = self._shape[1]
        if is_sparse(matrix):
            require_shape(matrix.shape, self._shape, self._what)
            stored = matrix.reshape(self._shape).tocoo()
            keys, values = stored.row.astype(np.int64) * width + stored.col, numbers(stored.data, self._what).copy()
        else:
            dense = shaped(matrix, self._shape, self._what).ravel()
            keys = np.flatnonzero(dense)
            values = dense[keys]
        if self._is_symmetric:
            is_lower = keys // width >= keys % width
            return keys[is_lower], values[is_lower]
        return keys, values
