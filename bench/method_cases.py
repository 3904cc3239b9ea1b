"""The problems on which the method is judged, by family, and what counts as a right answer to each."""

import csv
import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

Answer = dict[str, Any]
SUCCESSES = ("solved", "acceptable")
VERDICTS = (*SUCCESSES, "infeasible", "unbounded")
FOLDERS = ("control", "process", "reports", "claims")
LISTS = {"small": 10, "large": 60, "hard": 60, "medium": 10}
"""Each with its time limit."""
HELD_OUT = ("control: dompc", "control: mpopt", "control: tumftm", "medium")
"""No choice in the method is made on these. They only confirm one."""


@dataclass(frozen=True)
class Case:
    family: str
    name: str
    words: tuple[str, ...]
    """The file, its parameters and its options."""
    time_limit: float
    peer_iterations: int | None
    statuses: tuple[str, ...] = SUCCESSES
    violation: float = 1e-4
    objectives: tuple[float, float] = (-math.inf, math.inf)

    def is_right(self, answer: Answer) -> bool:
        if answer["status"] not in self.statuses or (answer["violation"] or 0) > self.violation:
            return False
        return answer["objective"] is None or self.objectives[0] <= answer["objective"] <= self.objectives[1]


def rows_of(file: Path) -> list[dict[str, str]]:
    with open(file, newline="", encoding="utf-8") as table:
        return list(csv.DictReader(table))


def folder_cases(folder: Path) -> Iterator[Case]:
    """The .nl files that expected.csv lists. A family is the models of one project."""
    for row in rows_of(folder / "expected.csv"):
        objectives = -math.inf, math.inf
        if row["objective"]:
            wanted, tolerance = float(row["objective"]), float(row["tolerance"])
            objectives = (
                -math.inf if row["better"] == "lower" else wanted - tolerance,
                math.inf if row["better"] == "higher" else wanted + tolerance,
            )
        has_projects = folder.name in ("control", "process")
        yield Case(
            f"{folder.name}: {row['name'].split('_')[0]}" if has_projects else folder.name,
            row["name"],
            (str(folder / f"{row['name']}.nl"), *row["options"].split()),
            20,
            int(row["iterations"]) if row["iterations"] else None,
            tuple(row["status"].split()),
            float(row["violation"] or math.inf),
            objectives,
        )


def list_cases(folder: Path, name: str) -> Iterator[Case]:
    """CUTEst has many local minima, so any feasible solution is right."""
    ipopt = {row["name"]: row for row in rows_of(folder / f"ipopt-{name}.csv")}
    for line in (folder / f"{name}.txt").read_text("utf-8").splitlines():
        if words := re.sub("#.*", "", line).split():
            row = ipopt[Path(words[0]).stem]
            kind = "" if name != "small" else ": bounds alone" if row["m"] == "0" else ": constrained"
            yield Case(
                name + kind,
                row["name"],
                (str(folder / words[0]), *(part for word in words[1:] for part in ("-p", word))),
                LISTS[name],
                int(row["iterations"]) if row["status"] in SUCCESSES else None,
            )


def all_cases(cutest: Path, confirms: bool) -> list[Case]:
    """The folders lie beside CUTEst's."""
    cases = [case for name in FOLDERS for case in folder_cases(cutest.parent / name)]
    cases += [case for name in LISTS for case in list_cases(cutest, name)]
    return [case for case in cases if confirms or case.family not in HELD_OUT]
