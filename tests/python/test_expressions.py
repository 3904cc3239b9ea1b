"""An expression's value must be what NumPy computes from the same numbers."""

import copy
import math

import numpy as np
import pytest
from differential import as_variables
from scipy import sparse, special

import eipa

RANDOM = np.random.default_rng(1)
V, M, T = (RANDOM.uniform(0.1, 0.9, shape) for shape in ((4,), (3, 4), (2, 3, 4)))
A = np.array([[1, 0, -2, 0], [0, 0, 0, 0], [3, 4, 0, 5]])

UFUNCS = """negative positive absolute fabs sqrt cbrt square reciprocal exp exp2 expm1 log log2 log10 log1p sin cos tan
    arcsin arccos arctan sinh cosh tanh arcsinh arctanh floor ceil trunc sign deg2rad degrees conj""".split()
BINARY_UFUNCS = """add subtract multiply divide power float_power arctan2 hypot minimum maximum fmin fmax copysign fmod
    remainder floor_divide logaddexp less less_equal greater greater_equal equal not_equal""".split()
FORMULAS = [
    *(f"np.{name}(m)" for name in UFUNCS),
    *(f"np.{name}({a}, {b})" for name in BINARY_UFUNCS for a, b in (("m", "v"), ("M", "v"), ("m", "0.3"))),
    *(f"special.{name}(m)" for name in "erf erfc gamma gammaln expit logit ndtr".split()),
    *"""
    np.arccosh(1 + v); special.expit(2000 * v - 1000); -v % 0.3; 2 // v; 2**v; v**3; 1 - v; 1 / v; +v; abs(v - 0.5)
    [1, 2, 3, 4] * v; np.float32(2) * v; np.arange(8)[::2] - v; v[:, None] * v; v[0] * M; True * v; v[:0] + 1
    v[-1]; v[::-1]; m[1:, ::2]; m[[0, 2], [1, 3]]; m[M > 0.5]; t[..., None, 1]; m.T; t.transpose(2, 0, 1)
    m.reshape(2, -1); m.reshape((4, 3), order="F"); m.T.ravel(); m.flatten("F"); m[None].squeeze(); sum(m)
    t.sum(); t.sum(1); t.sum((0, -1), keepdims=True); np.sum(m, axis=-1); m[:0].sum(0); m[:, :0].prod(1); v[0].sum()
    t.mean(); t.mean((0, 2)); t.prod(0); t.min(2); t.max(); t.cumsum(); t.cumsum(1); np.cumprod(t, -1); m[:0].mean(1)
    np.add.reduce(t); np.multiply.accumulate(m, axis=1); np.subtract.outer(v, M); np.subtract.reduce(v)
    v @ v; m @ v; M @ v; v @ M.T; m @ m.T; t @ V; V[:3] @ t; T @ m.T; t @ t.transpose(0, 2, 1); A @ v; A[:, :0] @ v[:0]
    np.var(t); np.var(m, 1, ddof=1); np.std(m, 0, keepdims=True); m.clip(0.3, 0.6); v - np.ma.array(V)
    (np.ma.masked_less(V, 0.5) * v).sum(); v * (np.ma.array(V) - v)
    np.convolve(v, [1, 2]); np.convolve([1, 2, 3], v, "valid"); np.convolve(m.ravel(), v, "same"); np.convolve(v, v, "same")
    v.dot(V); np.dot(t, m.T); np.dot(2, v); np.dot(t, T.transpose(0, 2, 1)); np.inner(t, M); np.vdot(m, M)
    np.outer(v, M); np.tensordot(t, M); np.tensordot(t, t, ([0, 2], [0, 2])); np.kron(np.eye(2), m); np.kron(v, M)
    np.cross(m.T, [1, 2, 3]); np.trace(m, 1); np.polyval([3, 0, 1], v); np.polyval(v, M)
    np.einsum("ij,j", m, v); np.einsum("ii", m[:, :3]); np.einsum("bij,ij,j->jb", t, M, v); np.einsum("ji", m)
    np.linalg.norm(m); np.linalg.norm(m, axis=0); np.linalg.norm(v, 1); np.linalg.norm(m, 3, 1); np.linalg.norm(v, np.inf)
    np.diff(v); np.diff(t, 2, axis=1); np.diff(m, prepend=0, append=M[:, :1]); np.diff(V, prepend=v[0])
    trapezoid(v); trapezoid(m, dx=0.1, axis=0); trapezoid(m, V); trapezoid(M, m, axis=0)
    np.concatenate([[0], v, V]); np.stack([v, 2 * v], 1); np.stack([v[0], 1]); np.vstack((m, V)); np.hstack([v[0], 2, v])
    np.block([[m, np.ones((3, 1), int)], [v, 7]]); np.append(v, 1); np.insert([1.0, 2], 1, v[0]); np.delete(v, 1)
    np.roll(m, 1, 0); np.flip(m); np.tile(v, (2, 2)); np.repeat(v, 2); np.diag(v); np.triu(m); np.split(v, 2)[1]
    np.pad(m, 1); np.pad(v, (1, 2), constant_values=3); np.pad(m, 2, "reflect"); np.pad(v, 1, "edge"); np.take(m, [5, 1])
    np.broadcast_to(v, (2, 4)); np.moveaxis(t, 0, -1); np.zeros_like(m); np.ones_like(v); np.full_like(v, 3, shape=2)
    np.where(m > 0.5, m, -v); np.where(M > 0.5, 0, v); np.where(m - m[0, 0], 1, 2); np.clip(m, 0.3, v); (m > v) * m
    (m > 0.3) & (m < 0.6); (m < 0.3) | (V > 0.6); ~(m <= v); (M > 0.5) & (m < 0.7); np.bincount([2, 0, 2, 4], v, 6)
    np.array([v[1], -np.sin(v[0])]) * v[2:]; v[:2] + [v[3], 1]; np.sum([v, v]); np.sum(np.asarray(m)); np.r_[0, v] * v[0]
    """.replace("\n", ";").split(";"),
]


@pytest.fixture(scope="module")
def fixed():
    return as_variables(V, M, T)


@pytest.mark.parametrize("formula", [formula.strip() for formula in FORMULAS if formula.strip()])
def test_a_formula_has_numpys_value(fixed, formula):
    result, v, m, t = fixed
    names = globals() | {"special": special, "trapezoid": getattr(np, "trapezoid", None) or np.trapz}
    expected = np.asarray(eval(formula, names, {"v": V, "m": M, "t": T}), float)
    expression = eval(formula, names, {"v": v, "m": m, "t": t})
    assert isinstance(expression, eipa.Expression)
    assert expression.shape == expected.shape
    np.testing.assert_allclose(result[expression], expected, rtol=1e-12, atol=1e-300)


@pytest.mark.parametrize("kind", ["csr_array", "csc_matrix", "coo_array", "dia_matrix", "lil_array", "dok_array"])
def test_sparse_matrices_multiply_from_both_sides(fixed, kind):
    result, v, m, _ = fixed
    matrix = getattr(sparse, kind)(A)
    for product, expected in [
        (matrix @ v, A @ V),
        (matrix @ m.T, A @ M.T),
        (v[:3] @ matrix, V[:3] @ A),
        (m.T @ matrix, M.T @ A),
    ]:
        assert product.shape == expected.shape
        np.testing.assert_allclose(result[product], expected)


def test_entries_may_be_assigned_and_scattered(fixed):
    result, v, m, _ = fixed

    def fill(v, m):
        r = np.zeros_like(m)
        r[0] = v
        r[1:, 1:] += m[:2, :3] ** 2
        r[2, 0] = 7
        for row in r:
            row *= v
        inner, corner = r[:, 1:-1], r[0, 0]
        inner -= m[:, :2]
        for own in (copy.copy(r), r.clip(None, 9)):
            own += 1
        corner += 1  # A single entry is a copy.
        np.add.at(r, ([1, 1, 2], [0, 0, 3]), v[:3])
        np.subtract.at(r, 0, 1)
        return r

    np.testing.assert_allclose(result[fill(v, m)], fill(V, M))


def test_a_relation_keeps_the_operands_that_it_was_given(fixed):
    result, v, _, _ = fixed
    side, body = np.ones(4), v.copy()
    relation = body <= side
    side[:], body[:] = 0, 5
    assert result[relation].tolist() == [1, 1, 1, 1]


@pytest.mark.parametrize("name", ["positive", "sin", "erf", "power", "add"])
def test_a_users_ufunc_is_not_taken_for_its_namesake(fixed, name):
    class Namesake:  # Only C can make a ufunc with a name of its choice, as Numba does.
        __name__ = name

    v = fixed[1]
    operands = (v, 2) if name in ("power", "add") else (v,)
    for method in ("__call__", "reduce"):
        with pytest.raises(TypeError, match=f"not this {name}"):
            v.__array_ufunc__(Namesake(), method, *operands)


def test_a_remainder_is_numpys_where_the_quotient_rounds_to_a_whole_number():
    result, one = as_variables(np.array(1.0))
    assert (result[one // 0.1], result[one % 0.1]) == (1 // 0.1, 1 % 0.1)


def test_a_solve_passes_through_the_composites_that_test_for_nan():
    model = eipa.Model()
    x = model.variables(3, start=[-2, 2, 3])
    gaps = [np.fmax(np.sqrt(x[0]), x[0]) + 1, np.fmin(x[1], 9) - np.sign(x[1]), np.logaddexp(x[2], x[2] % 9) - 2]
    model.minimize(sum(gap**2 for gap in gaps))
    result = model.solve()
    assert result.status == "solved" and result[x] == pytest.approx([-1, 1, 2 - math.log(2)], abs=1e-6)


def test_the_derivatives_of_a_composite_have_no_kink_where_its_operands_tie():
    model = eipa.Model()
    x = model.variable(start=0)
    model.minimize(np.logaddexp(x, -x))  # log(2 cosh x), whose second derivative at 0 is 1.
    assert model.sensitivity(model.solve()).covariance(x) == pytest.approx(1)


@pytest.mark.parametrize(
    ("formula", "kind", "words"),
    [
        ("v + np.ones(3)", ValueError, r"\(4,\) and \(3,\)"),
        ("m == t[:, 0]", ValueError, r"\(3, 4\) and \(2, 4\)"),
        ("m @ m", ValueError, r"\(3, 4\) and \(3, 4\)"),
        ("sparse.eye(3) @ v", ValueError, r"\(3, 3\) and \(4,\)"),
        ("v + [v, v[0]]", ValueError, r"\(4,\) and \(\)"),
        ("m.sum(2)", ValueError, "axis 2"),
        ("v[4]", IndexError, "out of bounds"),
        ("0 <= v[0] <= 1", TypeError, "lower=1, upper=2"),
        ("max(v[0], 0)", TypeError, "numpy.maximum"),
        ("math.sin(v[0])", TypeError, "NumPy's functions"),
        ("np.asarray(v, float)", TypeError, "no number"),
        ("np.zeros(4).__iadd__(v)", TypeError, "zeros_like"),
        ("np.concatenate([v], 0, np.zeros(4))", TypeError, "no out"),
        ("np.sort(v)", TypeError, "numpy.sort"),
        ("np.isnan(v)", TypeError, "isnan"),
        ("np.concatenate([v, v], dtype=np.float32)", TypeError, "real numbers"),
        ("np.pad(v, 1, 'mean')", TypeError, "copies entries"),
        ("v * 1j", TypeError, "complex"),
        ("v + None", TypeError, "None"),
        ("v + '1'", TypeError, "real numbers"),
        ("sparse.csr_array(A) * v", TypeError, "@"),
        ("v.__setitem__(0, 1)", eipa.ModelError, "in place"),
        ("v[1:].__iadd__(1)", eipa.ModelError, "in place"),
        ("(v >= 0).__setitem__(0, v[0] >= 5)", eipa.ModelError, "comparisons in place"),
        ("(v >= 0)[:2].__setitem__(0, 0)", eipa.ModelError, "comparisons in place"),
        ("np.add.at(v >= 0, 0, 1)", eipa.ModelError, "comparisons in place"),
        ("v[v > 0]", TypeError, "no index"),
        ("np.roll(v, v[0])", TypeError, "other setting"),
        ("m.T.ravel('K')", TypeError, "'C' or 'F'"),
        ("np.full_like(v, 2.5, int)", TypeError, "dtype"),
        ("v + [1, 2, 3, None]", TypeError, "None"),
        ("m[:1] + [np.ma.masked_less(V, V[1] + 0.01)]", TypeError, "masked"),
        ("np.ma.logical_and(V, v)", TypeError, "numpy.ma"),
        ("np.asmatrix(A) @ v", TypeError, r"asarray\(matrix\)"),
        ("np.concatenate([v, np.asarray(eipa.Model().variables(2))])", eipa.ModelError, "another model"),
        ("np.pad(v, 1, constant_values=eipa.Model().variable())", eipa.ModelError, "another model"),
        ("v.copy().__iadd__(m)", ValueError, r"\(3, 4\).*\(4,\)"),
        ("v - np.ma.masked_less(V, V[1] + 0.01)", ValueError, "masked"),
        ("v <= np.ma.masked_less(V, V[1] + 0.01)", ValueError, "masked"),
        ("sparse.csr_matrix(A).todense() * v", TypeError, "use @"),
        ("setattr(v, 'value', 5)", AttributeError, "value"),
        ("v + eipa.Model().variable()", eipa.ModelError, "another model"),
    ],
)
@pytest.mark.filterwarnings("ignore::PendingDeprecationWarning")  # Of numpy.matrix.
def test_a_mistake_is_explained(fixed, formula, kind, words):
    _, v, m, t = fixed
    with pytest.raises(kind, match=words):
        eval(formula, globals() | {"math": math}, {"v": v, "m": m, "t": t})
