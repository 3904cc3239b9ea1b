"""The section that spreads one problem's factor over the ranks of an MPI job, on this machine."""

import json
import re
import shlex
import subprocess
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from bench.comparison import enumeration
from bench.page import figure, table
from bench.results import LARGEST_VIOLATION
from bench.section import ROOT, BenchError, Facts, Settings

CUBE = ROOT / "data/HEATCUBE.SIF"
PROGRAM = ROOT / "build-mpi/bin/eipa-mpi"
# These keep the job on this machine, whatever its cores and its user.
MPIRUN = (
    "mpirun --allow-run-as-root --oversubscribe --quiet --mca btl self,vader --mca oob_tcp_if_include lo "
    "--mca mpi_yield_when_idle 1"
)

Words = Sequence[str | Path]
Run = dict[str, Any]
"""A result's record, and the figures that only its log has."""


def on(ranks: int) -> Words:
    return [*shlex.split(MPIRUN), "-n", str(ranks), PROGRAM]


@dataclass(frozen=True)
class Cluster:
    size: int
    smaller_sizes: tuple[int, ...]  # Their factors show how the counts grow.
    time_limit: float  # For each problem of large.txt.

    def measure(self, folder: Path, settings: Settings) -> Facts:
        def cube(program: Words, size: int) -> Run:
            run = solve(program, [CUBE, "-p", f"N={size}"], folder)
            if run["status"] != "solved":
                raise BenchError(f"HEATCUBE N={size} ended as {run['status']}: {run['message']}")
            return run

        programs = {"`eipa solve`": [settings.programs / "eipa"], "1 rank": on(1), "2 ranks": on(2), "4 ranks": on(4)}
        growth = [cube(on(1), size) for size in self.smaller_sizes]
        runs = {label: cube(program, self.size) for label, program in programs.items()}
        limit = ["--time-limit", f"{settings.time_limit or self.time_limit:g}"]
        large = [solve(on(1), [*problem, *limit], folder) for problem in problems_of(settings.lists / "large.txt")]
        stored = {"runs": runs, "growth": [*growth, runs["1 rank"]], "large": large}
        (folder / "runs.json").write_text(json.dumps(stored), "utf-8")
        return {"Launcher": f"`{MPIRUN}`", "For `large.txt`": f"`{shlex.join(limit)}`"}

    def render(self, folder: Path, settings: Settings) -> list[str]:
        stored = json.loads((folder / "runs.json").read_text("utf-8"))
        return [ranks_table(stored["runs"]), growth_table(stored["growth"]), large_summary(stored["large"])]


def problems_of(problem_list: Path) -> list[Words]:
    """The arguments of `solve` for each line."""
    lines = (shlex.split(line, comments=True) for line in problem_list.read_text("utf-8").splitlines())
    return [[problem_list.parent / file, *(f"-p{pair}" for pair in pairs)] for file, *pairs in filter(None, lines)]


def solve(program: Words, arguments: Words, folder: Path) -> Run:
    answer = folder / "answer.json"
    command = [str(word) for word in (*program, "solve", *arguments, "--solution", answer)]
    done = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, text=True)
    if not answer.exists():
        raise BenchError(f"{shlex.join(command)} ended with code {done.returncode}\n{done.stderr}")
    run = {key: value for key, value in json.loads(answer.read_text("utf-8")).items() if not isinstance(value, list)}
    answer.unlink()
    run["peaks"] = [float(peak) for peak in re.findall(r"peak memory (\d+) MiB", done.stdout)] or [run["peak_mb"]]
    if factor := re.search(r"^factor +(\d+) entries, (\S+) operations", done.stdout, re.MULTILINE):
        run["entries"], run["operations"] = float(factor[1]), float(factor[2])
    run["factoring"] = float(re.findall(r"^seconds .* CHOLMOD ([\d.]+),", done.stdout, re.MULTILINE)[-1])
    print(f"{run['name']} {run['parameters']} on {len(run['peaks'])}: {run['status']} in {run['seconds']:.1f} s")
    return run


def ranks_table(runs: dict[str, Run]) -> str:
    alone = runs["1 rank"]["peaks"][0]
    headings = ("Seconds", "Of them factoring", "Peak memory of each, MiB", "Largest to 1 rank's", "Iterations")
    rows = [
        (
            label,
            figure(run["seconds"]),
            figure(run["factoring"]),
            "; ".join(map(figure, run["peaks"])),
            f"{figure(max(run['peaks']) / alone)}×",
            run["iterations"],
            f"{run['objective']:.10f}",
        )
        for label, run in runs.items()
    ]
    return table((runs["1 rank"]["parameters"], *headings, "Objective"), rows)


def growth_table(runs: list[Run]) -> str:
    headings = ("On 1 rank", "Variables", "Entries of the factor", "Its GB", "Operations", "GFlop/s", "Peak, MiB")
    rows = [
        (
            run["parameters"],
            figure(run["n"]),
            figure(run["entries"]),
            figure(8e-9 * run["entries"]),
            f"{run['operations']:.2e}",
            figure(1e-9 * run["operations"] * run["cholmod_factorizations"] / run["factoring"]),
            figure(run["peaks"][0]),
        )
        for run in runs
    ]
    return table(headings, rows)


def large_summary(runs: list[Run]) -> str:
    failed = [
        f"{run['name']} {run['parameters']} (`{run['status']}`)"
        for run in runs
        if run["status"] not in ("solved", "acceptable") or run["violation"] > LARGEST_VIOLATION
    ]
    return (
        f"On one rank it solves {len(runs) - len(failed)} of the {len(runs)} large problems, "
        f"and fails on {enumeration(failed)}."
    )
