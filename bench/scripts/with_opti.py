"""Controls one plant through CasADi's Opti, and prints its times as JSON. Without one, it lists them.

python -m bench.scripts.with_opti [PLANT SOLVER]
"""

import contextlib
import json
import statistics
import sys
import time
from collections.abc import Callable
from typing import Any

import casadi

import eipa.casadi  # noqa: F401
from bench.scripts.plants import PLANTS, Plant

STEPS = 20
WARM: dict[str, dict[str, Any]] = {
    "eipa": {"warm_start_init_point": "yes"},
    "ipopt": {"warm_start_init_point": "yes", "mu_init": 1e-4},
    "fatrop": {"mu_init": 1e-4},
}


def runge_kutta_step(plant: Plant) -> Any:
    x, u = casadi.SX.sym("x", len(plant.start)), casadi.SX.sym("u", len(plant.inputs))
    h = plant.horizon / plant.stages
    slopes = [casadi.vertcat(*plant.rates(x, u))]
    for share in (0.5, 0.5, 1):
        slopes.append(casadi.vertcat(*plant.rates(x + share * h * slopes[-1], u)))
    return casadi.Function("step", [x, u], [x + h / 6 * (slopes[0] + 2 * slopes[1] + 2 * slopes[2] + slopes[3])])


class Controller:
    """Multiple shooting. The variables and constraints go stage by stage, as Fatrop needs."""

    def __init__(self, plant: Plant, solver: str, **options: Any) -> None:
        self.opti = opti = casadi.Opti()
        self.step = runge_kutta_step(plant)
        self.measured = opti.parameter(len(plant.start))
        least, resting, most = (casadi.DM(each) for each in zip(*plant.inputs, strict=True))
        x, cost = opti.variable(len(plant.start)), 0
        opti.set_initial(x, plant.start)
        for stage in range(plant.stages):
            u, following = opti.variable(len(plant.inputs)), opti.variable(len(plant.start))
            opti.subject_to(following == self.step(x, u))
            if stage == 0:
                opti.subject_to(x == self.measured)
                self.first_input = u
            elif plant.clearance:
                opti.subject_to(plant.clearance(x) >= 0)
            opti.subject_to(opti.bounded(least, u, most))
            opti.set_initial(u, resting)
            opti.set_initial(x := following, plant.start)
            cost += casadi.sumsqr(x - casadi.DM(plant.target)) + 0.1 * casadi.sumsqr(u - resting)
        opti.minimize(cost * plant.horizon / plant.stages)
        opti.set_value(self.measured, plant.start)
        own = {"structure_detection": "auto"} if solver == "fatrop" else {}
        quiet = {} if solver == "fatrop" else {"sb": "yes"}
        opti.solver(solver, {"expand": True, "print_time": False} | own, {"print_level": 0} | quiet | options)

    def solve_in_vain(self) -> None:
        with contextlib.suppress(RuntimeError):
            self.opti.solve_limited()


def timed(task: Callable[[], Any]) -> tuple[float, Any]:
    began = time.perf_counter()
    outcome = task()
    return time.perf_counter() - began, outcome


def closed_loop(plant: Plant, solver: str) -> dict[str, float]:
    """Each step starts from the last one's solution, with its multipliers where the solver takes them."""
    controller = Controller(plant, solver, **WARM[solver])
    opti, state = controller.opti, casadi.DM(plant.start)
    solution, steps = opti.solve(), []
    for _ in range(STEPS):
        state = controller.step(state, solution.value(controller.first_input))
        opti.set_value(controller.measured, state)
        opti.set_initial(opti.x, solution.value(opti.x))
        opti.set_initial(opti.lam_g, solution.value(opti.lam_g))
        seconds, solution = timed(opti.solve)
        steps.append((seconds, solution.stats()["iter_count"]))
    return dict(zip(("step", "step_iterations"), map(statistics.mean, zip(*steps, strict=True)), strict=True))


def measure(plant: Plant, solver: str) -> dict[str, float]:
    casadi.has_nlpsol(solver)  # Its library is loaded once for a process.
    opti = Controller(plant, solver).opti
    first, solution = timed(opti.solve)
    idler = Controller(plant, solver, max_iter=0)
    first_in_vain, *later = (timed(idler.solve_in_vain)[0] for _ in range(6))
    figures = {"variables": opti.nx, "objective": solution.value(opti.f), "iterations": solution.stats()["iter_count"]}
    return (
        figures | {"first": first, "setup": first_in_vain - min(later), "idle": min(later)} | closed_loop(plant, solver)
    )


if __name__ == "__main__":
    print(json.dumps(measure(PLANTS[sys.argv[1]], sys.argv[2]) if sys.argv[1:] else list(PLANTS)))
