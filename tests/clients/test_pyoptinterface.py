"""Models with known answers through PyOptInterface, which opens libipopt.so by name."""

import math

import pyoptinterface as poi
import pytest
from pyoptinterface import ipopt, nl

Status = poi.TerminationStatusCode


@pytest.fixture(params=["LLVM", "C"])
def model(request):
    return ipopt.Model(jit=request.param)


def solve(model):
    model.optimize()
    return model.get_model_attribute(poi.ModelAttribute.TerminationStatus)


def test_hock_and_schittkowskis_problem_71(model):
    x = [model.add_variable(lb=1, ub=5, start=start) for start in (1, 5, 5, 1)]
    with nl.graph():
        model.add_nl_objective(x[0] * x[3] * (x[0] + x[1] + x[2]) + x[2])
        model.add_nl_constraint(x[0] * x[1] * x[2] * x[3] >= 25)
    model.add_quadratic_constraint(poi.quicksum(v * v for v in x), poi.Eq, 40)
    assert solve(model) == Status.LOCALLY_SOLVED
    assert model.get_model_attribute(poi.ModelAttribute.ObjectiveValue) == pytest.approx(17.0140173)


def test_the_greatest_entropy_and_its_dual(model):
    n = 50
    shares = [model.add_variable(lb=0, start=(k + 1) / n) for k in range(n)]
    total = model.add_linear_constraint(poi.quicksum(shares), poi.Eq, 1)
    for share in shares:
        with nl.graph():
            model.add_nl_objective(share * nl.log(share))
    assert solve(model) == Status.LOCALLY_SOLVED
    assert [model.get_value(share) for share in shares] == pytest.approx([1 / n] * n)
    assert model.get_constraint_attribute(total, poi.ConstraintAttribute.Dual) == pytest.approx(1 - math.log(n))


def test_options_and_outcomes(model):
    x = model.add_variable(start=3)
    with nl.graph():
        model.add_nl_objective(nl.exp(x) - 2 * x)
    model.set_raw_parameter("max_iter", 1)
    assert solve(model) == Status.ITERATION_LIMIT
    model.set_raw_parameter("max_iter", 100)
    assert solve(model) == Status.LOCALLY_SOLVED
    assert model.get_value(x) == pytest.approx(math.log(2))
    model.add_quadratic_constraint(x * x, poi.Leq, -1)
    assert solve(model) == Status.LOCALLY_INFEASIBLE
