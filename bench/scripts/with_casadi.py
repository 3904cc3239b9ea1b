"""with_casadi.py control|pde N ipopt|fatrop SX|MX: the models of with_eipa.py, over whole vectors."""

import sys
import time
from typing import Any

import casadi as ca
import numpy as np

problem, n, solver_name, symbols = sys.argv[1], int(sys.argv[2]), sys.argv[3], getattr(ca, sys.argv[4])


def control() -> tuple[dict[str, Any], dict[str, Any]]:
    h = 5 / n
    stage = ca.SX.sym("stage", 3)
    state, u = stage[:2], stage[2]

    def slope(s: Any) -> Any:
        return ca.vertcat(s[1], (1 - s[0] * s[0]) * s[1] - s[0] + u)

    k1 = slope(state)
    k2 = slope(state + h / 2 * k1)
    k3 = slope(state + h / 2 * k2)
    k4 = slope(state + h * k3)
    step = ca.Function("step", [stage], [state + h / 6 * (k1 + 2 * (k2 + k3) + k4)])
    x = symbols.sym("z", 3 * (n + 1))
    z = ca.reshape(x, 3, n + 1)
    start = np.zeros((n + 1, 3))
    start[:, 0] = np.linspace(1, 0, n + 1)
    lower, upper = np.tile([-np.inf, -np.inf, -0.3], n + 1), np.tile([np.inf, np.inf, 1], n + 1)
    lower[:2] = upper[:2] = 1, 0
    nlp = {"x": x, "f": h * ca.sumsqr(x), "g": ca.vec(z[:2, 1:] - step.map(n)(z[:, :-1]))}
    return nlp, {"x0": start.ravel(), "lbx": lower, "ubx": upper}


def pde() -> tuple[dict[str, Any], dict[str, Any]]:
    h = 1 / (n + 1)
    wave = np.sin(3.1415926536 * h * np.arange(1, n + 1))
    x = symbols.sym("x", 2 * n * n)
    y, u = ca.reshape(x[: n * n], n, n), ca.reshape(x[n * n :], n, n)
    beside = ca.DM(ca.Sparsity.band(n, 1) + ca.Sparsity.band(n, -1), 1)
    heat = 4 * y - beside @ y - y @ beside + h * h * (y**3 - u)
    nlp = {"x": x, "f": h * h * (ca.sumsqr(y - 2 * np.outer(wave, wave)) + 0.001 * ca.sumsqr(u)), "g": ca.vec(heat)}
    return nlp, {"x0": 1, "lbx": np.repeat([-np.inf, 0], n * n), "ubx": np.repeat([np.inf, 25], n * n)}


nlp, arguments = {"control": control, "pde": pde}[problem]()
options: dict[str, Any] = {"print_time": False, f"{solver_name}.print_level": 0}
if solver_name == "fatrop":
    options |= {"structure_detection": "manual", "N": n, "nx": [2] * (n + 1), "nu": [1] * (n + 1), "ng": [0] * (n + 1)}
    options["equality"] = [True] * (2 * n)
solver = ca.nlpsol("solver", solver_name, nlp, options)
began = time.perf_counter()
solution = solver(lbg=0, ubg=0, **arguments)
seconds = time.perf_counter() - began
print(int(solver.stats()["success"]), float(solution["f"]), solver.stats()["iter_count"], seconds)
