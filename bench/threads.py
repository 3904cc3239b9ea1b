"""The section that compares two threads with one, on the slow problems of the sections `large` and `hard`."""

from dataclasses import dataclass
from pathlib import Path

from bench.comparison import problem_table, summary
from bench.earlier import solved_by_auto
from bench.results import mean_ratio, read_results
from bench.section import Facts, Settings, run_solvers

SOLVERS = ("auto:threads=2", "auto")


@dataclass(frozen=True)
class Threads:
    slower_than: float
    time_limit: float

    def measure(self, folder: Path, settings: Settings) -> Facts:
        slow = [line for row, line in solved_by_auto(settings) if row.number("seconds") > self.slower_than]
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
        results = {solver: read_results(folder, solver) for solver in SOLVERS}
        speed = mean_ratio(results["auto"], results[SOLVERS[0]], "seconds")
        serial = min(max(2 / speed - 1, 0), 1)
        amdahl = (
            f"By Amdahl's law that speed means a serial share of {serial:.0%}. From that, an **estimate** for 16 cores, which is no"
            f" measurement: at most {1 / (serial + (1 - serial) / 16):.1f} times the speed of one."
        )
        return [summary(results, "auto"), amdahl, problem_table(results, "auto")]
