import hs71
import pyomo.environ as pyo
import pytest
from pytest import approx

import eipa.pyomo  # noqa: F401 - An installed wheel needs no import, which installed/ tests.


@pytest.fixture
def model(monkeypatch):
    monkeypatch.setenv("PATH", "")
    model = pyo.ConcreteModel()
    model.x = x = pyo.Var(range(4), bounds=(1, 5), initialize=dict(enumerate(hs71.START)))
    model.cost = pyo.Objective(expr=hs71.objective(x))
    model.product = pyo.Constraint(expr=pyo.prod(x.values()) >= 25)
    model.sphere = pyo.Constraint(expr=sum(each**2 for each in x.values()) == 40)
    model.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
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
