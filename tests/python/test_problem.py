"""eipa.Problem, with objects that are written as for cyipopt."""

from types import SimpleNamespace

import hs71
import numpy as np
import pytest
from pytest import approx

import eipa

BOUNDS = {"lb": [1] * 4, "ub": [5] * 4, "cl": [25, 40], "cu": [2e19, 40]}


class Values:
    objective = staticmethod(hs71.objective)
    constraints = staticmethod(hs71.constraints)


class Slopes(Values):
    gradient = staticmethod(hs71.gradient)
    jacobian = staticmethod(hs71.jacobian)


class Dense(Slopes):
    def hessianstructure(self):
        return np.nonzero(np.tril(np.ones((4, 4))))

    def hessian(self, x, lagrange, obj_factor):
        return (obj_factor * hs71.objective_hessian(x) + hs71.constraint_hessian(x, lagrange))[np.tril_indices(4)]


class Unstated(Dense):
    hessianstructure = None


class ByColumns(Dense):
    def jacobianstructure(self):
        return [0, 1] * 4, np.repeat(np.arange(4, dtype=np.int32), 2)

    def jacobian(self, x):
        return np.repeat(hs71.jacobian(x).T.ravel(), 2)[::2]


def problem(owner, **options):
    made = eipa.Problem(n=4, m=2, problem_obj=owner, **BOUNDS)
    for name, value in options.items():
        made.add_option(name, value)
    return made


def with_methods(**methods):
    return type("Changed", (Dense,), {name: staticmethod(method) for name, method in methods.items()})()


@pytest.mark.parametrize("kind", [Values, Slopes, Dense, Unstated, ByColumns])
def test_reaches_the_published_optimum(kind, capfd):
    x, info = problem(kind(), tol=1e-9, derivative_test=b"second-order", linear_solver="ma57").solve(hs71.START)
    assert info["status"] == 0 and isinstance(info["status_msg"], bytes) and info["result"].solved
    assert x == approx(hs71.X) and info["obj_val"] == approx(hs71.OBJECTIVE) and info["g"] == approx([25, 40])
    assert info["mult_g"] == approx(hs71.Y, abs=1e-6) and info["mult_x_L"] == approx(hs71.ZL, abs=1e-6)
    assert info["mult_x_U"] == approx([0] * 4, abs=1e-6)
    assert capfd.readouterr() == ("", "")


def test_a_subclass_is_its_own_object_and_sees_the_iterate():
    class Watched(Dense, eipa.Problem):
        seen = []

        def intermediate(self, alg_mod, iter_count, obj_value, inf_pr, *others):
            assert len(others) == 7
            point, violations = self.get_current_iterate(), self.get_current_violations()
            assert obj_value == approx(hs71.objective(point["x"]))
            assert point["g"] == approx(hs71.constraints(point["x"]))
            assert violations["g_violation"].max() == approx(inf_pr)
            self.seen.append(iter_count)
            return iter_count < 2

    watched = Watched(4, 2, **BOUNDS)
    assert watched.solve(hs71.START)[1]["status"] == 5 and watched.seen == [0, 1, 2]
    with pytest.raises(RuntimeError, match="during solve"):
        watched.get_current_iterate()


def test_the_iterate_of_a_large_problem_is_evaluated_from_within_its_callback():
    sums = []
    owner = SimpleNamespace(
        objective=lambda x: x @ x, gradient=lambda x: 2 * x, constraints=np.sum, jacobian=np.ones_like
    )
    owner.intermediate = lambda *_: sums.append(large.get_current_iterate()["g"][0])
    large = eipa.Problem(1200, 1, owner, cl=[6], cu=[6])
    assert large.solve(np.ones(1200))[0] == approx(0.005)
    assert [sums[0], sums[-1]] == approx([1200, 6])


def test_a_warm_start_counts_only_under_its_option():
    x, info = problem(Dense()).solve(hs71.START)
    start = x, info["mult_g"], info["mult_x_L"], info["mult_x_U"]
    cold, warm = (problem(Dense(), warm_start_init_point=word).solve(*start)[1]["result"] for word in ("no", "yes"))
    assert warm.iterations < cold.iterations == problem(Dense()).solve(x)[1]["result"].iterations


def test_a_dummy_hessian_is_left_alone_under_the_approximation():
    owner = with_methods(hessianstructure=lambda: 1 / 0, hessian=lambda *_: 1 / 0)
    assert problem(owner, hessian_approximation="limited-memory").solve(hs71.START)[0] == approx(hs71.X)


class CyIpoptEvaluationError(ArithmeticError):
    pass


@pytest.mark.parametrize("kind", [eipa.EvaluationError, CyIpoptEvaluationError])
def test_an_evaluation_error_makes_the_solver_back_off(kind):
    failures = []

    class Logarithm:
        def objective(self, x):
            if x[0] <= 0:
                failures.append(x)
                raise kind
            return x[0] - np.log(x[0])

        def gradient(self, x):
            return 1 - 1 / x

        def hessian(self, x, lagrange, obj_factor):
            return obj_factor / x**2

    assert eipa.Problem(1, 0, Logarithm()).solve([30])[0] == approx([1]) and failures


def test_options_and_the_option_file(tmp_path, monkeypatch, capsys):
    assert problem(Dense(), max_iter=2, print_level=5).solve(hs71.START)[1]["status"] == -1
    assert "iteration_limit" in capsys.readouterr().out
    with pytest.raises(TypeError, match="max_iter"):
        problem(Dense(), max_itr=2)
    monkeypatch.chdir(tmp_path)
    (tmp_path / "ipopt.opt").write_text("\nmax_iter one\n")
    with pytest.raises(ValueError, match="ipopt.opt:2"):
        problem(Dense()).solve(hs71.START)


@pytest.mark.parametrize(
    ("methods", "words"),
    [
        ({"gradient": lambda x: np.ones(5)}, r"gradient returns has the shape \(5,\).*\(4,\)"),
        ({"objective": lambda x: x}, r"\(4,\).*\(\)"),
        ({"jacobian": lambda x: hs71.jacobian(x).T}, r"\(4, 2\).*\(2, 4\)"),
        ({"hessian": lambda *_: np.eye(4)}, r"\(4, 4\).*\(10,\)"),
        ({"jacobianstructure": lambda: ([0, 1], [0])}, r"\(2,\).*\(1,\)"),
        ({"jacobianstructure": lambda: ([0, 2], [0, 0])}, r"\(2, 0\)"),
        ({"jacobianstructure": lambda: ([0.5], [0])}, "not integers"),
    ],
)
def test_a_wrong_shape_or_pattern_is_explained(methods, words):
    with pytest.raises(ValueError, match=words):
        problem(with_methods(**methods)).solve(hs71.START)


def test_wrong_sizes_are_explained():
    with pytest.raises(ValueError, match=r"\(3,\).*\(4,\)"):
        eipa.Problem(4, 0, Dense(), lb=[1, 1, 1])
    with pytest.raises(ValueError, match=r"\(2, 2\).*\(4,\)"):
        problem(Dense()).solve(np.ones((2, 2)))
    with pytest.raises(ValueError, match="no method objective"):
        eipa.Problem(4, 0)


class Cap:
    """Its maximum is at 3."""

    def objective(self, x):
        return 1 - (x[0] - 3) ** 2

    def gradient(self, x):
        return -2 * (x - 3)

    def hessian(self, x, lagrange, obj_factor):
        return [-2 * obj_factor]


class Dummies(Cap):
    gradient = hessian = staticmethod(lambda *_: 1 / 0)


APPROXIMATIONS = {"gradient_approximation": "finite-difference-values", "hessian_approximation": "limited-memory"}


@pytest.mark.parametrize(
    ("kind", "scale", "options", "best"),
    [
        (Cap, 1, {"obj_scaling_factor": -1.0}, 2),
        (Cap, -1, {"nlp_scaling_method": "user-scaling"}, 2),
        (Cap, -1, {"nlp_scaling_method": "user-scaling", "obj_scaling_factor": -2.0}, 0),
        (Cap, -1, {}, 0),
        (Cap, 1, {"obj_scaling_factor": -1.0, "nlp_upper_bound_inf": 2.0}, 3),
        (Dummies, 1, {"OBJ_scaling_factor": -1.0, **APPROXIMATIONS}, 2),
    ],
)
def test_verify_judges_the_problem_that_solve_solves(kind, scale, options, best):
    cap = eipa.Problem(1, 0, kind(), lb=[0], ub=[2])
    cap.set_problem_scaling(scale)
    for option in options.items():
        cap.add_option(*option)
    x, info = cap.solve([1])
    assert x == approx([best], abs=1e-6) and info["mult_x_U"] == approx([-2 * (best == 2)], abs=1e-5)
    assert eipa.verify(cap, info["result"]).passed and eipa.verify(cap, x).objective == approx(info["obj_val"])
    assert [point for point in (0, 2, 3) if eipa.verify(cap, [point])] == [best]


def test_verify_reads_the_option_file_as_solve_does(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "ipopt.opt").write_text("obj_scaling_factor -1\n")
    assert eipa.verify(eipa.Problem(1, 0, Cap()), [3])


def test_a_far_bound_that_an_option_calls_finite_is_refused():
    made = problem(Dense(), nlp_upper_bound_inf=1e30)
    with pytest.raises(ValueError, match=r"constraint 0 .*2e\+19.*larger unit"):
        made.solve(hs71.START)
    made.add_option("nlp_upper_bound_inf", 2e19)
    assert made.solve(hs71.START)[0] == approx(hs71.X)


def test_the_unknown_multipliers_of_a_fixed_variable_may_be_passed_back():
    fixed = eipa.Problem(4, 2, Values(), **BOUNDS | {"ub": [1, 5, 5, 5]})
    fixed.add_option("warm_start_init_point", "yes")
    unknown = [np.nan, 0, 0, 0]
    x, _ = fixed.solve(hs71.X, hs71.Y, unknown, unknown)
    assert x == approx(hs71.X) and eipa.verify(fixed, x, hs71.Y, unknown, unknown).passed
    with pytest.raises(ValueError, match="zl is nan"):
        fixed.solve(hs71.X, hs71.Y, unknown[::-1])


def test_solve_takes_a_problem():
    made, lines = problem(Dense()), []
    cold = eipa.solve(made, start=hs71.START, log=lines.append)
    assert cold.solved and cold.x == approx(hs71.X) and lines
    assert eipa.solve(made, warm_start=cold).iterations < cold.iterations
    assert eipa.solve(made, start=hs71.START, iteration_limit=1).status == "iteration_limit"
    with pytest.raises(TypeError, match="no start"):
        eipa.solve(made)
