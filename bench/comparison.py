"""A section that runs several solvers over one list, and compares each with the last."""

import math
from dataclasses import dataclass
from pathlib import Path

from bench.page import figure, table
from bench.phases import breakdown
from bench.results import Results, Row, mean_ratio, ratios, read_results, results_file
from bench.section import Facts, Settings, run_program, run_solvers

MOST_NAMES = 25


@dataclass(frozen=True)
class Comparison:
    list_name: str
    solvers: tuple[str, ...]
    time_limit: float
    detailed: bool = False  # Whether to break the time down, and to list each problem.

    def measure(self, folder: Path, settings: Settings) -> Facts:
        own = settings.has_own_lists
        problems = f"eipa's families, `data/{self.list_name}`" if own else f"CUTEst, `{self.list_name}`"
        time_limit = settings.time_limit or self.time_limit
        facts = run_solvers(settings, settings.lists / self.list_name, folder, self.solvers, time_limit)
        return {"Problems": problems, **facts}

    def render(self, folder: Path, settings: Settings) -> list[str]:
        files = [results_file(folder, solver) for solver in self.solvers]
        picture = settings.images / f"profile-{folder.name}.svg"
        run_program(settings.programs / "eipa", "profile", *files, "--out", picture)
        results = {solver: read_results(folder, solver) for solver in self.solvers}
        *ours, reference = self.solvers
        blocks = [
            f"![Performance profile of the time of {', '.join(self.solvers)}](images/{picture.name})",
            summary(results, reference),
            "\n".join(line for solver in ours for line in shortfalls(results, solver, reference)),
        ]
        if not self.detailed:
            return blocks
        return [*blocks, *choices(results), *breakdown(folder, ours), problem_table(results, reference)]


def summary(results: dict[str, Results], reference: str) -> str:
    theirs = results[reference]
    rows = [
        (
            f"`{solver}`",
            f"{sum(row.solved for row in ours.values())} of {len(ours)}",
            len(ratios(ours, theirs, "seconds")),
            f"{figure(mean_ratio(theirs, ours, 'seconds'))}×",
            f"{figure(mean_ratio(ours, theirs, 'iterations'))}×",
            f"{figure(mean_ratio(ours, theirs, 'peak_mb'))}×",
        )
        for solver, ours in results.items()
    ]
    return table(("Solver", "Solved", f"Also by `{reference}`", "Speed", "Iterations", "Peak memory"), rows)


def enumeration(names: list[str]) -> str:
    if not names:
        return "none"
    rest = f", and {len(names) - MOST_NAMES} more" if len(names) > MOST_NAMES else ""
    return f"{len(names)}: {', '.join(names[:MOST_NAMES])}{rest}"


def shortfalls(results: dict[str, Results], solver: str, reference: str) -> list[str]:
    ours, theirs = results[solver], results[reference]
    worst_first = sorted(ratios(ours, theirs, "seconds").items(), key=lambda item: -item[1])
    slower = [f"{problem} ({figure(ratio)}× the time)" for problem, ratio in worst_first if ratio > 1]
    heaviest = sorted(ratios(ours, theirs, "peak_mb").items(), key=lambda item: item[1])[-1:]
    lost = [problem for problem, row in theirs.items() if row.solved and not ours[problem].solved]
    return [
        f"- `{solver}` is slower than `{reference}` on {enumeration(slower)}.",
        f"- Of the problems that `{reference}` solves, `{solver}` fails on {enumeration(lost)}.",
        *(
            f"- `{solver}`'s memory is greatest beside it on {problem}, at {figure(ratio)}×."
            for problem, ratio in heaviest
        ),
    ]


def choices(results: dict[str, Results]) -> list[str]:
    """Checks the cost model: how `auto` fares against whichever step solver proved the faster."""
    if not results.keys() >= {"auto", "sparse_qr", "extended"}:
        return []
    auto = results["auto"]
    best = {
        problem: min(
            results["sparse_qr"][problem],
            results["extended"][problem],
            key=lambda row: row.number("seconds") if row.solved else math.inf,
        )
        for problem in auto
    }
    on_qr = sum(row.cells["step"] == "sparse_qr" for row in auto.values())
    return [
        f"`auto` takes most of its steps on the QR path on {on_qr} problems. It needs "
        f"{figure(mean_ratio(auto, best, 'seconds'))}× the time of whichever of `sparse_qr` and `extended` is faster on each."
    ]


def outcome(row: Row) -> str:
    return f"{figure(row.number('seconds'))} ({row.cells['iterations']})" if row.solved else row.failure


def problem_table(results: dict[str, Results], reference: str) -> str:
    first = next(iter(results))
    speeds = ratios(results[reference], results[first], "seconds")

    def size(problem: str, column: str) -> str:
        cells = (rows[problem].cells[column] for rows in results.values())  # A run that was killed may lack it.
        return f"{max(int(cell or 0) for cell in cells):,}"

    rows = [
        (
            problem,
            size(problem, "n"),
            size(problem, "m"),
            *(outcome(rows[problem]) for rows in results.values()),
            f"{figure(speeds[problem])}×" if problem in speeds else "-",
        )
        for problem in results[first]
    ]
    headings = ("Problem", "n", "m", *(f"`{solver}`" for solver in results), f"Speed of `{first}`")
    return "Seconds, and iterations in brackets:\n\n" + table(headings, rows)
