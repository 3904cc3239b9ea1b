"""The models of families.hpp and of eipa-opf, for CasADi and for Pyomo, which writes ASL's input.

    peers.py casadi NAME DATA.json          prints the seconds of the set-up and of one evaluation of everything
    peers.py pyomo NAME DATA.json OUT.nl

DATA is what `model-times describe` prints. Each model is written once, over whole vectors, as is best for CasADi.
"""

import importlib
import json
import math
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

np = importlib.import_module("numpy")

Vector = Any  # CasADi's SX, or an array of Pyomo's expressions.
Functions = tuple[Any, list[Vector]]  # The objective and the constraints' bodies.


@dataclass(frozen=True)
class Algebra:
    sin: Callable[[Vector], Vector]
    cos: Callable[[Vector], Vector]
    total: Callable[[Vector], Any]
    scatter: Callable[[Any, Vector, int], Vector]  # Sums each entry into its place, in a vector of that length.
    shared: Callable[[Vector], Vector]  # Marks what several functions use.


def vanderpol(z: Vector, data: Any, algebra: Algebra) -> Functions:
    x, v, u = z[0::3], z[1::3], z[2::3]
    n = x.shape[0] - 1
    h = 5 / n
    weights = np.array([h / 2, *[h] * (n - 1), h / 2])
    a = (1 - x * x) * v - x + u
    rows = [x[1:] - x[:-1] - h / 2 * (v[1:] + v[:-1]), v[1:] - v[:-1] - h / 2 * (a[1:] + a[:-1])]
    return algebra.total((x**2 + v**2 + u**2) * weights), rows


def pursuit(p: Vector, data: Any, algebra: Algebra) -> Functions:
    x, y = p[0::2], p[1::2]
    steps = np.arange(1, x.shape[0] + 1)
    cost = algebra.total((x - 4 * np.cos(0.3 * steps)) ** 2 + (y - 3 * np.sin(0.47 * steps)) ** 2) / 2
    return cost, [x**2 + y**2, (x[1:] - x[:-1]) ** 2 + (y[1:] - y[:-1]) ** 2]


def semilinear(z: Vector, data: Any, algebra: Algebra) -> Functions:
    n = math.isqrt(z.shape[0] // 2)
    y, u = z[: n * n], z[n * n :]
    h = 1 / (n + 1)
    wave = np.sin(3.1415926536 * h * np.arange(1, n + 1))
    grid = np.arange(n * n).reshape(n, n)
    sides = [grid[1:], grid[:-1], grid[:, 1:], grid[:, :-1]]
    here, there = (np.concatenate([sides[k].ravel() for k in order]) for order in ((0, 1, 2, 3), (1, 0, 3, 2)))
    heat = 4 * y - algebra.scatter(here, y[there], n * n) + h * h * (y**3 - u)
    return h * h * algebra.total((y - 2 * np.outer(wave, wave).ravel()) ** 2 + 0.001 * u**2), [heat]


def power_flow(z: Vector, data: Any, algebra: Algebra) -> Functions:
    """For a grid whose costs are at most quadratic, and whose branches all have ratings and limits on their angles."""
    demand, shunt, impedance, tap = (
        np.array(data[f"{name}_real"]) + 1j * np.array(data[f"{name}_imag"])
        for name in ("demand", "shunt", "impedance", "tap")
    )
    buses = len(demand)
    angle, voltage, real, reactive = (
        z[0 : 2 * buses : 2],
        z[1 : 2 * buses : 2],
        z[2 * buses :: 2],
        z[2 * buses + 1 :: 2],
    )
    first, second, units = (np.array(data[name]) for name in ("from", "to", "bus"))
    difference = angle[first] - angle[second]
    product, squares = voltage[first] * voltage[second], voltage**2
    cos, sin = product * algebra.cos(difference), product * algebra.sin(difference)
    series = np.conj(1 / impedance)
    charged = series - 0.5j * np.array(data["charging"])
    p = squares * shunt.real + demand.real - algebra.scatter(units, real, buses)
    q = squares * -shunt.imag + demand.imag - algebra.scatter(units, reactive, buses)
    rows = [difference]
    for bus, own, mutual, sign in (
        (first, charged / abs(tap) ** 2, -series / tap, 1),
        (second, charged, -series / np.conj(tap), -1),
    ):
        flow_p = algebra.shared(squares[bus] * own.real + cos * mutual.real - sin * (sign * mutual.imag))
        flow_q = algebra.shared(squares[bus] * own.imag + cos * mutual.imag + sin * (sign * mutual.real))
        p, q = p + algebra.scatter(bus, flow_p, buses), q + algebra.scatter(bus, flow_q, buses)
        rows.append(flow_p**2 + flow_q**2)
    c2, c1, c0 = np.array([[0] * (3 - len(cost)) + cost for cost in data["cost"]], dtype=float).T
    return algebra.total(real**2 * c2 + real * c1 + c0), [p, q, *rows]


Model = Callable[[Vector, Any, Algebra], Functions]
MODELS: dict[str, Model] = {"VANDERPOL": vanderpol, "PURSUIT": pursuit, "SEMILINEAR": semilinear}


def time_casadi(model: Model, data: Any) -> dict[str, Any]:
    ca = importlib.import_module("casadi")

    def scatter(places: Any, entries: Vector, length: int) -> Vector:
        pattern = ca.Sparsity(length, len(places), list(range(len(places) + 1)), places.tolist())
        return ca.DM(pattern, 1) @ entries

    began = time.perf_counter()
    x = ca.SX.sym("x", len(data["x"]))
    objective, rows = model(x, data, Algebra(ca.sin, ca.cos, ca.sum1, scatter, lambda entries: entries))
    constraints = ca.vertcat(*rows)
    weight, y = ca.SX.sym("weight"), ca.SX.sym("y", constraints.shape[0])
    hessian = ca.tril(ca.hessian(weight * objective + ca.dot(y, constraints), x)[0])
    # One function for all, so that they share their work.
    outputs = [objective, constraints, ca.gradient(objective, x), ca.jacobian(constraints, x), hessian]
    function = ca.Function("everything", [x, weight, y], outputs)
    setup = time.perf_counter() - began

    # A buffer spares the conversions of a call from Python.
    buffer, evaluate = function.buffer()
    inputs = [np.zeros(x.shape[0]), np.ones(1), np.ones(y.shape[0])]
    results = [np.zeros(output.nnz()) for output in outputs]
    for k, array in enumerate(inputs):
        buffer.set_arg(k, memoryview(array))
    for k, array in enumerate(results):
        buffer.set_res(k, memoryview(array))
    point, least = np.array(data["x"]), math.inf
    for offset in [0.001, 0] * 25:
        inputs[0][:] = point + offset
        began = time.perf_counter()
        evaluate()
        least = min(least, time.perf_counter() - began)
    sums = [results[0][0], *((array * array).sum() for array in results[2:])]
    return {"setup": setup, "evaluation": least, "sums": sums, "version": ca.__version__}


def write_nl(model: Model, data: Any, file: str) -> None:
    pyo = importlib.import_module("pyomo.environ")
    problem = pyo.ConcreteModel()
    problem.x = pyo.Var(range(len(data["x"])), initialize=dict(enumerate(data["x"])))
    problem.named = pyo.Expression(pyo.Any)

    def each(function: Callable[[Any], Any]) -> Callable[[Vector], Vector]:
        return lambda entries: np.fromiter(map(function, entries), object)

    def scatter(places: Any, entries: Vector, length: int) -> Vector:
        sums = np.zeros(length, object)
        np.add.at(sums, places, entries)
        return sums

    shared = each(lambda entry: problem.named.add(len(problem.named), entry))
    algebra = Algebra(each(pyo.sin), each(pyo.cos), pyo.quicksum, scatter, shared)
    objective, rows = model(np.fromiter(problem.x.values(), object), data, algebra)
    bodies = np.concatenate(rows)
    problem.cost = pyo.Objective(expr=objective)
    problem.rows = pyo.Constraint(range(len(bodies)), rule=lambda _, row: bodies[row] <= 0)
    problem.write(file, format="nl")


if __name__ == "__main__":
    tool, name, data_file = sys.argv[1:4]
    chosen, described = MODELS.get(name, power_flow), json.loads(Path(data_file).read_text("utf-8"))
    if tool == "casadi":
        print(json.dumps(time_casadi(chosen, described)))
    else:
        write_nl(chosen, described, sys.argv[4])
