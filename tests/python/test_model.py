import copy

import hs71
import numpy as np
import pytest
from pytest import approx

import eipa


def projection():
    """The nearest point to a parameter whose entries sum to another. It is p + (total - Σ p) / n."""
    model = eipa.Model()
    x = model.variables(3, name="x")
    p, total = model.parameter([3, 1, -2], name="p"), model.parameter(1.0)
    row = model.subject_to(x.sum() == total)
    model.minimize(((x - p) ** 2).sum() / 2)
    return model, x, p, total, row


def test_reaches_the_published_optimum_and_multipliers():
    model = eipa.Model()
    x = model.variables(4, lower=1, upper=5, start=hs71.START)
    product, sphere = model.subject_to(x.prod() >= 25), model.subject_to(x @ x == 40)
    model.minimize(hs71.objective(x))
    result = eipa.solve(model, tolerance=1e-9)
    assert result.status == "solved" and result.solved
    assert result.objective == approx(hs71.OBJECTIVE)
    assert result[x] == approx(hs71.X)
    assert [result.multiplier(product), result.multiplier(sphere)] == approx(hs71.Y)
    assert result.lower_multiplier(x) == approx(hs71.ZL, abs=1e-6)
    assert result.upper_multiplier(x[0]) == approx(0, abs=1e-6)
    assert type(result[x[0]]) is float and result[product] == approx(25)


@pytest.mark.parametrize(
    ("relation", "multiplier", "body"),
    [
        (lambda x, one: x >= 1, -2, 1),
        (lambda x, one: np.ones(1) <= x, -2, 1),
        (lambda x, one: np.ones(1) == x, -2, 1),
        (lambda x, one: -x <= -1, 2, -1),
        (lambda x, one: x >= one, -2, 0),
        (lambda x, one: one <= x, 2, 0),
    ],
)
def test_a_relations_body_and_sign_are_as_in_cpp(relation, multiplier, body):
    model = eipa.Model()
    x = model.variables(1)
    row = model.subject_to(relation(x, model.parameter(1)))
    model.minimize(x**2)
    result = model.solve()
    assert result.multiplier(row) == approx([multiplier]) and result[row] == approx([body], abs=1e-7)


def test_grids_ranges_and_maximisation():
    model = eipa.Model()
    x = model.variables((2, 3), upper=[1, 2, None])
    rows = model.subject_to(2 * x, lower=0, upper=[[6], [8]])
    model.maximize(x.sum())
    result = model.solve()
    assert result[x] == approx(np.array([[1, 2, 3], [1, 2, 4]]))
    assert result.multiplier(rows[:, 2]) == approx([0.5, 0.5])
    model.set_bounds(rows[1], None, 1)
    model.set_bounds(x[0, :2], -1, [0.25, 0.75])
    assert model.solve()[x] == approx(np.array([[0.25, 0.75, 3], [0.5, 0.5, 0.5]]))
    model.set_bounds(x, 9, None)
    assert (result := model.solve()).status == "infeasible" and not result.solved


def test_the_start_picks_the_local_solution():
    model = eipa.Model()
    x = model.variables(2, start=1)
    model.minimize(((x**2 - 4) ** 2).sum())
    model.set_start(x[1], -1)
    assert model.solve()[x] == approx([2, -2])


def test_a_result_keeps_the_parameters_of_its_solve():
    model, x, p, total, _ = projection()
    results = []
    for value in (2, 5):
        model.set_value(total, value)
        results.append(model.solve())
    model.set_value(p[1:], 0)
    assert results[0][x - p] == approx([0, 0, 0], abs=1e-8)
    assert results[1][x - p] == approx([1, 1, 1])
    assert model.solve()[x] == approx(np.array([3, 0, 0]) + 2 / 3)


def test_a_warm_start_saves_iterations_and_survives_growth():
    model = eipa.Model()
    x, p = model.variables(20, 0, 1), model.parameter(np.linspace(-1, 2, 20))
    model.subject_to(x[1:] - x[:-1] <= 0.1)
    model.minimize(((x - p) ** 4 + (x - p) ** 2).sum())
    first = model.solve()
    model.set_value(p, np.linspace(-1.01, 2, 20))
    cold, warm = model.solve(), model.solve(warm_start=first)
    assert warm[x] == approx(cold[x], abs=1e-6) and warm.iterations < cold.iterations

    z = model.variable(start=3)
    model.subject_to(z == x.sum())
    starts = []
    grown = model.solve(warm_start=warm, callback=lambda now: starts.append(now[[z, x[10]]]))
    assert starts[0] == approx([3, warm[x[10]]]) and grown[z] == approx(cold[x].sum())


def test_the_extra_variables_of_a_long_sum_stay_out_of_sight():
    n = 300
    model = eipa.Model()
    x, p = model.variables(n), model.parameter(1.0)
    model.minimize((x.sum() - p) ** 2 + x @ x)
    sizes = set()
    result = model.solve(callback=lambda now: sizes.add((len(now.x), len(now.y))))
    assert len(result._origin.extras["x"]) > 0, "the solver has an extra variable"
    assert sizes == {(n, 0)} and len(result.zl) == n and result.x == approx(np.full(n, 1 / (n + 1)))
    assert model.sensitivity(result).derivative(x[0], p) == approx(1 / (n + 1))
    assert model.solve(warm_start=result, iteration_limit=0).objective == approx(result.objective)
    model.variable(1, 1)
    assert model.solve(warm_start=result, iteration_limit=0).objective == approx(result.objective)
    # This has as many extra variables, but the old one's value is outside the logarithm's domain.
    model.set_value(p, -n)
    model.minimize((x.sum() - p) ** 2 + x @ x)
    negative = model.solve()
    model.minimize(((x + 1) ** 2).sum() - np.log(x @ x))
    assert model.solve(warm_start=negative)[x] == approx(-(1 + (1 + 4 / n) ** 0.5) / 2)


def test_sensitivities_of_a_projection():
    model, x, p, total, row = projection()
    sensitivity = model.sensitivity(model.solve())
    projector = np.eye(3) - 1 / 3
    solution = np.array([3, 1, -2]) - 1 / 3
    assert sensitivity.derivative(x, p) == approx(projector)
    assert sensitivity.derivative(x[:2], p) == approx(projector[:2])  # In reverse mode.
    assert sensitivity.derivative(x[0], total) == approx(1 / 3)
    assert sensitivity.derivative(x**2 + p, p) == approx(2 * solution[:, None] * projector + np.eye(3))
    assert sensitivity.multiplier_derivative(row, p) == approx([1 / 3] * 3)
    assert sensitivity.covariance(x) == approx(projector)
    model.set_value(total, 5)
    predicted = sensitivity.predict()
    assert predicted.status == "stopped" and predicted[x - p] == approx([1, 1, 1]) and predicted[total] == 5
    assert model.solve(warm_start=predicted, iteration_limit=0).violation < 1e-8


def test_a_degenerate_solution_has_no_sensitivities():
    model = eipa.Model()
    x = model.variables(2, name="x")
    model.minimize(x.sum() ** 2)
    with pytest.raises(eipa.DegenerateSolution):
        model.sensitivity(model.solve())


@pytest.mark.parametrize(
    ("mistake", "kind", "words"),
    [
        ("model.variables(3, lower=[1, 2])", ValueError, r"\(2,\).*\(3,\)"),
        ("model.variables(2, [0, 2], 1, name='w')", eipa.ModelError, r"w\[1\]"),
        ("model.variables(2.0)", TypeError, "integer"),
        ("model.variables(-1)", eipa.ModelError, "negative"),
        ("model.subject_to(x <= [0, 0, np.nan], 'cap')", eipa.ModelError, "entry 2 of the constraint cap"),
        ("model.subject_to(x * [1, 1, 0] == 7)", eipa.ModelError, "entry 2.*cannot hold"),
        ("model.subject_to(x < 1)", eipa.ModelError, "not <"),
        ("model.subject_to(x)", eipa.ModelError, "bare Expression"),
        ("model.subject_to(x <= 1, lower=0)", eipa.ModelError, "both"),
        ("model.subject_to(eipa.Model().variable() == 1)", eipa.ModelError, "another model"),
        ("model.minimize(x)", eipa.ModelError, r"\(3,\).*\(\)"),
        ("model.set_value(p, [0, 0, np.inf])", eipa.ModelError, r"p\[2\]"),
        ("model.set_value(np.stack([p[0], x[0]]), 9)", eipa.ModelError, "expected a parameter"),
        ("model.set_bounds(x, [5, 5, 7], 6)", eipa.ModelError, r"x\[2\]"),
        ("model.set_bounds(row, 2, 1)", eipa.ModelError, "constraint 0"),
        ("model.solve(tolerence=1)", ValueError, "tolerance"),
        ("model.solve(tolerance=-1)", ValueError, "-1"),
        ("model.variables(3, lower=p)", TypeError, "not an expression"),
        ("model.subject_to(x[0] == 1, x[1] == 1)", TypeError, "one string, not Relation"),
        ("setattr(model, 'objective', x[0])", AttributeError, "objective"),
        ("copy.copy(model)", TypeError, "cannot be copied"),
        ("model.solve(tol=1)", ValueError, "use tolerance"),
        ("model.solve(tolerance=None)", TypeError, "tolerance"),
        ("model.solve(step='extended', hessian='quasi_newton')", ValueError, "extended"),
        ("model.solve(callback=lambda _: model.set_value(p, 0))", eipa.ModelError, "during its own solve"),
        ("model.solve()['x']", TypeError, "attributes"),
        ("model.sensitivity(model.solve()).derivative(x, x)", eipa.ModelError, "expected a parameter"),
    ],
)
def test_a_mistake_is_explained_and_changes_nothing(mistake, kind, words):
    model, x, p, _, row = projection()
    with pytest.raises(kind, match=words):
        eval(mistake, globals() | {"copy": copy, "model": model, "x": x, "p": p, "row": row})
    result = model.solve()
    assert len(result.y) == 1 and result.x == approx(np.array([3, 1, -2]) - 1 / 3)


def test_independent_nonconvex_blocks_take_few_more_iterations_than_one_does():
    def iterations(blocks):
        random, model = np.random.default_rng(3), eipa.Model()
        x = model.variables((blocks, 2), start=random.uniform(-2, 2, (blocks, 2)))
        costs = random.normal(size=(blocks, 2))
        model.subject_to((x**2).sum(axis=1) == 1)
        model.minimize((costs * x).sum())
        result = model.solve()
        assert result.solved and result.objective == approx(-np.linalg.norm(costs, axis=1).sum())
        return result.iterations

    assert iterations(20_000) <= 5 * iterations(50)


def test_warm_starts_pay_in_a_closed_loop_whose_active_set_keeps_changing():
    """Three masses on springs, with forces so weak that they switch from bound to bound."""
    springs = np.eye(3, k=1) + np.eye(3, k=-1) - 2 * np.eye(3)
    a = np.eye(6) + 0.2 * np.block([[np.zeros((3, 3)), np.eye(3)], [springs, np.zeros((3, 3))]])
    b = 0.2 * np.eye(6)[:, [3, 5]]
    state, model = np.array([1, -1, 1.5, 0, 0, 0]), eipa.Model()
    first = model.parameters(6, state)
    x, u, excess = model.variables((41, 6)), model.variables((40, 2), -0.5, 0.5), model.variables((41, 1), lower=0)
    model.subject_to(x[0] == first)
    model.subject_to(x[1:] == x[:-1] @ a.T + u @ b.T)
    model.subject_to(x <= 4 + excess)
    model.subject_to(x >= -4 - excess)
    model.minimize((x**2).sum() + 0.1 * (u**2).sum() + 100 * excess.sum())
    warm, counts = model.solve(), []
    for _ in range(30):
        state = a @ state + b @ warm[u][0]
        model.set_value(first, state)
        warm, cold = model.solve(warm_start=warm), model.solve()
        assert warm.solved and warm.objective == approx(cold.objective, rel=1e-5)
        counts.append((warm.iterations, cold.iterations))
    warm_counts, cold_counts = np.transpose(counts)
    assert warm_counts.sum() < cold_counts.sum() and warm_counts.max() <= 1.5 * cold_counts.max()


def test_a_result_has_nothing_for_what_is_newer():
    model, *_ = projection()
    result = model.solve()
    z = model.variable(name="z")
    with pytest.raises(eipa.ModelError, match=r"\(z\)"):
        result[z]
    with pytest.raises(eipa.ModelError, match="newer"):
        result.multiplier(model.subject_to(z == 1))
