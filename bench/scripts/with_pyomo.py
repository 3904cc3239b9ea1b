"""with_pyomo.py control|pde N: the models of with_eipa.py, solved by eipa."""

import math
import re
import sys
from typing import Any

import pyomo.environ as pyo

import eipa.pyomo  # noqa: F401 - The benchmark's wheel is in a folder whose .pth files Python does not read.


def control(model: Any, n: int) -> None:
    h = 5 / n
    model.x = x = pyo.Var(range(n + 1), initialize=lambda _, k: (n - k) / n)
    model.v = v = pyo.Var(range(n + 1), initialize=0)
    model.u = u = pyo.Var(range(n + 1), bounds=(-0.3, 1), initialize=0)
    x[0].fix(1)
    v[0].fix(0)
    model.shared = pyo.Expression(pyo.Any)  # So that the .nl file has each only once.
    model.step = pyo.ConstraintList()
    for k in range(n):
        p, q, speeds, accelerations = x[k], v[k], [], []
        for length in (h / 2, h / 2, h, 0):
            speeds.append(q)
            accelerations.append(model.shared.add(len(model.shared), (1 - p * p) * q - p + u[k]))
            p, q = x[k] + length * q, v[k] + length * accelerations[-1]
        for state, (k1, k2, k3, k4) in ((x, speeds), (v, accelerations)):
            model.step.add(state[k + 1] == state[k] + h / 6 * (k1 + 2 * (k2 + k3) + k4))
    model.cost = pyo.Objective(expr=h * sum(x[k] ** 2 + v[k] ** 2 + u[k] ** 2 for k in x))


def pde(model: Any, n: int) -> None:
    h = 1 / (n + 1)
    wave = [math.sin(3.1415926536 * h * (i + 1)) for i in range(n)]
    model.y = y = pyo.Var(range(n), range(n), initialize=1)
    model.u = u = pyo.Var(range(n), range(n), bounds=(0, 25), initialize=1)

    def heat(_: Any, i: int, j: int) -> Any:
        around = [(i - 1, j), (i + 1, j), (i, j - 1), (i, j + 1)]
        return 4 * y[i, j] - sum(y[at] for at in around if at in y) + h * h * (y[i, j] ** 3 - u[i, j]) == 0

    model.heat = pyo.Constraint(range(n), range(n), rule=heat)
    terms = ((y[i, j] - 2 * wave[i] * wave[j]) ** 2 + 0.001 * u[i, j] ** 2 for i, j in y)
    model.cost = pyo.Objective(expr=h * h * sum(terms))


model = pyo.ConcreteModel()
{"control": control, "pde": pde}[sys.argv[1]](model, int(sys.argv[2]))
results = pyo.SolverFactory("eipa").solve(model)
objective, iterations = re.findall(r"objective (\S+), iterations (\d+)", results.solver.message)[0]
print(int(pyo.check_optimal_termination(results)), objective, iterations, results.solver.time)
