"""Data with labels in one order gives what plain arrays give. In another order it is refused."""

import numpy as np
import pandas as pd
import pytest
from differential import as_variables
from scipy import sparse  # noqa: F401 - The formulas use it.
from test_numpy import BITWISE, UFUNCS

import eipa

SOURCES, HOURS = ["coal", "gas", "wind", "sun"], [6, 12, 18]
RANDOM = np.random.default_rng(2)
PRICE, TAX = (pd.Series(RANDOM.uniform(0.1, 0.9, 4), SOURCES) for _ in range(2))
YIELD, LOSS = (pd.DataFrame(RANDOM.uniform(0.1, 0.9, (3, 4)), HOURS, SOURCES) for _ in range(2))
V, M = RANDOM.uniform(0.1, 0.9, 4), RANDOM.uniform(0.1, 0.9, (3, 4))
HOURLY = YIELD["gas"]
OTHER_ORDER = ["gas", "sun", "wind", "coal"]

# e and E are a vector and a matrix that have met a Series and a DataFrame. s and S are a second Series and DataFrame.
FORMULAS = [
    *(f"{a} {sign} {b}" for sign in "+ - * / // % ** @ == != < <= > >=".split() for a, b in ("es", "se", "Es")),
    *(f"{a} {sign} {b}" for sign in "+ * <= ==".split() for a, b in ("ES", "SE", "eS", "Se", "sE")),
    *(
        f"UFUNCS['{name}']({pair})"
        for name, f in UFUNCS.items()
        if f.nin == 2 and f not in BITWISE
        for pair in ("e, s", "s, e")
    ),
    *(f"UFUNCS['{name}'](e) + s" for name, f in UFUNCS.items() if f.nin == 1 and f not in BITWISE),
    *"""
    e + s * v; (e > 0.2) & (s > 0.5); (s > 0.5) | (e > 0.2); ~(e > 0.2) * s; -e + s; +e + s; abs(e) + s; e.copy() + s
    np.where(s > 0.5, e, 0); np.where(v > 0.5, e, s); np.clip(e, s, 1); e.clip(0, s); np.full_like(v, e) + s
    S @ e; e @ S.T; E @ S.T; np.dot(S.T, E) @ s; s @ E.T @ M + e + s; HOURLY @ E + s; (M.T @ E) @ s; (v[:3] @ E) + s; (S * m) @ e; s.dot(e); e.dot(s)
    np.dot(s, e); np.dot(S, e); np.inner(E, s); np.vdot(e, s); np.outer(v, e) + s; np.tensordot(E, S); np.kron(2, e) + s
    np.einsum("ij,j", E, s); np.einsum("ij->ji", E).T + s; np.einsum("ij,i->j", E, v[:3]) + s; np.add.outer(v, e) + s
    (sparse.csr_array(M.T) @ E) + s; (E.T @ sparse.csr_array(M)).T + s; np.polyval([1, 2], e) + s; np.cross(e[:3], s[:3])
    E.sum(0) + s; E.mean(0, keepdims=True) + s; E.T.max(1) + s; np.std(E, 0) + s; np.linalg.norm(E, axis=0) + s
    e.cumsum() + s; np.cumprod(E, 1) + s; np.diff(e) + s[1:]; np.diff(E, axis=0) + s; np.trapezoid(e, s)
    np.trapezoid(E, axis=0) + s; np.bincount((s * 3).astype(int), e)
    e[:] + s; e[:2] + s[:2]; e[1:] + s[1:]; e[::-1] + s[::-1]; e[:2] + (s * v)[:2]; E[1] + s; E[:, 1:] + s[1:]; e[None] + s
    e[s > 0.5]; E[:, s > 0.5]; E[..., s > 0.5]; E[S > 0.5]; E.T[s > 0.5]; E.T + S.T; e[:, None] * S.T; e.ravel() + s
    e.reshape(1, -1) + s; e[None].squeeze() + s; np.flip(E, 0)[0] + s; np.roll(e, 1) + s; np.roll(E, 1, 0) + s
    np.stack([e, s]); np.vstack([s, E]); np.stack([e, v]) + s; np.concatenate([E, S]); np.column_stack([e, s]); v + [e, s]
    np.block([[E, M], [S, M]]); np.append(E, S, 0); np.concatenate([[0], e[:-1]]) + s; np.tile(e, (2, 1)) + s
    np.diag(e) @ s; np.split(E, 3)[0] + s; np.broadcast_to(e, (2, 4)) + s; np.pad(E, ((1, 0), (0, 0))) + s
    e[1:] - e[:-1] + s[1:]; e[:-1] + s[:-1] - e[1:]; np.delete(E, 0, 0) + s; np.take(e, [0, 1, 3]) + s[np.arange(4) != 2]
    assigned(e.copy(), ..., s); assigned(np.zeros_like(v), ..., e) + s; assigned(np.zeros_like(m), 1, e) + s
    assigned(e.copy(), s > 0.5, 0); added(e.copy(), s); added(v.copy(), e) + s; added_at(e.copy(), s)
    """.replace("\n", ";").split(";"),
]


def assigned(target, key, value):
    target[key] = value
    return target


def added(target, value):
    target += value
    return target


def added_at(target, value):
    np.add.at(target, slice(None), value)
    return target


@pytest.fixture(scope="module")
def fixed():
    result, v, m = as_variables(V, M)
    return result, {"v": v, "m": m, "e": PRICE * v, "E": m * YIELD}


@pytest.mark.parametrize("formula", dict.fromkeys(formula.strip() for formula in FORMULAS if formula.strip()))
def test_labels_are_kept_and_compared(fixed, formula):
    result, names = fixed
    plain = {
        "v": V,
        "m": M,
        "e": PRICE.to_numpy() * V,
        "E": M * YIELD.to_numpy(),
        "s": TAX.to_numpy(),
        "S": LOSS.to_numpy(),
    }
    with np.errstate(all="ignore"):
        expected = np.asarray(eval(formula, globals(), plain), float)
    values = result[eval(formula, globals(), names | {"s": TAX, "S": LOSS})]
    assert np.shape(values) == expected.shape
    np.testing.assert_allclose(values, expected, 1e-9)
    with pytest.raises(eipa.ModelError, match="another order"):
        eval(formula, globals(), names | {"s": TAX[OTHER_ORDER], "S": LOSS[OTHER_ORDER]})


@pytest.mark.parametrize(
    "formula",
    [
        "E + LOSS.iloc[::-1]",
        "e + TAX.rename({'sun': 'oil'})",
        "e + TAX.reset_index(drop=True)",
        "e[:2] + TAX[1:3]",
        "e[::-1] + TAX",
        "LOSS @ v + E.sum(1)[::-1]",
        "np.concatenate([e[:2], TAX[2:] * v[2:]]) + TAX[OTHER_ORDER]",
    ],
)
def test_other_labels_are_refused(fixed, formula):
    with pytest.raises(eipa.ModelError, match="reindex"):
        eval(formula, globals(), fixed[1])


@pytest.mark.parametrize(
    "formula",
    [
        "s.add(e)",
        "S.mul(e)",
        "S.T.sub(e, axis=0)",
        "s.where(s > 0.5, e)",
        "S.T.assign(cost=e)",
        "pd.Series(e, s.index)",
        "pd.DataFrame({'tax': s, 'cost': e})",
        "pd.DataFrame(E, S.index, S.columns)",
    ],
)
def test_pandas_own_methods_compare_the_labels(fixed, formula):
    result, names = fixed
    data = {"s": TAX, "S": LOSS}
    expected = eval(formula, globals(), data | {name: result[names[name]] for name in "eE"})
    assert result[eval(formula, globals(), names | data)] == pytest.approx(expected.to_numpy())
    with pytest.raises(eipa.ModelError, match="another order"):
        eval(formula, globals(), names | {"s": TAX[OTHER_ORDER], "S": LOSS[OTHER_ORDER]})


def test_a_product_whose_labels_pandas_would_drop_is_refused(fixed):
    with pytest.raises(TypeError, match="numpy.dot"):
        LOSS.T @ fixed[1]["E"]
    with pytest.raises(TypeError, match="numpy.dot"):
        HOURLY @ np.stack([fixed[1]["E"]] * 3)


@pytest.mark.parametrize(
    "call",
    [
        "model.variables(4, -PRICE, s)",
        "model.variables((3, 4), upper=YIELD, start=s)",
        "model.variables(4, start=PRICE, scale=s)",
        "model.variables(4, upper=PRICE) @ s",
        "model.parameters(4, PRICE) * s",
        "model.subject_to(x <= s)",
        "model.subject_to(s >= p)",
        "model.subject_to(x, lower=s)",
        "model.subject_to(free, lower=-PRICE, upper=s)",
        "model.subject_to(free <= PRICE, scale=s)",
        "model.set_value(p, s)",
        "model.set_start(x, s)",
        "model.set_start(x[1:], s[1:])",
        "model.set_bounds(x, None, s)",
        "model.set_bounds(free, -PRICE, s)",
        "model.set_bounds(limit, None, s)",
        "model.set_bounds(limit[:2], None, s[:2])",
    ],
)
def test_a_models_numbers_are_compared_too(call):
    model = eipa.Model()
    x, free, p = model.variables(4, upper=PRICE), model.variables(4), model.parameter(PRICE)
    names = {"model": model, "x": x, "free": free, "p": p, "limit": model.subject_to(free <= PRICE)}
    eval(call, globals(), names | {"s": TAX})
    before = repr(model)
    with pytest.raises(eipa.ModelError, match="another order"):
        eval(call, globals(), names | {"s": TAX[OTHER_ORDER]})
    assert repr(model) == before or " @ " in call or " * " in call


def test_a_time_series_may_meet_its_own_shifts():
    inflow = pd.Series([1.0, -2, 3, -2], pd.date_range("2020-01-01", periods=4, freq="h"))
    model = eipa.Model()
    level = model.variables(4, upper=inflow * 0 + 9)
    model.subject_to(level[1:] == level[:-1] + inflow[:-1])
    model.minimize(level[0] ** 2 + ((np.roll(level, -1) - level - inflow) ** 2).sum())
    assert model.solve()[level] == pytest.approx([0, 1, -1, 2], abs=1e-6)


def test_a_series_of_places_gives_its_own_labels(fixed):
    result, names = fixed
    arcs = pd.DataFrame({"tail": [2, 0, 1], "cost": [1.0, 2, 3]}, ["a", "b", "c"])
    at_tails = names["e"][arcs["tail"]]
    assert result[at_tails * arcs["cost"]] == pytest.approx((PRICE.to_numpy() * V)[[2, 0, 1]] * [1, 2, 3])
    with pytest.raises(eipa.ModelError):
        at_tails * arcs["cost"][::-1]


def test_equal_labels_of_another_type_or_zone_agree():
    x = eipa.Model().variables(3)
    hours = pd.Series([1.0, 2, 3], pd.date_range("2020", periods=3, freq="h", tz="UTC"))
    assert (hours * x + hours.tz_convert("Asia/Tokyo")).shape == (3,)
    assert (pd.Series([1.0, 2, 3]) * x + pd.Series([1.0, 2, 3], pd.Index([0, 1, 2], dtype="Int64"))).shape == (3,)
