"""The section that shows how time and memory grow when a large problem grows tenfold."""

import math
from dataclasses import dataclass
from pathlib import Path

from bench.page import figure, table
from bench.results import Results, Row, read_results
from bench.section import Facts, Settings, run_solvers

SOLVER = "sparse_qr"
# Each file, with the smaller of its two values of N.
CUTEST_PROBLEMS = {"sif/DTOC5.SIF": 50_000, "sif/LUKVLE1.SIF": 100_000}
OWN_PROBLEMS = {"VANDERPOL.SIF": 33_333, "PURSUIT.SIF": 50_000}
HEADINGS = ("Problem", "Status", "n", "Iterations", "Seconds an iteration", "Peak memory, MiB", "Seconds to read")


@dataclass(frozen=True)
class Growth:
    time_limit: float

    def measure(self, folder: Path, settings: Settings) -> Facts:
        lists = settings.lists.resolve()
        problems = OWN_PROBLEMS if settings.has_own_lists else CUTEST_PROBLEMS
        lines = (f'"{lists / file}" N={factor * size}\n' for file, size in problems.items() for factor in (1, 10))
        (folder / "list.txt").write_text("".join(lines), "utf-8")
        return run_solvers(settings, folder / "list.txt", folder, [SOLVER], settings.time_limit or self.time_limit)

    def render(self, folder: Path, settings: Settings) -> list[str]:
        rows = list(read_results(folder, SOLVER).values())
        phases = read_results(folder / "phases", SOLVER)  # A run that was killed has no row.
        lines = []
        for small, large in zip(rows[::2], rows[1::2], strict=True):
            growth = (after / before for before, after in zip(costs(small, phases), costs(large, phases), strict=True))
            lines += [
                line(small, phases),
                line(large, phases),
                ("**Growth**", "", "", "", *(f"**{figure(ratio)}×**" for ratio in growth)),
            ]
        return [table(HEADINGS, lines, text_columns=2)]


def costs(row: Row, phases: Results) -> tuple[float, float, float]:
    reading = phases[row.problem].number("reading") if row.problem in phases else math.nan
    return row.number("seconds") / (row.number("iterations") or math.nan), row.number("peak_mb"), reading


def line(row: Row, phases: Results) -> tuple[str, ...]:
    status = f"`{row.cells['status']}`" if row.solved else row.failure
    return row.problem, status, figure(row.number("n")), row.cells["iterations"], *map(figure, costs(row, phases))
