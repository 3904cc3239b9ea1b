"""The section that solves convex quadratic programs beside PIQP."""

import json
import math
from pathlib import Path
from statistics import geometric_mean

from bench.page import figure, table
from bench.section import PYTHON, BenchError, Facts, Settings, run_program

PROBLEMS = ("AUG2DCQP NX=150 NY=150", "HAGER4 N=30000", "MOSARQP1 N=22500 M=7000 COND=2.0", "QPBAND N=100000")
SOLVERS = ("eipa", "piqp")
ROUNDS = 3
Figures = dict[str, float]


def compare(problem: str, lists: Path) -> dict[str, Figures]:
    name, *parameters = problem.split()

    def run(solver: str) -> Figures:
        words = ("bench.scripts.with_piqp", solver, f"{lists}/sif/{name}.SIF", *parameters)
        return dict(json.loads(run_program(PYTHON, "-m", *words).splitlines()[-1]))

    rounds = [{solver: run(solver) for solver in SOLVERS} for _ in range(ROUNDS)]
    best = {solver: min((each[solver] for each in rounds), key=lambda one: one["seconds"]) for solver in SOLVERS}
    if not math.isclose(best["eipa"]["objective"], best["piqp"]["objective"], rel_tol=1e-5):
        raise BenchError(f"{problem}: the objectives differ, in {best}")
    print(f"{problem}: {best}", flush=True)
    return best


class Quadratic:
    def measure(self, folder: Path, settings: Settings) -> Facts:
        if settings.has_own_lists:
            raise BenchError("the section quadratic needs CUTEst's problems")
        runs = {problem: compare(problem, settings.lists) for problem in PROBLEMS}
        (folder / "runs.json").write_text(json.dumps(runs), "utf-8")
        return {"Reference": "PIQP " + run_program(PYTHON, "-c", "import piqp; print(piqp.__version__)").strip()}

    def render(self, folder: Path, settings: Settings) -> list[str]:
        runs: dict[str, dict[str, Figures]] = json.loads((folder / "runs.json").read_text("utf-8"))
        speeds = {problem: run["piqp"]["seconds"] / run["eipa"]["seconds"] for problem, run in runs.items()}
        rows = [
            (
                problem,
                *(f"{figure(run[solver]['seconds'])} ({run[solver]['iterations']})" for solver in SOLVERS),
                f"{figure(speeds[problem])}×",
            )
            for problem, run in runs.items()
        ]
        mean = ("Geometric mean", "", "", f"{figure(geometric_mean(speeds.values()))}×")
        return [table(("Problem", "eipa", "PIQP", "Speed"), [*rows, mean])]
