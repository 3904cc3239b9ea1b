"""Pyomo's three interfaces to Ipopt, with the stand-in first on the PATH."""

import logging
import os

import pyomo.environ as pyo
import pytest
from pyomo.contrib.solver.common.factory import SolverFactory

Ending = pyo.TerminationCondition
every_interface = pytest.mark.parametrize("interface", ["ipopt", "ipopt_v2", "appsi_ipopt"])


@pytest.fixture(autouse=True)
def quiet_and_alone(tmp_path, monkeypatch, caplog):
    monkeypatch.chdir(tmp_path)
    yield
    # Pyomo only logs what it cannot parse.
    complaints = [record.getMessage() for record in caplog.get_records("call") if record.levelno >= logging.WARNING]
    assert [text for text in complaints if "Loading a SolverResults" not in text] == []


def circle(sense=pyo.minimize, squared_radius=5.0):
    """x + 2y + 3z - w on a disc, at (-1, -2, 1, 4). It changes with the squared radius s at the rate -√(5/s) / 2."""
    model = pyo.ConcreteModel()
    model.x, model.y = pyo.Var(initialize=1), pyo.Var(initialize=1)
    model.z, model.w = pyo.Var(bounds=(1, 9)), pyo.Var(bounds=(None, 4))
    model.s = pyo.Param(initialize=squared_radius, mutable=True)
    model.goal = pyo.Objective(expr=int(sense) * (model.x + 2 * model.y + 3 * model.z - model.w), sense=sense)
    model.disc = pyo.Constraint(expr=model.x**2 + model.y**2 <= model.s)
    model.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT_EXPORT)
    for side in "LU":
        model.add_component(f"ipopt_z{side}_out", pyo.Suffix(direction=pyo.Suffix.IMPORT))
        model.add_component(f"ipopt_z{side}_in", pyo.Suffix(direction=pyo.Suffix.EXPORT))
    return model


def solve(interface, model, **keywords):
    return pyo.SolverFactory(interface).solve(model, **keywords).solver.termination_condition


@every_interface
@pytest.mark.parametrize("sense", [pyo.minimize, pyo.maximize])
def test_the_point_and_its_duals(interface, sense):
    model = circle(sense)
    if interface != "ipopt":
        model.rc = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    assert solve(interface, model) == Ending.optimal
    assert [model.x(), model.y(), model.z(), model.w()] == pytest.approx([-1, -2, 1, 4], abs=1e-6)
    lower, upper = (model.ipopt_zL_out, model.ipopt_zU_out) if interface == "ipopt" else (model.rc, model.rc)
    rates = [model.dual[model.disc], lower[model.z], upper[model.w]]
    assert rates == pytest.approx([int(sense) * rate for rate in (-0.5, 3, -1)], abs=1e-6)


@pytest.mark.parametrize("interface", ["ipopt", "ipopt_v2"])  # appsi writes no multipliers into its .nl file.
@pytest.mark.parametrize("sense", [pyo.minimize, pyo.maximize])
def test_a_warm_start(interface, sense):
    model = circle(sense)
    assert solve(interface, model) == Ending.optimal
    model.ipopt_zL_in[model.z], model.ipopt_zU_in[model.w] = int(sense) * 3, -int(sense)
    # It passes with no iteration only if the point and every multiplier arrive.
    options = {"warm_start_init_point": "yes", "max_iter": 0, "tol": 1e-5}
    options |= {"warm_start_bound_push": 1e-8, "warm_start_mult_bound_push": 1e-8}
    assert solve(interface, model, options=options) == Ending.optimal


@every_interface
@pytest.mark.parametrize(
    "squared_radius, options, endings",
    [
        (-1, {}, {Ending.infeasible}),
        (5, {"max_iter": 1}, {Ending.maxIterations}),
        # Only appsi reads the words; to the others, all numbers from 400 to 499 are one limit.
        (5, {"max_cpu_time": 1e-12}, {Ending.maxIterations, Ending.maxTimeLimit}),
    ],
)
def test_outcomes(interface, squared_radius, options, endings):
    model = circle(squared_radius=squared_radius)
    ending = solve(interface, model, options=options, load_solutions=False)
    assert ending in endings
    assert (ending == Ending.maxTimeLimit) == (interface == "appsi_ipopt" and "max_cpu_time" in options)


@every_interface
def test_a_start_with_no_value_and_no_bounds(interface):
    model = pyo.ConcreteModel()
    model.x = pyo.Var(initialize=-1)
    model.goal = pyo.Objective(expr=model.x - pyo.log(model.x))
    assert solve(interface, model, load_solutions=False) in {Ending.internalSolverError, Ending.error, Ending.unknown}
    model.x = 3
    assert solve(interface, model) == Ending.optimal
    assert model.x() == pytest.approx(1)


@pytest.mark.parametrize("squared_radius", [5, -1])
def test_the_log_is_parsed_through_restarts_and_the_restoration(squared_radius):
    solver = SolverFactory("ipopt")
    keywords = {"load_solutions": False, "raise_exception_on_nonoptimal_result": False}
    results = solver.solve(circle(squared_radius=squared_radius), **keywords)
    rows = results.extra_info.iteration_log
    assert [row["iter"] for row in rows] == list(range(results.extra_info.iteration_count + 1))
    assert any(row["restoration"] for row in rows) == (squared_radius < 0)
    assert results.extra_info.constraint_violation == pytest.approx(max(-squared_radius, 0), abs=1e-6)
    assert "IPOPT" in results.timing_info
    assert "notice" not in results.solver_log  # Pyomo's files of names are empty, which is no fault.
    assert solver.version() >= (3, 14, 0)


@pytest.mark.parametrize("interface", ["ipopt", "ipopt_v2"])
def test_an_imported_function(interface):
    model = pyo.ConcreteModel()
    model.cubic = pyo.ExternalFunction(library=os.environ["EIPA_FUNCTIONS"], function="cubic")
    model.x, model.y = pyo.Var(initialize=2, bounds=(0, None)), pyo.Var(initialize=2)
    model.goal = pyo.Objective(expr=3 * model.x + model.y)
    model.row = pyo.Constraint(expr=model.cubic(model.x, model.y) == 16)  # 3x + 16 / x³ is least at 2.
    model.x = 1
    assert solve(interface, model) == Ending.optimal
    assert [model.x(), model.y()] == pytest.approx([2, 2])


def test_an_imported_function_takes_a_string_and_may_complain():
    model = pyo.ConcreteModel()
    model.weighted = pyo.ExternalFunction(library=os.environ["EIPA_FUNCTIONS"], function="weighted")
    model.x = pyo.Var(initialize=1)
    model.goal = pyo.Objective(expr=model.weighted("water", model.x) + model.weighted("air", model.x) - 32 * model.x)
    assert solve("ipopt", model) == Ending.optimal
    assert model.x() == pytest.approx(2)
    model.x = -1
    results = pyo.SolverFactory("ipopt").solve(model, load_solutions=False)
    assert "outside the table" in results.solver.message
