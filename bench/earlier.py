"""Lets a section take its problems from the last runs of `large` and `hard`."""

import re
from collections.abc import Iterator
from pathlib import Path

from bench.results import Row, read_results, results_file
from bench.section import BenchError, Settings

LIST_LINE = re.compile(r'^[ \t"]*([^#"\n]+\.sif)"?([^#\n]*)', re.IGNORECASE | re.MULTILINE)


def entries(problem_list: Path) -> dict[str, str]:
    """The lines of a list, with absolute paths, by the name that results give the problem."""
    lines = {}
    for file, rest in LIST_LINE.findall(problem_list.read_text("utf-8-sig")):
        path, parameters = (problem_list.parent / file).absolute(), " ".join(rest.split())
        lines[f"{path.stem} {parameters}".strip()] = f'"{path}" {parameters}'
    return lines


def solved_by_auto(settings: Settings) -> Iterator[tuple[Row, str]]:
    """Each result, with the line of its problem."""
    for section in ("large", "hard"):
        earlier = results_file(settings.results / section, "auto")
        if not earlier.exists():
            raise BenchError(f"this section takes its problems from the results of `./dev bench {section}`")
        rows = [row for row in read_results(settings.results / section, "auto").values() if row.solved]
        lines = entries(settings.lists / f"{section}.txt")
        if any(row.problem not in lines for row in rows):
            raise BenchError(f"{earlier} comes from another list; run `./dev bench {section}` again")
        yield from ((row, lines[row.problem]) for row in rows)
