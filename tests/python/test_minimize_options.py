"""Each option, key and attribute that eipa.minimize takes is honoured or refused."""

import inspect
import re
from pathlib import Path

import hs71
import numpy as np
import pytest
from pytest import approx
from scipy import optimize, sparse
from scipy.optimize import Bounds, LinearConstraint, NonlinearConstraint, rosen, rosen_der

import eipa

ROOT = Path(__file__).resolve().parents[2]
ROWS = NonlinearConstraint(hs71.constraints, [25, 40], [np.inf, 40])


def solve(named=None, **options):
    """What shows of a run. Every option that has an effect changes some of it."""
    points = []
    call = {"bounds": Bounds(1, 5), "constraints": ROWS, "callback": points.append, "options": named or options}
    answer = eipa.minimize(hs71.objective, hs71.START, **call)
    return np.array(points).tolist(), answer.status, sparse.issparse(answer.jac[0])


SAME_AS_OURS = {
    "tol": (1e-2, "tolerance"),
    "gtol": (1e-2, "tolerance"),
    "ftol": (1e-2, "tolerance"),
    "maxiter": (2, "iteration_limit"),
    "maxcor": (1, "quasi_newton_memory"),
    "initial_barrier_parameter": (10, "initial_barrier"),
    # Ipopt's.
    "max_iter": (2, "iteration_limit"),
    b"max_iter": (2, "iteration_limit"),
    "mu_init": (10, "initial_barrier"),
    "mu_target": (1e-3, "final_barrier"),
    "mu_strategy": (b"monotone", "barrier"),
    "limited_memory_max_history": (1, "quasi_newton_memory"),
    "max_wall_time": (1e-9, "time_limit"),
}
WITH_EFFECT = {"eps": 0.01, "finite_diff_rel_step": 0.01, "maxfun": 20, "sparse_jacobian": True}
PRINTING = {"disp": {"disp": True}, "verbose": {"verbose": 1}, "iprint": {"disp": True, "iprint": 2}}
INTERNAL = """xtol barrier_tol workers maxls initial_constr_penalty initial_tr_radius initial_barrier_tolerance
    factorization_method""".split()


def test_no_option_of_scipys_methods_is_left_out():
    methods = optimize._minimize._minimize_trustregion_constr, optimize._minimize._minimize_slsqp
    names = {
        name for each in (*methods, optimize._minimize._minimize_lbfgsb) for name in inspect.signature(each).parameters
    }
    arguments = {*inspect.signature(optimize.minimize).parameters, "func", "grad", "unknown_options"}
    assert names - arguments <= {*SAME_AS_OURS, *WITH_EFFECT, *PRINTING, *INTERNAL}


@pytest.mark.parametrize("name", SAME_AS_OURS)
def test_an_option_does_what_ours_does(name):
    value, ours = SAME_AS_OURS[name]
    assert solve({name: value}) == solve({ours: value}) != solve()


@pytest.mark.parametrize("name", WITH_EFFECT)
def test_an_option_has_an_effect(name):
    assert solve(**{name: WITH_EFFECT[name]}) != solve()


@pytest.mark.parametrize("options", [*PRINTING.values(), {"print_level": 5}, {"disp": 5, "sb": "yes"}])
def test_an_option_prints(options, capsys):
    solve(sb="yes")
    assert capsys.readouterr().out == ""
    points, *_ = solve(**options)
    is_summary = options in (PRINTING["disp"], PRINTING["verbose"])
    assert "solved" in (printed := capsys.readouterr().out) and (printed.count("\n") < len(points)) == is_summary


@pytest.mark.parametrize("name", INTERNAL)
def test_an_option_without_effect_is_named_in_the_docs(name):
    assert solve(**{name: 1}) == solve() and f"`{name}`" in (ROOT / "docs/scipy.md").read_text("utf-8")


def test_each_of_ipopts_options_that_the_docs_list_reaches_the_solver():
    """Only the solver can know that the value is wrong."""
    table = (ROOT / "docs/from-ipopt.md").read_text("utf-8").split("| Ipopt's option |")[1].split("\n\n")[0]
    names = {name for row in table.splitlines()[2:] for name in re.findall(r"`(\w+)", row.split("|")[1])}
    of_files = {"output_file", "option_file_name"}
    of_ipopts_log = {"derivative_test_tol", "print_frequency_iter", "print_frequency_time"}
    assert len(names) > 40
    for name in names - of_files - of_ipopts_log:
        with pytest.raises(ValueError, match="nonsense"):
            solve(**{name: "nonsense"})


@pytest.mark.parametrize("name", ["maxitr", "return_all", "xatol", "bounds"])
def test_any_other_option_is_refused_unless_it_is_none(name):
    with pytest.raises(ValueError, match=f"no option '{name}'"):
        solve(**{name: 1})
    assert solve(**{name: None}) == solve()


def test_the_more_special_of_two_names_counts():
    assert eipa.minimize(rosen, [0, 0], options={"max_iter": 2, "maxiter": 5}).nit == 2
    assert eipa.minimize(rosen, [0, 0], options={"iteration_limit": 3, "max_iter": 2, "sb": "yes"}).nit == 3
    quartic = {"fun": lambda x: (x[0] - 1) ** 4, "x0": 0}
    assert eipa.minimize(**quartic, tol=1e-2, options={"tol": 1e-8}).nit == eipa.minimize(**quartic).nit
    assert eipa.minimize(**quartic, tol=1e-2).nit < eipa.minimize(**quartic).nit


def test_maxfun_is_a_limit():
    answer = eipa.minimize(rosen, [0, 0], jac=rosen_der, maxfun=5)
    assert answer.result.status == "iteration_limit" and "maxfun" in answer.message and 5 < answer.nfev < 20


def test_a_negative_obj_scaling_factor_maximises():
    rows = {"type": "ineq", "fun": lambda x: 1 - x[1]}
    call = {"bounds": [(0, 2), (0, None)], "constraints": rows, "options": {"obj_scaling_factor": -1.0}}
    answer = eipa.minimize(lambda x: 7 - ((x - 3) ** 2).sum(), [1, 0.5], **call)
    assert answer.x == approx([2, 1]) and answer.fun == approx(2) and answer.jac == approx([2, 4])
    assert answer.lagrangian_grad == approx([0, 0], abs=1e-6) and answer.multipliers == approx([4])


def test_files_are_read_and_written_only_by_name(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "ipopt.opt").write_text("max_iter 1\n")
    assert eipa.minimize(rosen, [0, 0], sb="yes").success
    assert eipa.minimize(rosen, [0, 0], option_file_name="ipopt.opt").nit == 1
    far = LinearConstraint([[6e23]], ub=6e23)
    eipa.minimize(lambda x: (x[0] - 5) ** 2, [0], constraints=far, output_file="run.log")
    assert (tmp_path / "run.log").read_text().count(eipa.__version__) == 2  # The second run appends.


@pytest.mark.parametrize("is_paired", [False, True])
@pytest.mark.parametrize("second", ["hess", "hessp"])
def test_every_key_and_kwargs_reach_their_functions(second, is_paired):
    """With a default left in place, the answer or a derivative is wrong."""

    def pair(fun, jac):
        return (
            {"fun": lambda *a, **k: (fun(*a, **k), jac(*a, **k)), "jac": True}
            if is_paired
            else {"fun": fun, "jac": jac}
        )

    disc = pair(lambda x, r, scale=9: r - scale * x @ x, lambda x, r, scale=9: -2 * scale * x)
    disc |= {"hess": lambda x, v, r, scale=9: sparse.coo_array(-2 * scale * v * np.eye(2))}
    disc |= {"type": "ineq", "args": (2,), "kwargs": {"scale": 2}}
    call = pair(lambda x, to, w=9: w * (x - to) @ (x - to), lambda x, to, w=9: 2 * w * (x - to))
    call[second] = {"hess": lambda x, to, w=9: 2 * w * np.eye(2), "hessp": lambda x, p, to, w=9: 2 * w * p}[second]
    answer = eipa.minimize(
        **call, x0=[0.1, 0.2], args=([3, 4],), kwargs={"w": 1}, method=None, constraints=disc, check_derivatives=True
    )
    assert answer.x == approx([0.6, 0.8]) and answer.fun == approx(16) and answer.multipliers == approx([2])
    assert answer.nhev > 0 and answer.constr_nhev[0] > 0


@pytest.mark.parametrize("key", ["arg", "jacobian", "lb", "keep_feasible"])
def test_any_other_key_is_refused(key):
    with pytest.raises(ValueError, match=rf"constraints\[0\] has the key '{key}'"):
        eipa.minimize(rosen, [0, 0], constraints={"type": "eq", "fun": sum, key: 1})


def test_no_attribute_of_scipys_classes_is_left_out():
    """The other test_minimize files test these, and the next test keep_feasible."""
    assert set(vars(Bounds())) == {"lb", "ub", "keep_feasible"}
    assert set(vars(LinearConstraint([1]))) == {"A", "lb", "ub", "keep_feasible"}
    differences = {"finite_diff_rel_step", "finite_diff_jac_sparsity"}
    assert set(vars(ROWS)) == {"fun", "lb", "ub", "jac", "hess", "keep_feasible", *differences}


@pytest.mark.parametrize(
    "kind",
    [lambda *a, **k: LinearConstraint(np.eye(2), *a, **k), lambda *a, **k: NonlinearConstraint(np.copy, *a, **k)],
)
def test_keep_feasible_is_refused_where_trust_constr_heeds_it(kind):
    with pytest.raises(ValueError, match="keep_feasible.*NaN"):
        eipa.minimize(rosen, [0, 0], constraints=kind([0, -1], [0, 2], keep_feasible=True))
    call = {"constraints": kind([0, -1], [0, 2], keep_feasible=[True, False]), "bounds": Bounds(-3, 3, True)}
    assert eipa.minimize(rosen, [0, 0], **call).x == approx([0, 0], abs=1e-6)
