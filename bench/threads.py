"""The section that compares two threads with one, on the slow problems of the section `large`."""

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

    def measure(self, folder: Path, settings: Settings) -> Facts:
        earlier = results_file(settings.results / "large", "auto")
        if not earlier.exists():
            raise BenchError("the section threads takes its problems from the results of `./dev bench large`")
        slow = [row.problem for row in read_results(earlier).values() if row.number("seconds") > self.slower_than]
        lines = entries(settings.lists / "large.txt")
        if not lines.keys() >= set(slow):
            raise BenchError(f"{earlier} comes from another list; run `./dev bench large` again")
        facts = {"Problems": f"the {len(slow)} of `large.txt` that took `auto` over {self.slower_than:g} s"}
        if not slow:
            return facts
        problem_list = folder / "list.txt"
        problem_list.write_text("".join(f"{lines[problem]}\n" for problem in slow), "utf-8")
        return facts | run_solvers(settings, problem_list, folder, SOLVERS, settings.time_limit or self.time_limit)

    def render(self, folder: Path, settings: Settings) -> list[str]:
        if not (folder / "list.txt").exists():
            return ["No problem was slow enough to compare."]
        results = {solver: read_results(results_file(folder, solver)) for solver in SOLVERS}
        return [summary(results, "auto"), problem_table(results, "auto")]
