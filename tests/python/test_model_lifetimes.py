"""Which results a model reads, and which formulas it keeps."""

import dataclasses
import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from pytest import approx

import eipa


def build(target=2.0, shapes=(2, 3), name="x", body=np.sum):
    model = eipa.Model()
    x, z = (model.variables(shape, name=name) for shape in shapes)
    p = model.parameter(target)
    row = model.subject_to(body(x) <= 100)
    model.minimize(((x - p) ** 2).sum() + (z**2).sum())
    return model, x, row


def pickled(result):
    return pickle.loads(pickle.dumps(result))


READINGS = [
    lambda result, model, x, row: result[x],
    lambda result, model, x, row: result[row],
    lambda result, model, x, row: result.multiplier(row),
    lambda result, model, x, row: result.lower_multiplier(x),
    lambda result, model, x, row: model.solve(warm_start=result),
    lambda result, model, x, row: model.sensitivity(result),
]


@pytest.mark.parametrize("read", READINGS)
def test_a_result_of_another_model_is_refused_unless_it_is_a_pickle_of_a_twin(read):
    result = build()[0].solve()
    with pytest.raises(eipa.ModelError, match="not of this model"):
        read(result, *build())
    read(pickled(result), *build())
    for change in ({"shapes": (3, 2)}, {"shapes": (2, 4)}, {"name": "y"}, {"body": np.prod}):
        with pytest.raises(eipa.ModelError, match="built in the same way"):
            read(pickled(result), *build(**change))


def test_a_pickle_serves_a_twin_with_other_numbers_that_has_changed_since():
    result = pickled(build()[0].solve())
    twin, x, _ = build(target=5, body=lambda x: 3 * x[0] + x[1])
    twin.subject_to(twin.variable() == twin.parameter(1))
    twin.minimize((x**4).sum())
    assert result[x] == approx([2, 2]) and twin.solve(warm_start=result).solved


def test_the_signature_that_pickles_keep_stays_the_same():
    assert build(body=lambda x: np.sin(x).prod())[0].solve()._origin.signature == 4625209272689414071


def test_a_pickle_of_release_0_2_serves_a_model_of_its_sizes():
    class OldOrigin:
        def __reduce__(self):
            return type(result._origin), (None, np.array([2.0]), 5, 1, result._origin.extras)

    result = build()[0].solve()
    old = pickled(dataclasses.replace(result, _origin=OldOrigin()))
    for read in READINGS:
        read(old, *build())
    assert old[build()[1]] == approx([2, 2])
    with pytest.raises(eipa.ModelError, match="not of this model"):
        old[build(shapes=(2, 4))[1]]


def test_a_loop_leaves_nothing_behind():
    model, x, _ = build()
    result = model.solve()
    weights = np.ones((500, 1))
    for k in range(100):
        model.minimize(((weights * x - k) ** 2).sum())
        assert result[np.sin(weights * x + k).sum()] == approx(1000 * np.sin(2 + k), abs=1e-3)
    assert model._core.sizes()[2] < 60_000  # Of 700,000 operations.
    model.minimize(x @ x)
    model.solve()
    assert model._core.sizes()[2] < 50


def test_whatever_holds_a_formula_keeps_it():
    model, x, _ = build()
    result = model.solve()
    table = np.zeros_like(x, shape=(3, 2))
    table[1] = x + 1
    held = {
        "assigned": (table, [[0, 0], [3, 3], [0, 0]]),
        "picked": ((x * [3, 4])[[1, 0]], [8, 6]),
        "strided": (np.concatenate([x + 5, x + 6])[::-2], [8, 7]),
        "broadcast": (np.broadcast_to(x**3, (2, 2)), [[8, 8], [8, 8]]),
        "objects": (list(np.asarray(x / 4)), [0.5, 0.5]),
        "compared": (x * [1, 9] >= x + 7, [0, 1]),
    }
    relation = 2 * x <= x + 1
    for k in range(20):
        np.cos(np.ones((2000, 1)) * x + k)
    for name, (expression, values) in held.items():
        assert result[expression] == approx(np.array(values), abs=1e-6), name
    model.subject_to(relation)
    assert model.solve()[x] == approx([1, 1], abs=1e-6)


def test_threads_write_formulas_while_others_free_theirs():
    model, x, _ = build()
    result = model.solve()

    def read(offset):
        return [result[(np.ones((300, 1)) * x + offset + k).mean()] - k for k in range(100)]

    with ThreadPoolExecutor(3) as pool:
        for offset, values in enumerate(pool.map(read, range(3))):
            assert values == approx([2 + offset] * 100)
