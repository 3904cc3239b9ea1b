"""What eipa.nlpsol and the plugin both do, and then what is the former's alone."""

import gc

import hs71
import numpy as np
import pytest
from pytest import approx

import eipa

ca = pytest.importorskip("casadi")
tools = pytest.importorskip("casadi.tools")
pytestmark = pytest.mark.slow  # CasADi loads its plugins in a way that the sanitizers refuse.
QUIET = {"ipopt.print_level": 0, "ipopt": {"sb": "yes"}, "print_time": False}
CALL = {"x0": hs71.START, "p": [25, 2], "lbx": 1, "ubx": 5, "lbg": [0, 40], "ubg": [ca.inf, 40]}


def nlp(kind=ca.SX):
    x, p = kind.sym("x", 4), kind.sym("p", 2)
    g = ca.vertcat(x[0] * x[1] * x[2] * x[3] - p[0], ca.sumsqr(x))
    return {"x": x, "p": p, "f": p[1] * hs71.objective(x), "g": g}


def as_function(parts):
    return ca.Function("nlp", [parts["x"], parts["p"]], [parts["f"], parts["g"]], ["x", "p"], ["f", "g"])


def by_plugin(name, _, *arguments):
    pytest.importorskip("eipa.casadi", exc_type=ImportError)
    return ca.nlpsol(name, "eipa", *arguments)


@pytest.fixture(params=[eipa.nlpsol, by_plugin])
def nlpsol(request):
    return request.param


def expect_ipopts_outputs(solver, problem, call):
    ours, theirs = solver(**call), ca.nlpsol("solver", "ipopt", problem, QUIET)(**call)
    assert ours.keys() == theirs.keys()
    for key in theirs:
        assert ours[key].full() == approx(theirs[key].full(), abs=1e-5), key


@pytest.mark.parametrize(
    ("problem", "options"), [(nlp(), {}), (nlp(ca.MX), {}), (nlp(ca.MX), {"expand": True}), (as_function(nlp()), {})]
)
def test_every_output_is_ipopts(nlpsol, problem, options, capfd):
    solver = nlpsol("solver", "eipa", problem, QUIET | options)
    ours = solver(**CALL)
    assert capfd.readouterr() == ("", "")
    expect_ipopts_outputs(solver, problem, CALL)
    assert float(ours["f"]) == approx(2 * hs71.OBJECTIVE)
    stats = solver.stats()
    assert stats["success"] and stats["return_status"] == "Solve_Succeeded" and stats["iter_count"] > 0
    assert len(stats["iterations"]["obj"]) == stats["iter_count"] + 1
    assert stats["n_call_nlp_hess_l"] > 0 and 0 < stats["t_wall_nlp_hess_l"] < stats["t_wall_total"]
    assert 0 <= stats["t_proc_nlp_f"] <= stats["t_proc_total"]


@pytest.mark.parametrize("kind", [ca.SX, ca.MX])
def test_it_has_the_functions_of_casadis_ipopt(nlpsol, kind):
    ours, theirs = nlpsol("solver", "eipa", nlp(kind)), ca.nlpsol("solver", "ipopt", nlp(kind))
    assert ours.get_function() == theirs.get_function()
    for name in theirs.get_function():
        arguments = [hs71.START, [25, 2], 3, [4, 5]][: theirs.get_function(name).n_in()]
        assert ours.has_function(name)
        assert str(ours.get_function(name).call(arguments)) == str(theirs.get_function(name).call(arguments))
    with pytest.raises(RuntimeError, match="nlp_h"):
        ours.get_function("nlp_h")


@pytest.mark.parametrize(("kind", "structure"), [(ca.SX, "struct_symSX"), (ca.MX, "struct_symMX")])
def test_x_may_be_a_structure_and_p_sparse(nlpsol, kind, structure):
    x = getattr(tools, structure)(["a", tools.entry("b", shape=2)])
    p = kind.sym("p", ca.Sparsity.lower(2))
    problem = {"x": x, "p": p, "f": ca.sumsqr(x["b"] - p @ ca.DM([1, 2])) + x["a"] ** 2, "g": x["a"] - x["b", 1]}
    call = {"x0": x(0), "p": ca.DM(ca.Sparsity.lower(2), [1, 2, 3]), "lbg": 0}
    solver = nlpsol("solver", "eipa", problem)
    assert solver(**call)["x"].full().ravel() == approx([4, 1, 4])
    expect_ipopts_outputs(solver, problem, call)


@pytest.mark.parametrize("kind", [ca.SX, ca.MX])
def test_rows_that_are_detected_as_bounds_hold_at_the_start(nlpsol, kind):
    x, p = kind.sym("x", 2), kind.sym("p")
    rows = ca.vertcat(x[0], p - 2 * x[0], x[1] * p, x[0] + x[1])
    problem = {"x": x, "p": p, "f": x[0] - ca.log(x[0]) + (x[1] - 5) ** 2, "g": rows}
    call = {"x0": -1, "p": 3, "lbg": [0.5, -ca.inf, -9, -9], "ubg": [9, -1, 6, 9]}
    found = nlpsol("solver", "eipa", problem, {"detect_simple_bounds": True})(**call)
    assert found["x"].full().ravel() == approx([2, 2])
    assert found["lam_g"].full().ravel() == approx([0, 0.25, 2, 0], abs=1e-6)
    assert found["g"].full().ravel() == approx([2, -1, 6, 4])


def test_all_but_x_is_optional_and_x_may_be_a_matrix():
    x = ca.MX.sym("x", 2, 3)
    target = np.arange(6).reshape(2, 3) - 2
    assert eipa.nlpsol("s", "ipopt", {"x": x, "f": ca.sumsqr(x - target)})()["x"].full() == approx(target, abs=1e-7)
    assert eipa.nlpsol("s", "ipopt", {"x": x, "g": x - target})(lbg=0, ubg=0)["x"].full() == approx(target, abs=1e-7)


def test_it_is_a_function_of_casadis(nlpsol):
    solver = nlpsol("solver", "eipa", nlp())
    x, *_ = solver(hs71.START, [25, 1], 1, 5, [0, 40], [ca.inf, 40], 0, 0)
    assert x.full().ravel() == approx(hs71.X)
    weight = ca.MX.sym("weight")
    optimum = ca.Function("optimum", [weight], [solver(**CALL | {"p": ca.vertcat(25, weight)})["f"]])
    assert float(optimum(3)) == approx(3 * hs71.OBJECTIVE)


def test_the_functions_may_be_compiled_just_in_time(nlpsol, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    solver = nlpsol("solver", "eipa", nlp(), {"jit": True, "compiler": "shell"})
    assert solver(**CALL)["x"].full().ravel() == approx(hs71.X, abs=1e-5)
    assert list(tmp_path.glob("*.so"))
    del solver  # It removes its files from this folder.
    gc.collect()


def test_a_warm_start_saves_iterations(nlpsol):
    solver = nlpsol("solver", "eipa", nlp(), {"ipopt.warm_start_init_point": "yes"})
    first = solver(**CALL)
    iterations = solver.stats()["iter_count"]
    solver(**CALL | {"x0": first["x"], "lam_x0": first["lam_x"], "lam_g0": first["lam_g"]})
    assert solver.stats()["iter_count"] < iterations


def test_failures_and_mistakes():
    limited = eipa.nlpsol("solver", "eipa", nlp(), {"eipa": {"iteration_limit": 1}})
    limited(**CALL)
    assert not limited.stats()["success"] and limited.stats()["return_status"] == "Maximum_Iterations_Exceeded"
    with pytest.raises(RuntimeError, match="^Maximum_Iterations_Exceeded"):
        eipa.nlpsol("solver", "eipa", nlp(), {"ipopt.max_iter": 1, "error_on_fail": True})(**CALL)
    with pytest.raises(ValueError, match="variable 0"):
        limited(**CALL | {"lbx": 6})
    with pytest.raises(ValueError, match="max_iter"):
        eipa.nlpsol("solver", "eipa", nlp(), {"ipopt.max_itr": 1})
    with pytest.raises(ValueError, match="discrete"):
        eipa.nlpsol("solver", "eipa", nlp(), {"discrete": [True] * 4})
    with pytest.warns(UserWarning, match="convexify_strategy") as caught:
        eipa.nlpsol("solver", "eipa", nlp(), {"convexify_strategy": "regularize"})
    assert caught[0].filename == __file__


def test_an_iteration_callback_sees_the_iterates_and_may_stop(nlpsol):
    class Watcher(ca.Callback):
        def __init__(self):
            super().__init__()
            self.seen = []
            self.construct("watcher", {})

        def get_n_in(self):
            return ca.nlpsol_n_out()

        def get_sparsity_in(self, k):
            size = {"x": 4, "f": 1}.get(ca.nlpsol_out(k), 0)
            return ca.Sparsity.dense(size, min(size, 1))

        def eval(self, arguments):
            self.seen.append(float(arguments[1]) / hs71.objective(arguments[0].full().ravel()))
            return [len(self.seen) == 3]

    watcher = Watcher()
    solver = nlpsol("solver", "eipa", nlp(), {"iteration_callback": watcher})
    solver(**CALL)
    assert watcher.seen == approx([2, 2, 2]) and solver.stats()["return_status"] == "User_Requested_Stop"


def test_a_function_that_calls_a_solver_outlives_its_variable():
    def controller():
        p = ca.MX.sym("p", 2)
        return ca.Function("controller", [p], [eipa.nlpsol("solver", "eipa", nlp())(**CALL | {"p": p})["x"]])

    function = controller()
    gc.collect()
    assert function(CALL["p"]).full().ravel() == approx(hs71.X, abs=1e-5)
