"""The section that solves power grids, and sets each objective beside the published one."""

import csv
from dataclasses import dataclass
from pathlib import Path

from bench.comparison import problem_table, shortfalls, summary
from bench.page import table
from bench.results import Row, read_results
from bench.section import BenchError, Facts, Settings, run_solvers

SOLVERS = ("auto", "ipopt")
PUBLISHED = "objectives.csv"


def read_published(folder: Path) -> dict[str, float]:
    with (folder / PUBLISHED).open(newline="", encoding="utf-8-sig") as stream:
        try:
            return {row["name"]: float(row["objective"]) for row in csv.DictReader(stream)}
        except (KeyError, TypeError, ValueError) as error:
            raise BenchError(f"each row of {folder / PUBLISHED} needs a name and a numeric objective") from error


def objective(row: Row, published: float) -> str:
    if not row.solved:
        return row.failure
    value = row.number("objective")
    return f"{value:.6e}" if f"{value:.4e}" == f"{published:.4e}" else f"**{value:.6e}** (differs)"


@dataclass(frozen=True)
class PowerFlow:
    time_limit: float

    def measure(self, folder: Path, settings: Settings) -> Facts:
        grids = settings.grids.resolve()
        lines = (f'"{grids / name}.m"\n' for name in read_published(grids))
        (folder / "list.txt").write_text("".join(lines), "utf-8")
        (folder / PUBLISHED).write_bytes((grids / PUBLISHED).read_bytes())  # So that redrawing needs no grids.
        return run_solvers(settings, folder / "list.txt", folder, SOLVERS, settings.time_limit or self.time_limit)

    def render(self, folder: Path, settings: Settings) -> list[str]:
        results = {solver: read_results(folder, solver) for solver in SOLVERS}
        objectives = [
            (name, f"{published:.4e}", *(objective(rows[name], published) for rows in results.values()))
            for name, published in read_published(folder).items()
        ]
        return [
            summary(results, "ipopt"),
            "\n".join(shortfalls(results, "auto", "ipopt")),
            "Objectives, in cost per hour:",
            table(("Problem", "Published", *(f"`{solver}`" for solver in SOLVERS)), objectives),
            problem_table(results, "ipopt"),
        ]
