"""Whatever of NumPy takes an expression gives NumPy's values and shape, or a TypeError.

The calls are drawn from NumPy's own signatures. A function that eipa learns fails here until `arguments_for` has each
of its parameters.
"""

import inspect
import operator
import os

import numpy as np
import pytest
from differential import SHAPES, VALUES, Operand, Trials
from scipy import special

import eipa
from eipa._expression import COMPOSITE_UFUNCS, FUNCTIONS, UFUNC_METHODS

DRAWS = int(os.environ.get("EIPA_NUMPY_DRAWS", 120))  # Raise it for a longer search.
AXES = [None, 0, 0, 1, -1, -1, -2, 2, 3, (), (0,), (0, 1), (-1, 0), (0, 0), (0, 1, 2), np.int64(0), 1.0]
NEW_SHAPES = [(), -1, 3, (3,), (9,), (3, 3), (3, -1), (1, -1), (2, 3, 3), (0, 3), [3, 1]]
PLACES = [0, -1, 2, 5, [0], [2, 0, 0], [], np.array([[0, 1], [-1, 2]]), np.array([[0], [2], [1]]), np.array([1, 0])]
MASKS = [True, False, np.array([True, False, True]), np.eye(3, dtype=bool)]
KEYS = [
    *PLACES,
    *MASKS,
    *(np.s_[:], np.s_[1:], np.s_[::-1], np.s_[...], np.s_[None], np.s_[()], np.s_[:, 0], np.s_[..., None, 1:]),
    *(np.s_[[0, 1], [2, 2]], np.s_[0, 1], np.s_[:0]),
]
SUBSCRIPTS = """i ij ji ii ii->i ij->ji ij-> ij->j i,i i,j ij,j ij,jk ij,ij->i bij,j->ib ,i i,ij,j Ba,a ...i,i i->ii i->j
    ij,jk->ki i,i->i""".split()
SETTINGS = {
    "axis": AXES,
    "axis1 axis2 source destination": [0, 1, -1, -2, 2],
    "axes": [None, 0, 1, 2, -1, (0, 1), (1, 0), (-1, 0), (2, 0, 1), ([0, 1], [1, 0]), ([], [])],
    "axisa axisb axisc": [-1, 0],
    "keepdims copy subok sparse": [True, False],
    "dtype": [None, None, float, np.float32, int, bool, complex],
    "order": ["C", "F", "A", "K"],
    "casting": ["same_kind", "unsafe"],
    "where": MASKS,
    "initial mean": [0, 2.5],
    "ddof correction": [0, 1, 0.5, 7],
    "shape newshape": NEW_SHAPES,
    "device like": [None],
    "k offset n shift minlength": [0, 1, 2, -1, 5],
    "repeats reps indices_or_sections": [0, 1, 3, [1, 2], [2, 0, 1]],
    "indices obj": [*PLACES, slice(1, None)],
    "pad_width": [0, 1, 4, (1, 2), ((0, 1), (2, 0))],
    "indexing": ["xy", "ij"],
    "ord": [None, "fro", "nuc", 0, 0.5, 1, 2, 3, -1, np.inf, -np.inf],
    "optimize": [False, True],
}
MODES = {
    np.pad: ["constant", "constant", "edge", "reflect", "symmetric", "wrap", "mean", "maximum", "linear_ramp"],
    np.take: ["raise", "wrap", "clip"],
    np.convolve: ["full", "same", "valid", "other"],
}
OPERANDS = """a b m v x y p A arr ary array prototype values weights condition fill_value prepend append dx a_min a_max min
    max other constant_values""".split()
# NumPy 2.2 has no signature for those that are written in C, and hides some arguments in **kwargs.
SIGNATURES = {
    np.bincount: lambda places, /, weights, minlength=0: 0,
    np.concatenate: lambda arrays, /, axis=0, out=None, *, dtype=None, casting=None: 0,
    np.dot: lambda a, b, out=None: 0,
    np.einsum: lambda subscripts, *operands, out=None, optimize=False, dtype=None, order=None: 0,
    np.empty_like: lambda prototype, /, dtype=None, order=None, subok=None, shape=None: 0,
    np.inner: lambda a, b, /: 0,
    np.pad: lambda array, pad_width, mode=None, *, constant_values=0: 0,
    np.vdot: lambda a, b, /: 0,
    np.where: lambda condition, x, y, /: 0,
    np.reshape: lambda a, /, shape, order=None, *, copy=None: 0,
    np.clip: lambda a, a_min, a_max, out=None, *, dtype=None, where=None: 0,
}


def dense(operand):
    """For a call that NumPy may keep for itself. It would take a sparse matrix for a single object."""
    return Operand(operand.places, "array") if operand.kind == "sparse" else operand


def argument_for(trials, function, name, shapes):
    choose = trials.random.choice
    if name in OPERANDS:
        operand = trials.operand(shapes)
        if function is np.insert and operand.kind == "integers":  # NumPy would round what is inserted.
            operand.kind = "array"
        return dense(operand) if function is np.pad else operand
    if name in ("arrays", "tup"):
        parts = [dense(trials.operand(shapes)) for _ in range(choose([1, 2, 3]))]
        return choose(
            [parts, parts, tuple(parts), [parts, parts] if function is np.block else parts, trials.operand(shapes)]
        )
    if name == "out":
        # Without axes, it crashes NumPy 2.2's own cumsum.
        return choose([None, trials.operand([shape or (1,) for shape in shapes] + [(6,)], "array")])
    if name != "optimize" and trials.random.random() < 0.03:
        return trials.operand([(), (3,)], "expression")
    special_cases = {
        "mode": MODES.get(function),
        "subscripts": SUBSCRIPTS,
        "places": [[2, 0, 2], [0], [], [1, -1, 0], [0.5] * 3],
    }
    pools = {each: pool for names, pool in SETTINGS.items() for each in names.split()} | special_cases
    return choose(pools[name])


def arguments_for(trials, function, signature):
    """Some of the optional ones, each by position or by name."""
    shapes = trials.random.choice([SHAPES, [trials.random.choice(SHAPES)], [(3,), (3, 3), ()]])
    parameters = list(inspect.signature(signature).parameters.values())
    by_position = trials.random.choice([0, 1, 2, 2, trials.random.randrange(len(parameters) + 1)])
    positional, named = [], {}
    for k, parameter in enumerate(parameters):
        if parameter.kind == parameter.VAR_POSITIONAL:
            count = positional[0].count(",") + 1 if function is np.einsum and isinstance(positional[0], str) else 2
            positional += [trials.operand(shapes) for _ in range(count)]
        elif parameter.kind != parameter.VAR_KEYWORD:
            value = argument_for(trials, function, parameter.name, shapes)
            is_first = parameter.kind == parameter.POSITIONAL_ONLY or parameter.name == "subscripts"
            if is_first or (k < by_position and parameter.kind != parameter.KEYWORD_ONLY):
                positional.append(value)
            elif parameter.default is parameter.empty or trials.random.random() < 1.2 / len(parameters):
                named[parameter.name] = value
    return positional, named


def assert_agreement(trials, least=3):
    assert not trials.faults, "\n".join(trials.faults[:4])
    assert trials.agreements >= least


@pytest.mark.parametrize("function", FUNCTIONS, ids=lambda function: function.__name__)
def test_a_function(function):
    trials = Trials(function.__name__)
    call = (lambda *a, **k: np.shape(np.empty_like(*a, **k))) if function is np.empty_like else function
    for _ in range(DRAWS * (4 if function is np.take_along_axis else 1)):  # Few of its draws fit together.
        positional, named = arguments_for(trials, function, SIGNATURES.get(function, function))
        trials.compare(call, *positional, **named)
    assert_agreement(trials)


METHODS = {
    "T ndim shape size": None,
    "copy flatten ravel": lambda a, /, order=None: 0,
    "reshape": lambda a, shape, /, *, order=None: 0,
    "squeeze": lambda a, /, axis=None: 0,
    "transpose": lambda a, axes, /: 0,
    "sum prod mean": lambda a, /, axis=None, dtype=None, out=None, keepdims=None, *, where=None, initial=None: 0,
    "var std": lambda a, /, axis=None, dtype=None, out=None, ddof=None, keepdims=None: 0,
    "min max": lambda a, /, axis=None, out=None, keepdims=None, initial=None, where=None: 0,
    "cumsum": lambda a, /, axis=None, dtype=None, out=None: 0,
    "clip": lambda a, /, min=None, max=None, out=None: 0,
    "dot": lambda a, other, /, out=None: 0,
}


@pytest.mark.parametrize("name", [name for name in dir(eipa.Expression) if not name.startswith("_")])
def test_a_method(name):
    (signature,) = (signature for names, signature in METHODS.items() if name in names.split())
    trials = Trials(name)
    for _ in range(DRAWS):
        if signature is None:
            trials.compare(operator.attrgetter(name), trials.operand())
            continue
        (first, *positional), named = arguments_for(trials, None, signature)
        first.kind = trials.random.choice(["expression", "transposed"])
        trials.compare(lambda a, *rest, **keywords: getattr(a, name)(*rest, **keywords), first, *positional, **named)
    assert_agreement(trials)


LOGICAL = {"and": np.logical_and, "or": np.logical_or, "invert": np.logical_not}


def on_truths(function):
    """NumPy's bitwise operations take no real numbers."""
    return lambda *operands, **keywords: function(*(np.not_equal(each, 0) for each in operands), **keywords)


OPERATORS = [name for name in vars(eipa.Expression) if inspect.isbuiltin(vars(operator).get(name))]


@pytest.mark.parametrize("name", OPERATORS)
def test_an_operator(name):
    trials, function = Trials(name), getattr(operator, name)
    for _ in range(DRAWS):
        a, b, key = trials.operand(), trials.operand(), trials.random.choice(KEYS)
        if name in ("__getitem__", "__setitem__"):
            a.kind = "expression"
            key = Operand(np.arange(3)) if trials.random.random() < 0.03 else key
            b.kind = "array" if b.kind == "list" else b.kind  # Only an array may have spare axes of length 1.
            trials.compare(function, a, key, *([b] if name == "__setitem__" else []))
        elif name in ("__neg__", "__pos__", "__abs__"):
            trials.compare(function, a)
        elif name == "__invert__":
            trials.compare(on_truths(function), a)
        elif name in ("__and__", "__or__", "__iand__", "__ior__"):
            a.kind = "expression" if "i" in name else a.kind
            b.places = b.places if "i" not in name else a.places[..., ::-1] if a.places.ndim else a.places
            trials.compare(on_truths(function), a, b)
        else:
            if name.startswith("__i"):
                a.kind = "expression" if a.kind not in ("array", "transposed") else a.kind
                a.places = a.places if a.places.ndim else a.places[None]  # A single expression is as NumPy's scalars.
                trials.compare(lambda a, key=key: function(a, a[key]), Operand(a.places))  # The operands overlap.
            trials.compare(function, a, b)
    assert_agreement(trials)


def takes_expressions(ufunc):
    try:
        ufunc(*[eipa.Model().variables((2, 2))] * ufunc.nin)
    except TypeError:
        return False
    return True


UFUNCS = {
    f"{module.__name__}.{ufunc.__name__}": ufunc
    for module in (np, special)
    for ufunc in vars(module).values()
    if isinstance(ufunc, np.ufunc) and takes_expressions(ufunc)
}
BITWISE = (np.bitwise_and, np.bitwise_or, np.invert)


def test_every_composite_is_among_the_ufuncs():
    assert {name for name in COMPOSITE_UFUNCS if hasattr(np, name) or hasattr(special, name)} <= {
        ufunc.__name__ for ufunc in UFUNCS.values()
    }
    assert set(UFUNC_METHODS) == {"reduce", "accumulate", "outer", "at"}


@pytest.mark.parametrize("name", UFUNCS)
def test_a_ufunc(name):
    ufunc, trials = UFUNCS[name], Trials(name)
    for _ in range(DRAWS // 3):
        operands = [trials.operand() for _ in range(ufunc.nin)]
        setting = trials.random.choice([None] * 12 + ["out", "where", "dtype", "order", "axis"])
        if setting == "where" and name.startswith("scipy"):  # SciPy 1.17's own loops then write out of bounds.
            operands = [trials.operand(kind="expression")]
        named = {setting: argument_for(trials, ufunc, setting, SHAPES)} if setting else {}
        if "out" in named and trials.random.random() < 0.5:
            operands.append(named.pop("out"))
        trials.compare(
            on_truths(ufunc) if ufunc in BITWISE else ufunc,
            *operands[: ufunc.nin if ufunc in BITWISE else None],
            **named,
        )
    assert_agreement(trials)


@pytest.mark.parametrize(
    "name", [name for name, ufunc in UFUNCS.items() if ufunc not in BITWISE and not ufunc.signature]
)
def test_a_ufunc_at_the_edges_of_its_domain(name):
    ufunc, trials = UFUNCS[name], Trials(name)
    every = Operand(np.arange(len(VALUES)))
    trials.compare(ufunc, *(every, Operand(every.places[:, None]))[: ufunc.nin])
    for number in [np.nan, np.inf, -np.inf, 0.0, 0.1, 800.0, -800.0]:
        if ufunc is special.gammaln and number == -np.inf:
            continue  # SciPy and C differ on the sign of that infinity.
        trials.compare(lambda a, b=number: ufunc(*[np.full_like(a, b)] * ufunc.nin), every)
        if ufunc.nin == 2:
            trials.compare(ufunc, every, number)
            trials.compare(ufunc, number, every)
    assert_agreement(trials)


@pytest.mark.parametrize("name", [name for name, ufunc in UFUNCS.items() if ufunc.nin == 2 and ufunc not in BITWISE])
def test_a_ufuncs_methods(name):
    ufunc, trials = UFUNCS[name], Trials(name)
    signatures = {
        "reduce": lambda array, /, axis=0, dtype=None, out=None, keepdims=False, initial=0, where=True: 0,
        "accumulate": lambda array, /, axis=0, dtype=None, out=None: 0,
        "reduceat": lambda array, indices, /, axis=0: 0,
        "outer": lambda a, b, /, *, out=None, where=True, dtype=None: 0,
    }
    if ufunc in (np.power, np.arctan2):  # With AVX-512, NumPy 2.2 gives 4 for power.reduce([2.0, 3, 2]).
        del signatures["reduce"]
    for _ in range(DRAWS // 6):
        for method, signature in signatures.items():
            positional, named = arguments_for(trials, ufunc, signature)
            trials.compare(getattr(ufunc, method), *positional, **named)
        trials.compare(ufunc.at, trials.operand(), trials.random.choice(KEYS), trials.operand([(), (3,)]))
    assert_agreement(trials, 0 if ufunc.signature else 3)
