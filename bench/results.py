"""Results files, and ratios between them by the same rules as `eipa profile`."""

import csv
import math
import statistics
from dataclasses import dataclass
from pathlib import Path

LARGEST_VIOLATION = 1e-4
OFFSETS = {"seconds": 1e-6, "iterations": 1.0, "evaluations": 1.0}  # So that a cost of zero has a ratio.


@dataclass(frozen=True)
class Row:
    cells: dict[str, str]

    def number(self, column: str) -> float:
        return float(self.cells[column] or math.nan)

    @property
    def problem(self) -> str:
        return f"{self.cells['name']} {self.cells['parameters']}".strip()

    @property
    def claims_solution(self) -> bool:
        return self.cells["status"] in ("solved", "acceptable")

    @property
    def solved(self) -> bool:
        return self.claims_solution and self.number("violation") <= LARGEST_VIOLATION

    @property
    def failure(self) -> str:
        return "violated" if self.claims_solution else f"`{self.cells['status']}`"


Results = dict[str, Row]
"""One solver's rows, by problem."""


def results_file(folder: Path, solver: str) -> Path:
    return folder / f"{solver}.csv"


def read_results(folder: Path, solver: str) -> Results:
    with results_file(folder, solver).open(newline="", encoding="utf-8-sig") as stream:
        return {row.problem: row for row in map(Row, csv.DictReader(stream))}


def write_results(file: Path, rows: list[Row]) -> None:
    with file.open("w", newline="", encoding="utf-8") as stream:
        writer = csv.DictWriter(stream, list(rows[0].cells))
        writer.writeheader()
        writer.writerows(row.cells for row in rows)


def ratios(top: Results, bottom: Results, column: str) -> dict[str, float]:
    """`top`'s value over `bottom`'s, for each problem that both solve."""
    offset = OFFSETS.get(column, 0.0)
    return {
        problem: (row.number(column) + offset) / (bottom[problem].number(column) + offset)
        for problem, row in top.items()
        if row.solved and problem in bottom and bottom[problem].solved
    }


def mean_ratio(top: Results, bottom: Results, column: str) -> float:
    values = ratios(top, bottom, column).values()
    return statistics.geometric_mean(values) if values else math.nan
