"""The section that counts the KKT factorisations of the problems that need a shift."""

import json
import re
import shlex
import statistics
from pathlib import Path

from bench.earlier import solved_by_auto
from bench.page import figure, table
from bench.section import Facts, Settings, run_program

SHIFTED_STEP = re.compile(r"^ *\d+(?: +\S+){4} +\d", re.MULTILINE)  # The log's sixth column is the shift, or a dash.
HEADINGS = ("Problem", "Iterations", "Shifted", "Factorisations", "An iteration")


class Shift:
    def measure(self, folder: Path, settings: Settings) -> Facts:
        counts = {}
        for row, line in solved_by_auto(settings):
            iterations, factorizations = int(row.cells["iterations"]), int(row.cells["cholmod_factorizations"])
            if 2 * factorizations <= iterations:
                continue
            file, *parameters = shlex.split(line)
            flags = [word for parameter in parameters for word in ("-p", parameter)]
            log = run_program(settings.programs / "eipa", ["solve", file, *flags], echo=False)
            if shifted := len(SHIFTED_STEP.findall(log)):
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
