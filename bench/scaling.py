"""The section that takes each step solver up the sizes of each family, as far as a time budget allows."""

import math
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from matplotlib import rc_context
from matplotlib.figure import Figure

from bench.page import figure, table
from bench.results import Row, read_results, results_file, write_results
from bench.section import ROOT, Facts, Settings, run_solvers


@dataclass(frozen=True)
class Family:
    name: str
    kind: str
    parameter_for: Callable[[int], float]  # The N that gives about this many variables.

    def problem(self, variables: int) -> str:
        return f"{self.name} N={round(self.parameter_for(variables))}"


CONTROL = Family("VANDERPOL", "optimal control", lambda variables: variables / 3 - 1)
FAMILIES = (
    CONTROL,
    Family("SEMILINEAR", "PDE control", lambda variables: math.sqrt(variables / 2)),
    Family("PURSUIT", "inequalities", lambda variables: variables / 2),
)
SOLVERS = ("sparse_qr", "dense_qr", "extended")
SIZES = tuple(125 * 2**doublings for doublings in range(14))  # Up to 1,024,000 variables.

# Every solver gets this problem, whatever the budget, since the page compares them on it.
HEADLINE_PROBLEM = CONTROL.problem(2000)
HEADLINE_TIME_LIMIT = 600


def solve(problem: str, solver: str, time_limit: float, settings: Settings) -> Row:
    name, parameter = problem.split()
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        (folder / "list.txt").write_text(f'"{ROOT}/data/{name}.SIF" {parameter}\n', "utf-8")
        run_solvers(settings, folder / "list.txt", folder / "out", [solver], time_limit, echo=False)
        row = read_results(folder / "out", solver)[problem]
    print(f"{problem:<22} {solver:<10} {row.cells['status']:<12} {figure(row.number('seconds'))} s", flush=True)
    return row


def predicted_seconds(rows: list[Row]) -> float:
    """For twice the last size, if the time grows as it did in the last doubling, but between linearly and cubically."""
    if len(rows) < 2:
        return 0
    before, last = (row.number("seconds") for row in rows[-2:])
    return last * min(max(2, last / before), 8)


def climb(family: Family, solver: str, budget: float, settings: Settings) -> list[Row]:
    rows: list[Row] = []
    within_budget = True
    for problem in map(family.problem, SIZES):
        if problem == HEADLINE_PROBLEM:
            rows.append(solve(problem, solver, HEADLINE_TIME_LIMIT, settings))
        elif within_budget:
            rows.append(solve(problem, solver, budget, settings))
        within_budget = within_budget and rows[-1].solved and predicted_seconds(rows) <= budget
    return rows


@dataclass(frozen=True)
class Scaling:
    budget: float

    def measure(self, folder: Path, settings: Settings) -> Facts:
        budget = settings.time_limit or self.budget
        for solver in SOLVERS:
            rows = [row for family in FAMILIES for row in climb(family, solver, budget, settings)]
            write_results(results_file(folder, solver), rows)
        return {"Budget": f"{budget:g} s a solve, and {HEADLINE_TIME_LIMIT} s for {HEADLINE_PROBLEM}"}

    def render(self, folder: Path, settings: Settings) -> list[str]:
        results = {solver: read_results(folder, solver) for solver in SOLVERS}
        runs = {
            (family, solver): [row for row in results[solver].values() if row.cells["name"] == family.name]
            for family in FAMILIES
            for solver in SOLVERS
        }
        picture = settings.images / f"{folder.name}.svg"
        plot(runs, picture)
        reaches = [(family.name, *(reach(runs[family, solver]) for solver in SOLVERS)) for family in FAMILIES]
        return [
            f"![Time and peak memory against size, for each step solver](images/{picture.name})",
            *headline({solver: results[solver][HEADLINE_PROBLEM] for solver in SOLVERS}),
            "The most variables solved, and the time that took:",
            table(("Family", *(f"`{solver}`" for solver in SOLVERS)), reaches),
        ]


def plot(runs: dict[tuple[Family, str], list[Row]], picture: Path) -> None:
    measures = {"seconds": "Seconds", "peak_mb": "Peak memory, MiB"}
    styles = (("#0072B2", "-"), ("#D55E00", "--"), ("#009E73", ":"))  # As in `eipa profile`.
    drawing = Figure(figsize=(10, 6), layout="constrained")
    grid = drawing.subplots(len(measures), len(FAMILIES), sharex=True, sharey="row")
    for panels, (column, label) in zip(grid, measures.items(), strict=True):
        for panel, family in zip(panels, FAMILIES, strict=True):
            for solver, (colour, dashes) in zip(SOLVERS, styles, strict=True):
                solved = [row for row in runs[family, solver] if row.solved]
                sizes, values = ([row.number(key) for row in solved] for key in ("n", column))
                panel.loglog(sizes, values, f".{dashes}", color=colour, label=f"eipa, {solver}")
            panel.set(title=f"{family.name} ({family.kind})", xlabel="Variables", ylabel=label)
            panel.grid(color="#ddd")
            panel.label_outer()
    drawing.legend(handles=grid[0, 0].get_lines(), loc="outside upper center", ncols=len(SOLVERS))
    # The same results give the same file.
    with rc_context({"svg.hashsalt": "eipa", "svg.fonttype": "none"}):
        drawing.savefig(picture, metadata={"Date": None})


def reach(rows: list[Row]) -> str:
    solved = [row for row in rows if row.solved]
    largest = f"{solved[-1].number('n'):,.0f} in {figure(solved[-1].number('seconds'))} s" if solved else "none"
    failed = not rows[-1].solved and rows[-1].cells["status"] != "time_limit"
    return f"{largest}, then {rows[-1].failure}" if failed else largest


def headline(rows: dict[str, Row]) -> list[str]:
    dense = rows["dense_qr"]
    lines = [
        (
            f"`{solver}`",
            figure(row.number("seconds")) if row.solved else row.failure,
            row.cells["iterations"],
            figure(row.number("peak_mb")),
            f"{figure(dense.number('seconds') / row.number('seconds'))}×" if row.solved and dense.solved else "-",
        )
        for solver, row in rows.items()
    ]
    return [
        f"On {HEADLINE_PROBLEM}, which has {rows['sparse_qr'].number('n'):,.0f} variables:",
        table(("Step", "Seconds", "Iterations", "Peak memory, MiB", "Speed against `dense_qr`"), lines),
    ]
