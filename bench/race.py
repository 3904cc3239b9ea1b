"""The section that times whole processes on .nl files, beside the programs of POUNCE and Ipopt."""

import json
import os
import re
import resource
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path
from statistics import geometric_mean
from typing import Any

from bench.page import figure, table
from bench.section import PEERS, BenchError, Facts, Settings, run_program

PROGRAMS: dict[str, tuple[Path, *tuple[str, ...]]] = {
    "POUNCE": (PEERS / "pounce/bin/pounce", "--no-sol", "--no-options-file"),
    "Ipopt": (PEERS / "ipopt/bin/ipopt",),
}
ONE_THREAD = {f"{runtime}_NUM_THREADS": "1" for runtime in ("OPENBLAS", "OMP", "MKL", "RAYON")}
ROUNDS = 2


def timed(words: list[str | Path], limit: int) -> tuple[float, str]:
    """The processor time of the process, and what it printed."""

    def cap_time() -> None:
        resource.setrlimit(resource.RLIMIT_CPU, (limit, limit))

    with (
        tempfile.TemporaryDirectory() as folder,
        subprocess.Popen(
            words,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            text=True,
            cwd=folder,
            env=os.environ | ONE_THREAD,
            preexec_fn=cap_time,
        ) as process,
    ):
        output = "".join(process.stdout or ())
        usage = os.wait4(process.pid, 0)[2]
    return usage.ru_utime + usage.ru_stime, output


def race(eipa: Path, file: Path, limit: int) -> dict[str, Any]:
    """The solvers take turns. One that fails has the limit for its time, and no second round."""
    seconds = dict.fromkeys(("eipa", *PROGRAMS), float(limit))
    answer: dict[str, Any] = {}
    for number in range(ROUNDS):
        time, output = timed([eipa.absolute(), "solve", file.absolute(), "--json", "--threads", "1"], limit)
        answer = json.loads(output or "{}")
        if answer.get("status") in ("solved", "acceptable"):
            seconds["eipa"] = min(seconds["eipa"], time)
        for peer, (program, *flags) in PROGRAMS.items():
            if number == 0 or seconds[peer] < limit:
                time, output = timed([program, file.absolute(), *flags], limit)
                if re.search("^EXIT: (Optimal Solution Found|Solved To Acceptable Level)", output, re.MULTILINE):
                    seconds[peer] = min(seconds[peer], time)
    print(f"{file.stem}: {seconds}", flush=True)
    return answer | {"name": file.stem, "seconds": seconds, "limit": limit}


@dataclass(frozen=True)
class Race:
    time_limit: int

    def measure(self, folder: Path, settings: Settings) -> Facts:
        files = sorted(settings.models.glob("*.nl"))
        if not files:
            raise BenchError(f"{settings.models} holds no .nl files; name another folder with --models")
        for peer, (program, *_) in PROGRAMS.items():
            if not program.exists():
                raise BenchError(f"the program of {peer} is not at {program}")
        limit = round(settings.time_limit or self.time_limit)
        runs = [race(settings.programs / "eipa", file, limit) for file in files]
        (folder / "runs.json").write_text(json.dumps(runs), "utf-8")
        versions = (run_program(program, "--version").splitlines()[0] for program, *_ in PROGRAMS.values())
        return {"Reference": "; ".join(versions)}

    def render(self, folder: Path, settings: Settings) -> list[str]:
        runs = json.loads((folder / "runs.json").read_text("utf-8"))
        speeds = [min(run["seconds"][peer] for peer in PROGRAMS) / run["seconds"]["eipa"] for run in runs]
        rows = [
            (
                run["name"],
                *(
                    f"{run[key]:,.8g}" if run.get(key) is not None else "-"
                    for key in ("n", "m", "iterations", "objective")
                ),
                *(figure(time) if time < run["limit"] else f"over {run['limit']}" for time in run["seconds"].values()),
                f"{figure(speed)}×",
            )
            for run, speed in zip(runs, speeds, strict=True)
        ]
        headings = (
            "Model",
            "n",
            "m",
            "Iterations",
            "Objective",
            "eipa, s",
            *(f"{peer}, s" for peer in PROGRAMS),
            "Speed",
        )
        mean = ("Geometric mean", *[""] * (len(headings) - 2), f"{figure(geometric_mean(speeds))}×")
        return [table(headings, [*rows, mean])]
