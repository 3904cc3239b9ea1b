import gzip
import os

import hs71
import numpy as np
import pytest
from pytest import approx
from scipy import optimize, sparse

import eipa


def test_the_values_are_those_of_the_published_formulas(data):
    problem = eipa.read(data / "paper/HS71.SIF")
    assert (problem.name, problem.n, problem.m, problem.sense) == ("HS71", 4, 2, "minimize")
    assert problem.start.tolist() == [2, 4, 4, 2] and problem.lower.tolist() == [1] * 4
    assert problem.constraint_upper[0] == np.inf and len(problem.variable_names) == 4
    x, y = np.array([2, 3, 5, 7]), [0.5, -2]
    assert problem.objective(x) == approx(hs71.objective(x)) and problem.gradient(list(x)) == approx(hs71.gradient(x))
    assert problem.constraints(x) - problem.constraint_lower == approx(hs71.constraints(x) - [25, 40])
    assert isinstance(problem.jacobian(x), sparse.csr_array)
    assert problem.jacobian(x).toarray() == approx(hs71.jacobian(x))
    assert problem.hessian(x).toarray() == approx(hs71.objective_hessian(x))
    assert problem.hessian(x, y, 3).toarray() == approx(3 * hs71.objective_hessian(x) + hs71.constraint_hessian(x, y))


def test_a_matrix_keeps_its_pattern_whatever_is_done_to_another(data):
    problem = eipa.read(data / "paper/HS71.SIF")
    at_zero = problem.jacobian(np.zeros(4))
    assert at_zero.nnz == 8
    at_zero.eliminate_zeros()
    assert problem.jacobian(problem.start).toarray() == approx(hs71.jacobian(problem.start))


def test_solves_from_any_start(data):
    problem = eipa.read(str(data / "paper/HS71.SIF"))
    result = eipa.solve(problem)
    assert result.x == approx(hs71.X) and result.y == approx(hs71.Y, abs=1e-6)
    assert eipa.solve(problem, warm_start=result).iterations < result.iterations
    starts = []
    eipa.solve(problem, start=[2, 3, 4, 2], callback=lambda now: starts.append(now.x))
    assert starts[0] == approx([2, 3, 4, 2])


def test_parameters_size_the_problem(data):
    problem = eipa.read(data / "VANDERPOL.SIF", N=np.int32(7))
    assert problem.n == 24 and problem.parameters == {"N": 7}
    with pytest.raises(eipa.ReadError, match="M"):
        eipa.read(data / "VANDERPOL.SIF", M=7)


def test_a_packed_linear_program_agrees_with_highs(data, tmp_path):
    file = tmp_path / os.fsdecode(b"caf\xe9.mps.gz")
    file.write_bytes(gzip.compress((data / "BLEND.mps").read_bytes()))
    problem = eipa.read(file)
    zero, sign = np.zeros(problem.n), 1 if problem.sense == "minimize" else -1
    rows = optimize.LinearConstraint(problem.jacobian(zero), problem.constraint_lower, problem.constraint_upper)
    bounds = optimize.Bounds(problem.lower, problem.upper)
    theirs = optimize.milp(sign * problem.gradient(zero), constraints=rows, bounds=bounds)
    assert eipa.solve(problem).objective == approx(problem.objective(theirs.x))
    assert problem.hessian(zero).nnz == 0


def test_mistakes_are_explained(data, tmp_path):
    with pytest.raises(FileNotFoundError):
        eipa.read(tmp_path / "absent.SIF")
    (tmp_path / "cut.SIF").write_text((data / "VANDERPOL.SIF").read_text().replace("GROUPS", "GRUOPS"))
    with pytest.raises(eipa.ReadError, match=r"cut.SIF:\d+"):
        eipa.read(tmp_path / "cut.SIF")
    problem = eipa.read(data / "paper/HS71.SIF")
    with pytest.raises(ValueError, match=r"\(3,\).*\(4,\)"):
        problem.gradient([1, 2, 3])
    with pytest.raises(ValueError, match="read-only"):
        problem.lower[0] = 2


@pytest.mark.parametrize("name", ["HS6", "HS21", "HS74", "HS100", "SPRING"])
def test_another_solver_can_use_the_problem(data, name):
    problem = eipa.read(data / f"paper/{name}.SIF")
    rows = optimize.NonlinearConstraint(
        problem.constraints,
        problem.constraint_lower,
        problem.constraint_upper,
        problem.jacobian,
        lambda x, y: problem.hessian(x, y, 0),
    )
    answer = eipa.minimize(
        problem.objective,
        problem.start,
        jac=problem.gradient,
        hess=problem.hessian,
        bounds=optimize.Bounds(problem.lower, problem.upper),
        constraints=rows,
        check_derivatives=True,
    )
    assert answer.success and answer.fun == approx(eipa.solve(problem).objective, abs=1e-8)


@pytest.mark.slow
def test_goddards_rocket_reaches_its_published_height(cutest):
    (file,) = cutest.rglob("ROCKET.SIF")
    result = eipa.solve(eipa.read(file, NH=400))
    assert result.status == "solved" and result.objective == approx(-1.01283, abs=1e-5)


def test_integers_are_refused_or_relaxed_aloud_and_pulps_sense_counts(tmp_path):
    file = tmp_path / "p.mps"
    file.write_text("*SENSE:Maximize\nNAME\nROWS\n N C\nCOLUMNS\n X C 3\nBOUNDS\n UI B X 2.5\nENDATA\n")
    with pytest.raises(eipa.ReadError, match="relax_integrality"):
        eipa.read(file)
    with pytest.warns(eipa.ReadWarning, match="treated as continuous"):
        problem = eipa.read(file, relax_integrality=True)
    assert eipa.solve(problem).objective == approx(7.5)


@pytest.mark.parametrize("power", [1.5, 2.5, 3.5])
def test_a_half_power_has_no_slope_at_zero(tmp_path, power):
    file = tmp_path / "p.SIF"
    file.write_text(
        "NAME          P\nVARIABLES\n    X\nGROUPS\n N  C         X         1.0\nGROUP TYPE\n GV T         A\n"
        "GROUP USES\n T  C         T\nENDATA\nGROUPS        P\nINDIVIDUALS\n T  T\n"
        f" F                      ABS(A)**{power}\nENDATA\n"
    )
    problem = eipa.read(file)
    assert problem.gradient([0]) == [0]
    assert problem.gradient([-4]) == approx([-power * 4 ** (power - 1)])


def test_a_matpower_case_is_read(data):
    problem = eipa.read(data / "opf/two_bus.m")
    assert problem.name == "two_bus" and eipa.solve(problem).solved
