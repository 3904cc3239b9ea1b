"""NumPy's other functions do not ask an expression first, and mostly take it for an array of objects."""

import importlib
import inspect
import itertools
import re

import numpy as np
import pytest
from differential import Operand, Trials

from eipa._expression import FUNCTIONS

SERIES = "polynomial chebyshev legendre laguerre hermite hermite_e".split()
MODULES = ["numpy", *(f"numpy.{name}" for name in "linalg fft ma lib.scimath lib.stride_tricks".split())]
MODULES += [f"numpy.polynomial.{name}" for name in SERIES]
# They work on files or settings, print, or give no numbers.
NO_ARITHMETIC = tuple("save load from gen set show info test print empty mintypecode min_scalar_type bmat".split())
NO_ARITHMETIC += ("ndenumerate", "clump_", "notmasked_contiguous", "flatnotmasked_contiguous")

V, M = np.array([5, 6, 8]), np.arange(5, 14).reshape(3, 3)
ARGUMENTS = [
    *((Operand(places),) for places in (V[0], V, M)),
    *((Operand(a), Operand(b, kind)) for a in (V, M) for b in (V[::-1], M) for kind in ("expression", "array")),
    *((Operand(a, "array"), Operand(b)) for a in (V, M) for b in (V[0], V, M)),
    *((Operand(places), setting) for places in (V, M) for setting in (0, 2, [0, 2])),
    *((Operand(V), Operand(V[::-1]), Operand(M, kind)) for kind in ("expression", "array")),
    (Operand(V, "array"), [0, 1, 2], Operand(V)),
    (Operand(V, "array"), [True, False, True], Operand(V)),
    ([Operand(V), Operand(V[::-1])],),
    (2, Operand(V[0])),
]


@pytest.mark.slow
@pytest.mark.parametrize("module", MODULES)
def test_none_gives_a_wrong_value(module):
    trials, package = Trials(module), importlib.import_module(module)
    for name, function in list(vars(package).items()):
        if inspect.isclass(function) or not callable(function) or name.startswith(("_", *NO_ARITHMETIC)):
            continue
        if isinstance(function, np.ufunc) or function in FUNCTIONS:
            continue
        for arguments in ARGUMENTS:
            trials.compare(function, *arguments, refusals=Exception)
    assert not trials.faults, "\n".join(trials.faults[:4])


@pytest.mark.parametrize("series", SERIES)
def test_a_table_of_coefficients_is_evaluated_at_every_point(series):
    trials = Trials(series)
    (evaluate,) = (f for name, f in vars(getattr(np.polynomial, series)).items() if re.fullmatch("[a-z]+val", name))
    for points, table, tensor in itertools.product((V[0], V, M), (V, M[:1], M[:2], M), (True, False)):
        trials.compare(evaluate, Operand(points), Operand(table, "array"), tensor=tensor)
    assert not trials.faults and trials.agreements == 24
