"""Where the time of a solve goes, from the files that eipa-bench leaves in `phases/`."""

import statistics
from collections.abc import Sequence
from pathlib import Path

from bench.page import table
from bench.results import read_results

HEADINGS = {
    "evaluation": "Evaluation",
    "analysis": "Analysis",
    "qr": "QR",
    "cholmod": "CHOLMOD",
    "lanczos": "Lanczos",
    "solve": "CG and solves",
    "other": "Other",
}


def mean_shares(folder: Path, solver: str) -> list[str]:
    phases = read_results(folder / "phases", solver)
    solved = [row for row in read_results(folder, solver).values() if row.solved]
    if not solved:
        return ["-"] * len(HEADINGS)
    return [
        f"{statistics.fmean(phases[row.problem].number(phase) / row.number('seconds') for row in solved):.0%}"
        for phase in HEADINGS
    ]


def breakdown(folder: Path, solvers: Sequence[str]) -> list[str]:
    return [
        "Where the time goes, as the mean share over the problems solved:",
        table(("Solver", *HEADINGS.values()), [(f"`{solver}`", *mean_shares(folder, solver)) for solver in solvers]),
    ]
