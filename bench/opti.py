"""The section that controls ten plants through CasADi's Opti."""

import json
import math
from pathlib import Path
from statistics import geometric_mean

from bench.page import figure, table
from bench.section import PYTHON, BenchError, Facts, Settings, run_program

SOLVERS = ("eipa", "ipopt", "fatrop")
TIMES = {"setup": "Set-up", "first": "First solve", "idle": "No iteration", "step": "Warm step"}
ROUNDS = 3
Figures = dict[str, float]


def run_script(*words: str) -> str:
    return run_program(PYTHON, "-m", "bench.scripts.with_opti", *words).splitlines()[-1]


def compare(plant: str) -> dict[str, Figures]:
    """Each time's least value. The solvers take turns, so that a slow minute hits them all."""
    rounds = [{solver: json.loads(run_script(plant, solver)) for solver in SOLVERS} for _ in range(ROUNDS)]
    best = {
        solver: rounds[0][solver] | {key: min(each[solver][key] for each in rounds) for key in TIMES}
        for solver in SOLVERS
    }
    for solver, run in best.items():
        if not math.isclose(run["objective"], best["eipa"]["objective"], rel_tol=1e-4):
            raise BenchError(f"{plant}: {solver} reaches {run['objective']}, and eipa {best['eipa']['objective']}")
    print(f"{plant}: {best}", flush=True)
    return best


class Opti:
    def measure(self, folder: Path, settings: Settings) -> Facts:
        times = {plant: compare(plant) for plant in json.loads(run_script())}
        (folder / "times.json").write_text(json.dumps(times), "utf-8")
        version = run_program(PYTHON, "-c", "import casadi; print(casadi.__version__)").strip()
        return {"Reference": f"CasADi {version}, with its Ipopt and Fatrop"}

    def render(self, folder: Path, settings: Settings) -> list[str]:
        times: dict[str, dict[str, Figures]] = json.loads((folder / "times.json").read_text("utf-8"))

        def ratios(key: str, *plants: str) -> list[str]:
            means = (
                geometric_mean(times[name][peer][key] / times[name]["eipa"][key] for name in plants)
                for peer in SOLVERS[1:]
            )
            return [f"{figure(mean)}×" for mean in means]

        def timing(keys: tuple[str, str], count: str) -> str:
            rows = [
                (
                    name,
                    f"{runs['eipa']['variables']:,}",
                    *(cell for key in keys for cell in (figure(1000 * runs["eipa"][key]), *ratios(key, name))),
                    " / ".join(f"{runs[solver][count]:.3g}" for solver in SOLVERS),
                )
                for name, runs in times.items()
            ]
            means = ("Geometric mean", "", *(cell for key in keys for cell in ("", *ratios(key, *times))), "")
            headings = (cell for key in keys for cell in (f"{TIMES[key]}, ms", "Ipopt takes", "Fatrop takes"))
            return table(("Plant", "n", *headings, "Iterations: eipa / Ipopt / Fatrop"), [*rows, means])

        return [timing(("setup", "first"), "iterations"), timing(("idle", "step"), "step_iterations")]
