"""The section that times whole scripts, from the start of their process to its end."""

import json
import math
import time
from pathlib import Path
from typing import Any

from bench.page import figure, table
from bench.section import PYTHON, ROOT, BenchError, Facts, Settings, run_program

SIZES = {"control": 33_333, "pde": 224}
OURS = "eipa.Model"
ROUNDS = 9
PATIENCE = 30
"""A script is not run again once it has had so many seconds."""


def commands(problem: str, settings: Settings) -> dict[str, list[str | Path]]:
    def script(name: str, *arguments: str) -> list[str | Path]:
        return [PYTHON, ROOT / f"bench/scripts/with_{name}.py", *words, *arguments]

    words = problem, str(SIZES[problem])
    solvers = ("Ipopt", "Fatrop") if problem == "control" else ("Ipopt",)
    return {
        OURS: script("eipa"),
        "The same in C++": [settings.programs / "model-script", *words],
        **{f"CasADi {kind}, {name}": script("casadi", name.lower(), kind) for name in solvers for kind in ("SX", "MX")},
        "Pyomo, eipa": script("pyomo"),
    }


def time_script(command: list[str | Path]) -> dict[str, float]:
    began = time.perf_counter()
    output = run_program(*command)
    seconds = time.perf_counter() - began
    success, objective, iterations, solver_seconds = map(float, output.splitlines()[-1].split())
    if not success:
        raise BenchError(f"{' '.join(map(str, command))} found no solution")
    return {"seconds": seconds, "objective": objective, "iterations": iterations, "solver": solver_seconds}


def compare(problem: str, settings: Settings) -> dict[str, dict[str, float]]:
    """The fastest run of each. They take turns, so that a slow minute hits them all."""
    scripts = commands(problem, settings)
    runs: dict[str, list[dict[str, float]]] = {name: [] for name in scripts}
    for _ in range(ROUNDS):
        for name, command in scripts.items():
            if sum(run["seconds"] for run in runs[name]) < PATIENCE:
                runs[name].append(time_script(command))
                print(f"{problem}, {name}: {runs[name][-1]['seconds']:.3f} s", flush=True)
    best = {name: min(each, key=lambda run: run["seconds"]) for name, each in runs.items()}
    for name, run in best.items():
        # Each bound leaves up to the last barrier in the objective, and there are 100,000.
        if not math.isclose(run["objective"], best[OURS]["objective"], rel_tol=1e-3):
            raise BenchError(f"{problem}: {name} reaches {run['objective']}, and eipa {best[OURS]['objective']}")
    return best


class WholeScripts:
    def measure(self, folder: Path, settings: Settings) -> Facts:
        times = {problem: compare(problem, settings) for problem in SIZES}
        (folder / "times.json").write_text(json.dumps(times), "utf-8")
        names = "casadi", "pyomo", "numpy"
        code = f"from importlib.metadata import version; print(', '.join(f'{{n}} {{version(n)}}' for n in {names}))"
        return {"Reference": run_program(PYTHON, "-c", code).strip()}

    def render(self, folder: Path, settings: Settings) -> list[str]:
        times: dict[str, Any] = json.loads((folder / "times.json").read_text("utf-8"))
        rows = [
            (
                f"{problem}: {name}",
                figure(run["seconds"]),
                f"{figure(run['seconds'] / runs[OURS]['seconds'])}×",
                figure(run["solver"]),
                f"{run['iterations']:.0f}",
                f"{run['objective']:.7f}",
            )
            for problem, runs in times.items()
            for name, run in runs.items()
        ]
        return [table(("Script", "Seconds", "To eipa.Model's", "In the solver", "Iterations", "Objective"), rows)]
