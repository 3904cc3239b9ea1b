"""The section that counts right answers and iterations by family, beside what chance does to them."""

import json
import os
import subprocess
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import geometric_mean

from bench.method_cases import VERDICTS, Answer, Case, all_cases
from bench.page import table
from bench.section import BenchError, Facts, Settings

SEEDS = (0, 1, 2)
"""Of the jitter. 0 is none."""
Run = dict[str, Answer]


def key(case: Case) -> str:
    return f"{case.family}/{case.name}"


def solve(program: Path, case: Case, seed: int, time_limit: float | None) -> Answer:
    command = [str(program), str(seed), *case.words, f"time_limit={time_limit or case.time_limit}"]
    done = subprocess.run(command, capture_output=True, text=True, env=os.environ | {"OPENBLAS_NUM_THREADS": "1"})
    if done.returncode != 0:
        raise BenchError(f"{key(case)} ended with code {done.returncode}: {done.stderr}")
    return dict(json.loads(done.stdout))


def run_all(program: Path, cases: Sequence[Case], seed: int, time_limit: float | None) -> Run:
    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        return dict(
            zip(map(key, cases), pool.map(lambda case: solve(program, case, seed, time_limit), cases), strict=True)
        )


def figures(cases: Sequence[Case], run: Run) -> tuple[int, int, int, float]:
    """Right, claimed but wrong, slow, and the iterations relative to the reference's."""
    right = [case for case in cases if case.is_right(run[key(case)])]
    claimed = sum(run[key(case)]["status"] in VERDICTS and not case.is_right(run[key(case)]) for case in cases)
    counts = [
        (run[key(case)]["iterations"], case.peer_iterations) for case in right if case.peer_iterations is not None
    ]
    ratio = geometric_mean((ours + 1) / (theirs + 1) for ours, theirs in counts) if counts else 1
    return len(right), claimed, sum(ours > 2 * theirs + 10 for ours, theirs in counts), ratio


def summary(cases: Sequence[Case], runs: Sequence[Run]) -> str:
    """Each cell has the figure from the given starts, and in brackets those from the jittered ones."""
    families = dict.fromkeys(name for case in cases for name in (case.family.partition(":")[0], case.family))
    rows = []
    for family in families:
        members = [case for case in cases if family in (case.family, case.family.partition(":")[0])]
        columns = zip(*(figures(members, run) for run in runs), strict=True)
        cells = ([f"{each:.2f}" if isinstance(each, float) else str(each) for each in column] for column in columns)
        rows.append((family, len(members), *(f"{plain} ({', '.join(jittered)})" for plain, *jittered in cells)))
    return table(("Family", "Problems", "Right", "Claimed", "Slow", "Iterations"), rows)


class Method:
    def measure(self, folder: Path, settings: Settings) -> Facts:
        if settings.has_own_lists:
            raise BenchError("the section method needs CUTEst's lists, and the folders of models beside them")
        cases = all_cases(settings.lists, settings.confirms)
        runs = [run_all(settings.programs / "jittered-solve", cases, seed, settings.time_limit) for seed in SEEDS]
        (folder / "runs.json").write_text(json.dumps(runs), "utf-8")
        print(summary(cases, runs))
        return {"Held-out families": "included, by `--confirm`" if settings.confirms else "left out"}

    def render(self, folder: Path, settings: Settings) -> list[str]:
        runs: list[Run] = json.loads((folder / "runs.json").read_text("utf-8"))
        return [summary([case for case in all_cases(settings.lists, confirms=True) if key(case) in runs[0]], runs)]
