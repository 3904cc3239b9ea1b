"""The section that compares two threads with one, on the slow problems of the sections `large` and `hard`."""

import re
from dataclasses import dataclass
from pathlib import Path

from bench.comparison import problem_table, summary
from bench.results import read_results, results_file
from bench.section import BenchError, Facts, Settings, run_solvers

SOLVERS = ("auto:threads=2", "auto")
LIST_LINE = re.compile(r'^[ \t"]*([^#"\n]+\.sif)"?([^#\n]*)', re.IGNORECASE | re.MULTILINE)


def entries(problem_list: Path) -> dict[str, str]:
    """The lines of a list, with absolute paths, by the name that results give the problem."""
    lines = {}
    for file, rest in LIST_LINE.findall(problem_list.read_text("utf-8-sig")):
        path, parameters = (problem_list.parent / file).absolute(), " ".join(rest.split())
        lines[f"{path.stem} {parameters}".strip()] = f'"{path}" {parameters}'
    return lines


@dataclass(frozen=True)
class Threads:
    slower_than: float
    time_limit: float

    def slow_lines(self, section: str, settings: Settings) -> list[str]:
        earlier = results_file(settings.results / section, "auto")
        if not earlier.exists():
            raise BenchError(f"the section threads takes its problems from the results of `./dev bench {section}`")
        rows = read_results(earlier).values()
        slow = [row.problem for row in rows if row.solved and row.number("seconds") > self.slower_than]
        lines = entries(settings.lists / f"{section}.txt")
        if not lines.keys() >= set(slow):
            raise BenchError(f"{earlier} comes from another list; run `./dev bench {section}` again")
        return [lines[problem] for problem in slow]

    def measure(self, folder: Path, settings: Settings) -> Facts:
        slow = self.slow_lines("large", settings) + self.slow_lines("hard", settings)
        facts = {
            "Problems": f"the {len(slow)} of `large.txt` and `hard.txt` that `auto` solved in over {self.slower_than:g} s"
        }
        if not slow:
            return facts
        problem_list = folder / "list.txt"
        problem_list.write_text("".join(f"{line}\n" for line in slow), "utf-8")
        return facts | run_solvers(settings, problem_list, folder, SOLVERS, settings.time_limit or self.time_limit)

    def render(self, folder: Path, settings: Settings) -> list[str]:
        if not (folder / "list.txt").exists():
            return ["No problem was slow enough to compare."]
        results = {solver: read_results(results_file(folder, solver)) for solver in SOLVERS}
        return [summary(results, "auto"), problem_table(results, "auto")]
