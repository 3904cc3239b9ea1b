"""Where the time of a solve goes, from the files that eipa-bench leaves in `phases/`."""

import statistics
from collections.abc import Sequence
from pathlib import Path

from bench.page import table
from bench.results import Results, read_results, results_file

HEADINGS = {
    "evaluation": "Evaluation",
    "analysis": "Analysis",
    "qr": "QR",
    "cholmod": "CHOLMOD",
    "lanczos": "Lanczos",
    "solve": "CG and solves",
    "other": "Other",
}


def read_phases(folder: Path, solver: str) -> Results:
    """A run that was killed has no row."""
    return read_results(results_file(folder / "phases", solver))


def mean_shares(folder: Path, solver: str) -> list[str]:
    phases = read_phases(folder, solver)
    solved = [row for row in read_results(results_file(folder, solver)).values() if row.solved]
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
