"""Loads the compiled module, and with it the wheel's own BLAS."""

import os
from collections.abc import Iterator
from contextlib import contextmanager

import numpy  # noqa: F401 - First, so that its BLAS reads the user's setting.

__all__ = ["core"]


@contextmanager
def _one_blas_thread() -> Iterator[None]:
    """eipa has threads of its own, and BLAS's only get in their way. OpenBLAS starts them as it is loaded."""
    name = "OPENBLAS_NUM_THREADS"
    # A build from source uses the system's BLAS, which others may share.
    if not os.path.isdir(os.path.dirname(__file__) + ".libs"):
        yield
        return
    given = os.environ.get(name)
    os.environ[name] = "1"
    try:
        yield
    finally:
        if given is None:
            del os.environ[name]
        else:
            os.environ[name] = given


with _one_blas_thread():
    from eipa import _core as core
