import hs71
import numpy as np
import pytest
from pytest import approx
from scipy import optimize, sparse
from scipy.optimize import Bounds, LinearConstraint, NonlinearConstraint, rosen, rosen_der
from scipy.sparse.linalg import aslinearoperator

import eipa


def minimize(*arguments, **keywords):
    return optimize.minimize(*arguments, method=eipa.minimize, **keywords)


def nonlinear(jac, hess=None):
    return NonlinearConstraint(hs71.constraints, [25, 40], [np.inf, 40], jac, hess)


def as_kind(kind, function):
    return lambda *arguments: kind(function(*arguments))


EXACT = {"jac": hs71.gradient, "hess": hs71.objective_hessian}
FORMS = {
    "dense": {**EXACT, "constraints": nonlinear(lambda x: hs71.jacobian(x).tolist(), hs71.constraint_hessian)},
    "sparse": {
        "jac": hs71.gradient,
        "hess": as_kind(sparse.csc_matrix, hs71.objective_hessian),
        "constraints": nonlinear(
            as_kind(sparse.coo_array, hs71.jacobian), as_kind(sparse.lil_array, hs71.constraint_hessian)
        ),
    },
    "an operator": {
        **EXACT,
        "constraints": nonlinear(hs71.jacobian, as_kind(aslinearoperator, hs71.constraint_hessian)),
    },
    "products": {
        "jac": hs71.gradient,
        "hessp": lambda x, p: hs71.objective_hessian(x) @ p,
        "constraints": nonlinear(hs71.jacobian, hs71.constraint_hessian),
    },
}


@pytest.mark.parametrize("form", FORMS)
def test_the_derivatives_that_reach_the_solver_are_right(form):
    call = FORMS[form] | {"bounds": Bounds(1, 5), "options": {"check_derivatives": True}}
    answer = minimize(hs71.objective, hs71.START, **call)
    assert answer.status == 0 and answer.x == approx(hs71.X, abs=1e-5) and answer.nhev > 0
    with pytest.raises(ValueError, match="Hessian"):
        minimize(hs71.objective, hs71.START, **call | {"hess": lambda x: 2 * hs71.objective_hessian(x)})


@pytest.mark.parametrize(("kind", "n"), [(np.array, 30), (sparse.csr_array, 30), (sparse.csr_array, 600)])
def test_a_pattern_that_changes_gives_the_right_answer(kind, n):
    """The rows y = max(x - 1, 0)³ have no slope in x near the start, nor has the penalty any curvature."""

    def excess(z):
        return np.maximum(z[:n] - 1, 0)

    def curvature(of_x):
        return kind(np.diag(np.concatenate([of_x, np.zeros(n)])))

    def jacobian(z):
        return kind(np.hstack([np.diag(-3 * excess(z) ** 2), np.eye(n)]))

    rows = NonlinearConstraint(
        lambda z: z[n:] - excess(z) ** 3, 0, 0, jacobian, lambda z, v: curvature(-6 * excess(z) * v)
    )
    solution = np.linspace(0, 2, n)
    target = solution + 3 * excess(solution) ** 2
    numbers = []
    answer = minimize(
        lambda z: (z[:n] - target) @ (z[:n] - target) / 2 + z[n:].sum(),
        np.zeros(2 * n),
        jac=lambda z: np.concatenate([z[:n] - target, np.ones(n)]),
        hess=lambda z: curvature(np.ones(n)),
        constraints=rows,
        callback=lambda intermediate_result: numbers.append(intermediate_result.nit),
    )
    assert answer.success and answer.x[:n] == approx(solution, abs=1e-6)
    assert numbers == list(range(1, answer.nit + 1))


@pytest.mark.parametrize("first", [(None, None), (0, 0)])
def test_a_pattern_may_be_empty_at_the_start(first):
    def excess(x):
        return np.maximum(x - 1, 0) * [0, 1]

    def solve(fun, jac, **keywords):
        return minimize(fun, [0, 0], jac=jac, bounds=[first, (None, None)], **keywords).x

    row = NonlinearConstraint(lambda x: excess(x)[1] ** 3, -np.inf, 1, lambda x: sparse.csr_array([3 * excess(x) ** 2]))
    assert solve(lambda x: x @ x - 10 * x[1], lambda x: 2 * x - [0, 10], constraints=row) == approx([0, 2], abs=1e-6)
    assert solve(
        lambda x: excess(x)[1] ** 3 - 3 * x[1],
        lambda x: 3 * excess(x) ** 2 - [0, 3],
        hess=lambda x: sparse.csr_array(np.diag(6 * excess(x))),
    )[1] == approx(2)


def test_a_start_may_be_at_the_edge_of_the_domain():
    def row(x):
        if x[0] > 2:
            raise eipa.EvaluationError
        return x - 1

    answer = minimize(lambda x: x @ x, [1.9999], constraints={"type": "ineq", "fun": row, "jac": np.ones_like})
    assert answer.x == approx([1])


@pytest.mark.parametrize("options", [{"eps": 0.1}, {"finite_diff_rel_step": 0.1}])
def test_the_users_steps_see_through_rounding(options):
    def rounded(x):
        return np.round(((x - [1, 2]) ** 2).sum(), 3)

    assert minimize(rounded, [0, 0], options=options).x == approx([1, 2], abs=0.05)
    row = NonlinearConstraint(rounded, -np.inf, 2, finite_diff_rel_step=0.1)
    assert minimize(sum, [1, 2], jac=np.ones_like, constraints=row).x == approx([0, 1], abs=0.05)


def test_short_steps_are_the_solvers_own():
    answer = minimize(lambda x: np.exp(x[0] / 1e-6 - 2) - x[0] / 1e-6, [1e-6], options={"eps": 1.5e-8})
    assert answer.x == approx([2e-6], rel=1e-6) and abs(answer.jac[0]) < 1  # Each of its terms has the slope 1e6.


def test_differences_know_nothing_of_a_fixed_variable():
    answer = minimize(lambda x: ((x - [1, 2]) ** 2).sum(), [0, 0], bounds=np.array([(3, 3), (None, 1)], float))
    assert answer.jac == approx([np.nan, -2], nan_ok=True) and answer.v[0] == approx([np.nan, 2], nan_ok=True)


def test_entries_may_change_their_order_and_repeat():
    random = np.random.default_rng(2)

    def shuffled(x):
        order = random.permutation(16) % 8
        return sparse.coo_array((hs71.jacobian(x).ravel()[order] / 2, np.divmod(order, 4)), (2, 4))

    answer = minimize(hs71.objective, hs71.START, bounds=Bounds(1, 5), constraints=nonlinear(shuffled))
    assert answer.v[0] == approx(hs71.Y, abs=1e-5)


def test_functions_see_only_points_within_the_bounds_and_may_spoil_them():
    seen = []

    def spoiling(function):
        def call(x):
            seen.append(x.copy())
            value = function(x)
            x[:] = np.nan
            return value

        return call

    constraints = [{"type": "eq", "fun": spoiling(lambda x: x.sum() - 1)}, LinearConstraint([1, -1, 0], ub=1)]
    bounds = [(0, 1), (0, None), (0.5, 0.5)]
    answer = minimize(spoiling(lambda x: x @ np.log(x)), [-1, 0, 0], bounds=bounds, constraints=constraints)
    assert answer.x == approx([0.25, 0.25, 0.5], abs=1e-6)
    assert np.min(seen) >= 0 and {x[2] for x in seen} == {0.5}


def far_problem(row_unit, variable_unit, derivatives):
    """The point of the disc u'u <= 2 with u[0] <= 0.2 that is nearest to (3, 4) is (0.2, 1.4)."""
    units = np.array([variable_unit, 1])
    disc = NonlinearConstraint(lambda x: row_unit * (x / units) @ (x / units), -np.inf, 2 * row_unit)
    call = {"fun": lambda x: ((x / units - [3, 4]) ** 2).sum(), "x0": [0.1 * variable_unit, 0], "constraints": disc}
    if derivatives:
        call["jac"], disc.jac = lambda x: 2 * (x / units - [3, 4]) / units, lambda x: 2 * row_unit * x / units**2
        disc.hess = lambda x, v: np.diag(2 * row_unit * v / units**2)
        call |= {"hess": lambda x: np.diag(2 / units**2)} if derivatives == "matrix" else {}
        call |= {"hessp": lambda x, p: 2 * p / units**2} if derivatives == "products" else {}
    return call | {"bounds": [(None, 0.2 * variable_unit), (-1e20, 1e30)]}, units


@pytest.mark.parametrize("options", [{}, {"mu_strategy": "adaptive"}])
@pytest.mark.parametrize("derivatives", [None, "matrix", "products"])
@pytest.mark.parametrize(("row_unit", "variable_unit"), [(6e23, 1), (1, 1e22), (1e40, 1e25)])
def test_a_side_of_1e19_or_more_holds(row_unit, variable_unit, derivatives, options):
    call, units = far_problem(row_unit, variable_unit, derivatives)
    states = []
    answer = minimize(**call, callback=lambda xk, state: states.append(state), options=options)
    assert answer.success and answer.x / units == approx([0.2, 1.4], abs=1e-6)
    assert answer.v[0] * row_unit == approx([13 / 7], abs=1e-5) and answer.v[1] * units == approx([34 / 7, 0], abs=1e-5)
    assert answer.constr[0] == approx([2 * row_unit]) and answer.result.x.tolist() == answer.x.tolist()
    assert [state.nit for state in states] == list(range(1, answer.nit + 1))
    for state in (*states, answer):
        assert state.fun == approx(call["fun"](state.x))
        excess = max(call["constraints"].fun(state.x) / row_unit - 2, 0)
        assert state.constr_violation / row_unit == approx(excess, abs=1e-9)


@pytest.mark.parametrize("derivatives", ["matrix", "products"])
def test_derivatives_are_right_in_the_larger_units(derivatives):
    call, _ = far_problem(1e40, 1e25, derivatives)
    assert minimize(**call, options={"check_derivatives": True}).success


@pytest.mark.parametrize(
    ("factor", "lower", "upper", "x"),
    [
        (6e23, -np.inf, 6e23, 1),
        (-6e23, -6e23, 0, 1),
        (6e23, 6e23, 6e23, 1),
        (6e23, 6e24, 1e300, 10),
        (6e23, 0, 6e24, 5),
    ],
)
def test_each_kind_of_far_side(factor, lower, upper, x):
    answer = minimize(lambda x: (x[0] - 5) ** 2, [0], constraints=LinearConstraint([[factor]], lower, upper))
    assert answer.success and answer.x == approx([x])


@pytest.mark.parametrize("far", [1e22, 1e50, 1e100])  # At the last two, a run first seems unbounded.
def test_a_far_side_stops_a_fall_and_no_function_sees_a_point_beyond_a_far_bound(far):
    assert minimize(lambda x: -x[0], [0], constraints=LinearConstraint([[6e23]], 0, 6e23)).x == approx([1])
    seen = []
    call = {"jac": lambda x: [-1], "bounds": [(0, far)], "options": {"maxiter": np.inf}}
    answer = minimize(lambda x: seen.append(x[0]) or -x[0], [0], **call)
    assert answer.success and answer.x == approx([far]) and max(seen) <= far


def test_a_run_that_ends_beyond_a_far_side_is_no_success():
    call = {"fun": lambda x: (x[0] - 5) ** 2, "x0": [0], "constraints": LinearConstraint([[6e23]], -np.inf, 6e23)}
    answer = minimize(**call, callback=lambda xk, state: xk[0] > 2)
    assert not answer.success and answer.constr_violation == approx(6e23 * (answer.x[0] - 1))
    limit = minimize(**call).nit - 2
    answer = minimize(**call, options={"max_iter": limit})
    assert not answer.success and answer.nit == limit


@pytest.mark.parametrize("none", [1e19, 1e20, 1e30, np.finfo(float).max])
def test_a_far_side_that_stands_for_none_changes_nothing(none):
    def solve(far):
        rows = NonlinearConstraint(hs71.constraints, [25, 40], [far, 40])
        return minimize(hs71.objective, hs71.START, bounds=[(1, far), (1, 5), (-far, 5), (-far, far)], constraints=rows)

    assert (solve(none).x.tolist(), solve(none).nit) == (solve(np.inf).x.tolist(), solve(np.inf).nit)


def test_no_solution_is_no_success():
    infeasible = minimize(rosen, [0, 0], constraints={"type": "eq", "fun": lambda x: x @ x + 1})
    assert not infeasible.success and infeasible.message.startswith("infeasible")
    undefined = minimize(lambda x: np.nan, [2, 3])
    assert not undefined.success and undefined.x.tolist() == [2, 3]


@pytest.mark.parametrize(
    ("keywords", "kind", "words"),
    [
        ({"jac": lambda x: np.ones(3)}, ValueError, r"jac returns has the shape \(3,\).*\(2,\)"),
        ({"jac": lambda x: None}, TypeError, "jac returns.*None"),
        ({"jac": rosen_der, "hess": lambda x: sparse.eye(3)}, ValueError, r"\(3, 3\).*\(2, 2\)"),
        ({"bounds": [(0, 1)] * 3}, ValueError, r"\(3,\).*\(2,\)"),
        ({"bounds": [0, 1]}, ValueError, "pair"),
        ({"bounds": [(0, 1), (2, 1)]}, ValueError, "variable 1"),
        ({"bounds": [(0, 1), (1e31, 1e30)]}, ValueError, r"variable 1.*1e\+31"),
        ({"constraints": LinearConstraint(np.ones((2, 3)))}, ValueError, r"\(2, 3\).*\(2, 2\)"),
        ({"constraints": {"type": "less", "fun": sum}}, ValueError, r"constraints\[0\].*'ineq'"),
        ({"constraints": [sum]}, TypeError, "dictionary"),
        (
            {"constraints": NonlinearConstraint(lambda x: [1, 2, 3], 0, 9, lambda x: np.ones((2, 3)))},
            ValueError,
            r"\(2, 3\).*\(3, 2\)",
        ),
    ],
)
def test_a_mistake_is_explained(keywords, kind, words):
    with pytest.raises(kind, match=words):
        minimize(rosen, [0, 0], **keywords)
