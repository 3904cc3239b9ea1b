"""The section that sets an iteration beside the time that the memory needs for its bytes."""

import importlib
import json
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from bench.page import figure, table
from bench.section import ROOT, BenchError, Facts, Settings, run_program

HEADINGS = (
    "n",
    "Iterations",
    "Peak memory, MiB",
    "Seconds an iteration",
    "Least bytes, MB",
    "Their seconds",
    "Iteration to those",
)


def measure_bandwidth() -> float:
    """The bytes a second that one thread reads and writes in a += b, on vectors that no cache holds."""
    np = importlib.import_module("numpy")
    a, b = np.ones(50_000_000), np.ones(50_000_000)
    times = []
    for _ in range(5):
        began = time.perf_counter()
        a += b
        times.append(time.perf_counter() - began)
    return float(3 * a.nbytes / min(times))


def least_bytes(run: dict[str, Any]) -> float:
    """The point and the derivatives are written and read. A factor without fill is written, and read both ways."""
    point, derivatives = run["n"] + run["m"], run["jacobian_nonzeros"] + run["hessian_nonzeros"]
    return float(8 * (2 * (point + derivatives) + 3 * derivatives))


@dataclass(frozen=True)
class Bandwidth:
    steps: tuple[int, ...]
    """VANDERPOL's N, with three variables for each."""

    def measure(self, folder: Path, settings: Settings) -> Facts:
        runs = []
        for count in self.steps:
            problem = (ROOT / "data/VANDERPOL.SIF", "-p", f"N={count}", "--json")
            sizes = json.loads(run_program(settings.programs / "eipa", "inspect", *problem))
            runs.append(
                sizes | json.loads(run_program(settings.programs / "eipa", "solve", *problem, "--threads", "1"))
            )
            if runs[-1]["status"] != "solved":
                raise BenchError(f"VANDERPOL N={count}: {runs[-1]['message']}")
        bandwidth = measure_bandwidth()
        (folder / "runs.json").write_text(json.dumps({"runs": runs, "bandwidth": bandwidth}), "utf-8")
        return {"Bandwidth of one thread": f"{figure(bandwidth / 1e9)} GB/s"}

    def render(self, folder: Path, settings: Settings) -> list[str]:
        results = json.loads((folder / "runs.json").read_text("utf-8"))
        rows = []
        for run in results["runs"]:
            seconds, least = run["seconds"] / run["iterations"], least_bytes(run) / results["bandwidth"]
            cells = map(figure, (run["peak_mb"], seconds, least_bytes(run) / 1e6, least))
            rows.append((f"{run['n']:,}", run["iterations"], *cells, f"{figure(seconds / least)}×"))
        return [table(HEADINGS, rows, text_columns=0)]
