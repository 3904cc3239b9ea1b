from pathlib import Path

import hs71
import pyomo.environ as pyo
import pytest
from pyomo.common.errors import ApplicationError
from pytest import approx

import eipa.pyomo  # noqa: F401 - An installed wheel needs no import, which installed/ tests.
from _eipa_startup import program_path


@pytest.fixture
def model(monkeypatch):
    monkeypatch.setenv("PATH", "")
    model = pyo.ConcreteModel()
    model.x = x = pyo.Var(range(4), bounds=(1, 5), initialize=dict(enumerate(hs71.START)))
    model.cost = pyo.Objective(expr=hs71.objective(x))
    model.volume = pyo.Expression(expr=pyo.prod(x.values()))
    model.product = pyo.Constraint(expr=model.volume >= 25)
    model.sphere = pyo.Constraint(expr=sum(each**2 for each in x.values()) == 40)
    model.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT_EXPORT)
    return model


def test_solves_without_the_path(model):
    solver = pyo.SolverFactory("eipa")
    assert solver.available() and solver.version()[:3] == tuple(map(int, eipa.__version__.split(".")))
    assert pyo.check_optimal_termination(solver.solve(model))
    assert pyo.value(model.cost) == approx(hs71.OBJECTIVE) and model.dual[model.sphere] == approx(-hs71.Y[1])


def test_takes_options_in_each_of_pyomos_ways(model):
    stored = pyo.SolverFactory("eipa")
    stored.options["iteration_limit"] = 1
    for results in (
        stored.solve(model, load_solutions=False),
        pyo.SolverFactory("eipa", options={"max_iter": 1}).solve(model, load_solutions=False),
        pyo.SolverFactory("eipa").solve(model, options={"max_iter": 1}, load_solutions=False),
    ):
        assert results.solver.termination_condition == pyo.TerminationCondition.maxIterations


def test_the_program_on_the_path_takes_a_warm_start(model, monkeypatch):
    monkeypatch.setenv("PATH", str(Path(program_path()).parent))
    model.ipopt_zL_out = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    model.ipopt_zL_in = pyo.Suffix(direction=pyo.Suffix.EXPORT)
    solver = pyo.SolverFactory("asl:eipa")
    assert pyo.check_optimal_termination(solver.solve(model))
    model.ipopt_zL_in.update(model.ipopt_zL_out)
    solver.solve(model, options={"warm_start_init_point": "yes", "max_iter": 0})
    assert [model.dual[model.sphere], model.ipopt_zL_out[model.x[0]]] == approx([-hs71.Y[1], hs71.ZL[0]], rel=1e-3)


def test_solves_a_model_with_no_objective(model):
    model.cost.deactivate()
    assert pyo.check_optimal_termination(pyo.SolverFactory("eipa").solve(model)) and model.sphere() == approx(40)


def test_relaxes_integers_only_if_asked_and_says_so(model):
    model.x[2].domain = pyo.Integers
    with pytest.raises(ApplicationError):
        pyo.SolverFactory("eipa").solve(model)
    results = pyo.SolverFactory("eipa").solve(model, options={"relax_integrality": 1}, load_solutions=False)
    assert "treated as continuous" in results.solver.message
