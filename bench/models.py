"""The section that sets the modelling layer beside ASL, CasADi and the SIF reader."""

import json
import math
import tempfile
from pathlib import Path
from typing import Any

from bench.page import figure, table
from bench.section import PYTHON, ROOT, BenchError, Facts, Settings, run_program

# Each family's N for 100,000 variables, and for a million.
FAMILIES = {"VANDERPOL": (33_333, 333_333), "PURSUIT": (50_000, 500_000), "SEMILINEAR": (224, 707)}
GRID = "pglib_opf_case10000_goc.m"
RUNS = 3
PEERS = PYTHON, "-P", ROOT / "bench/peers.py"

Figures = dict[str, Any]


def fastest(*command: str | Path) -> Figures:
    """Each time's least value, beside the first run's other figures."""
    runs: list[Figures] = [json.loads(run_program(*command)) for _ in range(RUNS)]
    return runs[0] | {key: min(run[key] for run in runs) for key in ("setup", "evaluation") if key in runs[0]}


def compare(settings: Settings, file: Path, size: str) -> Figures:
    program = settings.programs / "model-times"
    ours = fastest(program, "build", file, size) | fastest(program, "evaluate", file, size)
    with tempfile.TemporaryDirectory() as work:
        data, nl = Path(work, "data.json"), Path(work, "model.nl")
        data.write_text(run_program(program, "describe", file, size), "utf-8")
        run_program(*PEERS, "pyomo", file.stem, data, nl)
        peers = {
            "asl": fastest(settings.programs / "asl-times", nl),
            "casadi": fastest(*PEERS, "casadi", file.stem, data),
        }
    for name, peer in peers.items():
        if not all(math.isclose(a, b, rel_tol=1e-9) for a, b in zip(ours["sums"], peer["sums"], strict=True)):
            raise BenchError(f"{file.stem}: {name} computes {peer['sums']}, and eipa {ours['sums']}")
    return {"eipa": ours, **peers}


class Models:
    def measure(self, folder: Path, settings: Settings) -> Facts:
        problems = {ROOT / f"data/{name}.SIF": str(sizes[0]) for name, sizes in FAMILIES.items()}
        if (settings.grids / GRID).exists():
            problems[settings.grids / GRID] = "0"
        peers = {file.stem: compare(settings, file, size) for file, size in problems.items()}
        program = settings.programs / "model-times"
        growth = {
            f"{name} N={size}": [
                fastest(program, command, ROOT / f"data/{name}.SIF", str(size)) for command in ("build", "read")
            ]
            for name, sizes in FAMILIES.items()
            for size in sizes
        }
        (folder / "times.json").write_text(json.dumps({"peers": peers, "growth": growth}), "utf-8")
        return {"Reference": f"CasADi {peers['PURSUIT']['casadi']['version']}"}

    def render(self, folder: Path, settings: Settings) -> list[str]:
        times = json.loads((folder / "times.json").read_text("utf-8"))

        def beside(row: Figures, key: str, peers: tuple[str, ...]) -> list[str]:
            ours = row["eipa"][key]
            return [figure(1000 * ours), *(f"{figure(row[peer][key] / ours)}×" for peer in peers)]

        speeds = [
            (
                name,
                f"{row['eipa']['variables']:,}",
                *beside(row, "evaluation", ("asl", "casadi")),
                *beside(row, "setup", ("casadi",)),
            )
            for name, row in times["peers"].items()
        ]
        builds = [
            (
                name,
                f"{model['variables']:,}",
                *(figure(row[key]) for key in ("setup", "megabytes") for row in (model, file)),
                f"{figure(model['setup'] / file['setup'])}×",
            )
            for name, (model, file) in times["growth"].items()
        ]
        return [
            table(
                ("Problem", "n", "Evaluation, ms", "ASL takes", "CasADi takes", "Set-up, ms", "CasADi takes"), speeds
            ),
            table(("Problem", "n", "Model, s", "SIF, s", "Model, MiB", "SIF, MiB", "Model's time to SIF's"), builds),
        ]
