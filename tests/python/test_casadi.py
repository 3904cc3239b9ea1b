import gc

import hs71
import numpy as np
import pytest
from pytest import approx

import eipa

ca = pytest.importorskip("casadi")
pytestmark = pytest.mark.slow  # CasADi loads its plugins in a way that the sanitizers refuse.
QUIET = {"ipopt.print_level": 0, "ipopt": {"sb": "yes"}, "print_time": False}
CALL = {"x0": hs71.START, "p": [25, 2], "lbx": 1, "ubx": 5, "lbg": [0, 40], "ubg": [ca.inf, 40]}


def nlp(kind=ca.SX):
    x, p = kind.sym("x", 4), kind.sym("p", 2)
    g = ca.vertcat(x[0] * x[1] * x[2] * x[3] - p[0], ca.sumsqr(x))
    return {"x": x, "p": p, "f": p[1] * hs71.objective(x), "g": g}


def as_function(parts):
    return ca.Function("nlp", [parts["x"], parts["p"]], [parts["f"], parts["g"]], ["x", "p"], ["f", "g"])


@pytest.mark.parametrize(
    ("problem", "options"), [(nlp(), {}), (nlp(ca.MX), {}), (nlp(ca.MX), {"expand": True}), (as_function(nlp()), {})]
)
def test_every_output_is_ipopts(problem, options, capfd):
    solver = eipa.nlpsol("solver", "eipa", problem, QUIET | options)
    ours = solver(**CALL)
    assert capfd.readouterr() == ("", "")
    theirs = ca.nlpsol("solver", "ipopt", problem, QUIET)(**CALL)
    assert ours.keys() == theirs.keys()
    for key in theirs:
        assert ours[key].full() == approx(theirs[key].full(), abs=1e-5), key
    assert float(ours["f"]) == approx(2 * hs71.OBJECTIVE)
    stats = solver.stats()
    assert stats["success"] and stats["return_status"] == "Solve_Succeeded" and stats["iter_count"] > 0


def test_all_but_x_is_optional_and_x_may_be_a_matrix():
    x = ca.MX.sym("x", 2, 3)
    target = np.arange(6).reshape(2, 3) - 2
    assert eipa.nlpsol("s", "ipopt", {"x": x, "f": ca.sumsqr(x - target)})()["x"].full() == approx(target, abs=1e-7)
    assert eipa.nlpsol("s", "ipopt", {"x": x, "g": x - target})(lbg=0, ubg=0)["x"].full() == approx(target, abs=1e-7)


def test_it_is_a_function_of_casadis():
    solver = eipa.nlpsol("solver", "eipa", nlp())
    x, *_ = solver(hs71.START, [25, 1], 1, 5, [0, 40], [ca.inf, 40], 0, 0)
    assert x.full().ravel() == approx(hs71.X)
    weight = ca.MX.sym("weight")
    optimum = ca.Function("optimum", [weight], [solver(**CALL | {"p": ca.vertcat(25, weight)})["f"]])
    assert float(optimum(3)) == approx(3 * hs71.OBJECTIVE)


def test_a_warm_start_saves_iterations():
    solver = eipa.nlpsol("solver", "eipa", nlp(), {"ipopt.warm_start_init_point": "yes"})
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


def test_an_iteration_callback_sees_the_iterates_and_may_stop():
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
    solver = eipa.nlpsol("solver", "eipa", nlp(), {"iteration_callback": watcher})
    solver(**CALL)
    assert watcher.seen == approx([2, 2, 2]) and solver.stats()["return_status"] == "User_Requested_Stop"


def test_a_function_that_calls_a_solver_outlives_its_variable():
    def controller():
        p = ca.MX.sym("p", 2)
        return ca.Function("controller", [p], [eipa.nlpsol("solver", "eipa", nlp())(**CALL | {"p": p})["x"]])

    function = controller()
    gc.collect()
    assert function(CALL["p"]).full().ravel() == approx(hs71.X, abs=1e-5)
