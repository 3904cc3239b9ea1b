"""Who is asking an expression for its entries. Some libraries have no hook by which to hand an operation over."""

import sys
from types import FrameType

from eipa._labels import Labels, for_each_axis, is_pandas, labels_of, matched, require_one_order


def _frames_in(package: str) -> list[FrameType]:
    """The package's calls that led to the method of an expression, from the innermost."""
    frames = []
    frame: FrameType | None = sys._getframe(2).f_back  # The method may have no caller in Python.
    while frame and str(frame.f_globals.get("__name__")).startswith(package):
        frames.append(frame)
        frame = frame.f_back
    return frames


def is_called_from(package: str) -> bool:
    return bool(_frames_in(package))


def check_masked_call(labels: Labels) -> None:
    """A masked array's arithmetic is right for objects, but drops labels. Some of numpy.ma, as logical_and, is wrong."""
    frames = _frames_in("numpy.ma.")
    if frames and (any(labels) or frames[-1].f_code.co_name not in ("__add__", "__sub__", "__mul__")):
        raise TypeError("numpy.ma does not take this expression; use the masked array's filled() or compressed()")


def check_pandas_call(labels: Labels, ndim: int) -> bool:
    """pandas takes an expression by position in `table @ x`, `table.mul(x)`, `table["a"] = x` and the like.

    Compares the labels if pandas called the function that asks. Returns whether to hand over whole rows, whose sum in
    `series @ x` keeps the columns' labels.
    """
    for frame in _frames_in("pandas."):
        # What is being constructed has no axes yet, but is given them.
        table = frame.f_locals.get("self") if frame.f_code.co_name != "__init__" else None
        if frame.f_code.co_name == "dot":
            rows, *columns = for_each_axis(labels, ndim)
            if ndim > 2 or (any(columns) and len(labels_of(table)) > 1):
                raise TypeError("pandas' @ would drop this expression's labels: use numpy.dot(table, expression)")
            matched(labels_of(table)[-1:], (rows,))
            return any(columns)
        given = [frame.f_locals.get(name) for name in ("index", "columns")]
        axes = (
            table.axes
            if is_pandas(table)
            else [each for each in given if isinstance(each, sys.modules["pandas"].Index)]
        )
        require_one_order(labels, axes)
    return False
