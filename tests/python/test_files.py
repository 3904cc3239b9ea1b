import gzip
import os

import hs71
import numpy as np
import pyomo.environ as pyo
import pytest
from pytest import approx
from scipy import sparse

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


def test_any_format_is_read_under_any_name(data, tmp_path):
    file = tmp_path / os.fsdecode(b"caf\xe9.mps.gz")
    file.write_bytes(gzip.compress((data / "BLEND.mps").read_bytes()))
    linear, grid = eipa.read(file), eipa.read(data / "opf/two_bus.m")
    assert linear.hessian(linear.start).nnz == 0 and grid.name == "two_bus"
    assert eipa.solve(linear).solved and eipa.solve(grid).solved


def test_a_model_from_pyomo_is_read_with_its_names(tmp_path):
    model = pyo.ConcreteModel()
    model.x = pyo.Var([0, 1], bounds=(0, None), initialize=1)
    model.fence = pyo.Constraint(expr=model.x[0] + 2 * model.x[1] <= 20)
    model.area = pyo.Objective(expr=model.x[0] * model.x[1], sense=pyo.maximize)
    model.write(str(tmp_path / "field.nl"), io_options={"symbolic_solver_labels": True})
    problem = eipa.read(tmp_path / "field.nl")
    assert (problem.variable_names, problem.constraint_names) == (["x[0]", "x[1]"], ["fence"])
    assert eipa.solve(problem).x == approx([10, 5])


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
