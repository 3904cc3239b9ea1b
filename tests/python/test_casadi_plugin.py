"""What CasADi's plugin does beyond eipa.nlpsol. test_casadi.py has what they share."""

import os
import pickle
import subprocess
import sys

import hs71
import numpy as np
import pytest
from pytest import approx

ca = pytest.importorskip("casadi")
pytestmark = pytest.mark.slow  # CasADi loads its plugins in a way that the sanitizers refuse.
both_kinds = pytest.mark.parametrize("kind", [ca.SX, ca.MX])
QUIET = {"print_time": False, "ipopt": {"print_level": 0, "sb": "yes", "tol": 1e-10}}


@pytest.fixture(autouse=True)
def plugin():
    pytest.importorskip("eipa.casadi", exc_type=ImportError)


def nearest_on_disc(kind, options=None):
    """The nearest point to p within the unit disc."""
    x, p = kind.sym("x", 2), kind.sym("p", 2)
    return ca.nlpsol("nearest", "eipa", {"x": x, "p": p, "f": ca.sumsqr(x - p), "g": ca.sumsqr(x)}, options or {})


def test_opti_switches_by_one_word(capfd):
    opti = ca.Opti()
    x = opti.variable(4)
    opti.minimize(hs71.objective(x))
    opti.subject_to([x[0] * x[1] * x[2] * x[3] >= 25, ca.sumsqr(x) == 40, opti.bounded(1, x, 5)])
    opti.set_initial(x, hs71.START)
    seen = []
    opti.callback(lambda number: seen.append(opti.debug.value(x)))
    opti.solver("eipa", {"expand": True}, {"print_level": 0, "sb": "yes", "max_wall_time": 20})
    solution = opti.solve()
    assert solution.value(x) == approx(hs71.X, abs=1e-6) and seen[-1] == approx(hs71.X, abs=1e-4)
    assert solution.stats()["success"] and solution.stats()["iter_count"] == len(seen) - 1
    assert capfd.readouterr() == ("", "")
    opti.solver("eipa", {}, {"max_iter": 1, "print_level": 5})
    with pytest.raises(RuntimeError, match="Maximum_Iterations_Exceeded"):
        opti.solve()
    assert opti.solve_limited().stats()["iter_count"] == 1
    assert "iteration_limit" in capfd.readouterr().out


UNARY = "sqrt exp expm1 log log1p sin cos tan asin acos atan sinh cosh tanh asinh atanh erf erfinv fabs floor ceil sign"
BINARY = "power constpow hypot atan2 fmin fmax fmod remainder copysign lt le eq ne logic_and logic_or"
OPERATIONS = {name: lambda a, b, name=name: getattr(ca, name)(a * b) for name in UNARY.split()}
OPERATIONS |= {name: getattr(ca, name) for name in BINARY.split()}
OPERATIONS |= {
    "acosh": lambda a, b: ca.acosh(1 + a * b),
    "arithmetic": lambda a, b: -(1 / a) + 2 * b - a / b + a**2,
    "if_else": lambda a, b: ca.if_else(ca.logic_not(a > b), a * b, ca.log(a - b)),
}


@pytest.mark.parametrize("name", OPERATIONS)
def test_each_operation_has_casadis_value_and_slope(name):
    x, p = ca.SX.sym("x", 2), ca.SX.sym("p")
    first = x[0] + p if name != "constpow" else x[0]
    f = OPERATIONS[name](first, x[1] if name != "constpow" else ca.SX(0.7))
    point = [0.2, 0.7]
    found = ca.nlpsol("s", "eipa", {"x": x, "p": p, "f": f})(p=0.1, lbx=point, ubx=point)
    value, by_x, by_p = ca.Function("f", [x, p], [f, ca.gradient(f, x), ca.gradient(f, p)])(point, 0.1)
    assert ca.vertcat(found["f"], -found["lam_x"], -found["lam_p"]).full() == approx(
        ca.vertcat(value, by_x, by_p).full()
    )


def test_long_sums_and_chains_keep_their_extra_variables_hidden():
    x, p = ca.SX.sym("x", 300), ca.SX.sym("p")
    problem = {"x": x, "p": p, "f": ca.sumsqr(x - 1) + (ca.sum1(x) - p) ** 2, "g": x[0]}
    solver = ca.nlpsol("s", "eipa", problem, {"ipopt.warm_start_init_point": "yes"})
    found = {"x": 0, "lam_x": 0, "lam_g": 0}
    for total in (0, 601):
        found = solver(x0=found["x"], lam_x0=found["lam_x"], lam_g0=found["lam_g"], p=total, lbx=-9, ubg=9)
        assert found["x"].full() == approx((1 + total) / 301, abs=1e-6)


@both_kinds
def test_new_bounds_may_fix_and_free(kind):
    solver = nearest_on_disc(kind)
    for bounds, wanted in [({"ubg": 1}, [0.6, 0.8]), ({}, [3, 4]), ({"ubg": 1, "lbx": [0, -9], "ubx": [0, 9]}, [0, 1])]:
        assert solver(p=[3, 4], **bounds)["x"].full().ravel() == approx(wanted, abs=1e-6)


@both_kinds
@pytest.mark.parametrize("mode", ["forward", "reverse"])
def test_derivatives_through_the_solve_follow_the_active_set(kind, mode):
    p = ca.MX.sym("p", 2)
    x = nearest_on_disc(kind)(p=p, ubg=1, lbx=-5, ubx=5)["x"]
    slopes = ca.jtimes(x, p, ca.DM.eye(2), mode == "reverse")
    slopes = ca.Function("slopes", [p], [slopes])
    assert slopes([0.3, 0.4]).full() == approx(np.eye(2), abs=1e-6)
    assert slopes([3, 4]).full() == approx((np.eye(2) - np.outer([0.6, 0.8], [0.6, 0.8])) / 5, abs=1e-6)


@pytest.mark.parametrize(("unit", "bound"), [(1, 350), (1, 101325), (1e-5, 1e-4), (1e4, 0)])
@pytest.mark.parametrize("side", ["ubx", "ubg"])
def test_the_active_set_does_not_depend_on_units_or_offsets(unit, bound, side):
    x, p, given = ca.SX.sym("x"), ca.SX.sym("p"), ca.MX.sym("p")
    solver = ca.nlpsol("s", "eipa", {"x": x, "p": p, "f": ((x - bound) / unit - p - p**2) ** 2, "g": x})
    found = (solver(x0=bound - unit, p=given, **{side: bound})["x"] - bound) / unit
    slopes = ca.Function("slopes", [given], [ca.vertcat(*ca.hessian(found, given)[::-1])])
    assert slopes(-0.02).full().ravel() == approx([0.96, 2], abs=1e-4)
    assert slopes(0.02).full().ravel() == approx([0, 0], abs=1e-4)


@pytest.mark.parametrize(
    "options",
    [
        {"ipopt.jacobian_approximation": "finite-difference-values"},
        {"calc_multipliers": True, "calc_f": True},
        {"clip_inactive_lam": True},
    ],
)
def test_the_multipliers_hold_under_other_options(options):
    found = nearest_on_disc(ca.SX, options)(p=[3, 4], ubg=1, ubx=5)
    assert ca.vertcat(found["lam_g"], found["lam_p"]).full().ravel() == approx([4, -4.8, -6.4], abs=1e-5)
    assert "clip_inactive_lam" not in options or found["lam_x"].is_zero()


def test_fmin_and_fmax_drop_a_nan():
    x, p = ca.SX.sym("x", 2), ca.SX.sym("p")
    f = ca.sumsqr(x - ca.vertcat(ca.fmin(ca.sin(p) / p, 1), ca.fmax(2 + p, ca.sqrt(p - 1))))
    assert ca.nlpsol("s", "eipa", {"x": x, "p": p, "f": f})(p=0)["x"].full().ravel() == approx([1, 2])


def test_a_root_has_a_derivative_although_its_multiplier_is_zero():
    x, p, given = ca.SX.sym("x"), ca.SX.sym("p"), ca.MX.sym("p")
    root = ca.nlpsol("root", "eipa", {"x": x, "p": p, "g": x**2 - p})(x0=1, p=given, lbg=0, ubg=0)["x"]
    assert float(ca.Function("slope", [given], [ca.jacobian(root, given)])(4)) == approx(0.25)


@both_kinds
@pytest.mark.parametrize("how", ["serial", "thread"])
def test_map_solves_each_column(kind, how):
    targets = np.random.default_rng(1).normal(size=(2, 40)) * 9
    found = nearest_on_disc(kind).map(40, how, 4)(p=targets, ubg=1)["x"].full()
    assert found == approx(targets / np.maximum(np.linalg.norm(targets, axis=0), 1), abs=1e-6)


@both_kinds
def test_a_saved_solver_keeps_its_options(kind):
    for options, status in [({}, "Solve_Succeeded"), ({"eipa.max_iter": 1}, "Maximum_Iterations_Exceeded")]:
        solver = nearest_on_disc(kind, options)
        loaded = pickle.loads(pickle.dumps(solver))
        assert str(loaded(p=[3, 4], ubg=1)) == str(solver(p=[3, 4], ubg=1))
        assert loaded.stats()["return_status"] == status


def test_a_problem_may_be_compiled(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    nearest_on_disc(ca.SX).generate_dependencies("nlp.c")
    subprocess.run(["cc", "-shared", "-fPIC", "nlp.c", "-o", "nlp.so"], check=True)
    solvers = [ca.nlpsol("s", name, "./nlp.so", QUIET) for name in ("eipa", "ipopt")]
    for solver in solvers:
        assert solver(p=[3, 4], ubg=1)["x"].full().ravel() == approx([0.6, 0.8], abs=1e-6)


def test_given_derivatives_are_used_and_checked():
    own = nearest_on_disc(ca.SX)
    solver = nearest_on_disc(
        ca.SX, {"hess_lag": own.get_function("nlp_hess_l"), "jac_g": own.get_function("nlp_jac_g")}
    )
    assert solver(p=[3, 4], ubg=1)["x"].full().ravel() == approx([0.6, 0.8], abs=1e-6)
    with pytest.raises(RuntimeError, match="jac_g gives a matrix of 2x1"):
        nearest_on_disc(ca.SX, {"jac_g": own.get_function("nlp_grad_f")})
    limited = nearest_on_disc(ca.MX, {"ipopt.hessian_approximation": "limited-memory"})
    assert limited(p=[3, 4], ubg=1)["x"].full().ravel() == approx([0.6, 0.8], abs=1e-6)
    assert not limited.has_function("nlp_hess_l")


def test_a_negative_scale_maximises_with_ipopts_signs():
    x = ca.SX.sym("x", 2)
    problem, options = {"x": x, "f": x[0] + x[1], "g": ca.sumsqr(x)}, {"ipopt.obj_scaling_factor": -1}
    ours, theirs = (ca.nlpsol("s", name, problem, QUIET | options)(ubg=1, ubx=[0.6, 9]) for name in ("eipa", "ipopt"))
    assert ours["x"].full().ravel() == approx([0.6, 0.8])
    for key in theirs:
        assert ours[key].full() == approx(theirs[key].full(), abs=1e-6), key


def test_failures_and_mistakes(capfd):
    solver = nearest_on_disc(ca.SX)
    solver(p=[3, 4], ubg=1, lbx=2)
    assert solver.stats()["return_status"] == "Infeasible_Problem_Detected" and not solver.stats()["success"]
    solver(x0=[0, np.nan])
    assert solver.stats()["return_status"] == "Invalid_Problem_Definition"
    assert "variable 1" in solver.stats()["message"] and "variable 1" in capfd.readouterr().err
    with pytest.raises(RuntimeError, match="max_itr.*max_iter"):
        nearest_on_disc(ca.SX, {"ipopt.max_itr": 1})
    with pytest.raises(RuntimeError, match="tol must be a number"):
        nearest_on_disc(ca.SX, {"ipopt.tol": [1, 2]})


def test_a_release_without_a_plugin_is_told_of_nlpsol():
    script = "import casadi; casadi.CasadiMeta.version = lambda: '3.1.4'; import eipa.casadi"
    error = subprocess.run([sys.executable, "-c", script], env=os.environ, capture_output=True, text=True).stderr
    assert "ImportError: there is no plugin for CasADi 3.1.4" in error and "eipa.nlpsol" in error
