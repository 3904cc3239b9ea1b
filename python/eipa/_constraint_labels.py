"""Constraints that keep their pandas labels, for `Model.set_bounds` to compare."""

from typing import Any

from eipa._labels import Labels, after_indexing
from eipa._result import Constraint


class LabelledConstraint(Constraint):
    _axis_labels: Labels = ()

    def __init__(self, constraint: Constraint, labels: Labels) -> None:
        vars(self).update(vars(constraint))
        self._axis_labels = labels

    def __getitem__(self, key: Any) -> Constraint:
        return with_labels(super().__getitem__(key), after_indexing(self._axis_labels, self.shape, key))


def with_labels(constraint: Constraint, labels: Labels) -> Constraint:
    return LabelledConstraint(constraint, labels) if any(labels) else constraint
