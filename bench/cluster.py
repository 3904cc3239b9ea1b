"""The section that spreads one problem's factor over the ranks of an MPI job, on this machine."""

import json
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
"""A solution file without its vectors. Its peak memory is the first rank's."""


def on(ranks: int) -> Words:
    return [*shlex.split(MPIRUN), "-n", str(ranks), PROGRAM]


@dataclass(frozen=True)
class Cluster:
    size: int
    time_limit: float  # For each problem of large.txt.

    def measure(self, folder: Path, settings: Settings) -> Facts:
        def cube(program: Words) -> Run:
            run = solve(program, [CUBE, "-p", f"N={self.size}"], folder)
            if run["status"] != "solved":
                raise BenchError(f"HEATCUBE N={self.size} ended as {run['status']}: {run['message']}")
            return run

        programs = {"`eipa solve`": [settings.programs / "eipa"], "1 rank": on(1), "2 ranks": on(2), "4 ranks": on(4)}
        runs = {label: cube(program) for label, program in programs.items()}
        limit = ["--time-limit", f"{settings.time_limit or self.time_limit:g}"]
        large = [solve(on(1), [*problem, *limit], folder) for problem in problems_of(settings.lists / "large.txt")]
        (folder / "runs.json").write_text(json.dumps({"runs": runs, "large": large}), "utf-8")
        return {"Launcher": f"`{MPIRUN}`", "For `large.txt`": f"`{shlex.join(limit)}`"}

    def render(self, folder: Path, settings: Settings) -> list[str]:
        stored = json.loads((folder / "runs.json").read_text("utf-8"))
        return [ranks_table(stored["runs"]), large_summary(stored["large"])]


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
    print(f"{run['name']} {run['parameters']}: {run['status']} in {run['seconds']:.1f} s")
    return run


def ranks_table(runs: dict[str, Run]) -> str:
    alone = runs["1 rank"]["peak_mb"]
    headings = ("Seconds", "Peak memory of rank 0, MiB", "To 1 rank's", "Iterations")
    rows = [
        (
            label,
            figure(run["seconds"]),
            figure(run["peak_mb"]),
            f"{figure(run['peak_mb'] / alone)}×",
            run["iterations"],
            f"{run['objective']:.10f}",
        )
        for label, run in runs.items()
    ]
    return table((runs["1 rank"]["parameters"], *headings, "Objective"), rows)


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
