"""The section that counts the KKT factorisations of the problems that need a shift."""

import json
import shlex
import statistics
from pathlib import Path

from bench.earlier import solved_by_auto
from bench.page import figure, table
from bench.section import PYTHON, Facts, Settings, run_program

COUNT_SHIFTED_STEPS = """
import sys, eipa
problem = eipa.read(sys.argv[1], **dict(pair.split("=") for pair in sys.argv[2:]))
print((eipa.solve(problem).history["shift"] > 0).sum())
"""
HEADINGS = ("Problem", "Iterations", "Shifted", "Factorisations", "An iteration")


class Shift:
    def measure(self, folder: Path, settings: Settings) -> Facts:
        counts = {}
        for row, line in solved_by_auto(settings):
            iterations, factorizations = int(row.cells["iterations"]), int(row.cells["cholmod_factorizations"])
            if 2 * factorizations <= iterations:
                continue
            if shifted := int(run_program(PYTHON, "-Wignore", "-c", COUNT_SHIFTED_STEPS, *shlex.split(line))):
                counts[row.problem] = (iterations, shifted, factorizations)
        (folder / "counts.json").write_text(json.dumps(counts, indent=2) + "\n")
        return {}

    def render(self, folder: Path, settings: Settings) -> list[str]:
        counts: dict[str, list[int]] = json.loads((folder / "counts.json").read_text())
        if not counts:
            return ["No such problem needed a shift."]
        rates = {problem: factorizations / iterations for problem, (iterations, _, factorizations) in counts.items()}
        mean = figure(statistics.geometric_mean(rates.values()))
        rows = [(problem, *counts[problem], figure(rate)) for problem, rate in rates.items()]
        return [table(HEADINGS, [*rows, ("**Geometric mean**", "", "", "", f"**{mean}**")])]
