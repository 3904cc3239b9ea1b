"""Markdown: tables, and the generated parts of a page that is otherwise written by hand."""

import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from bench.section import BenchError


def figure(value: float) -> str:
    """Three significant digits, or more before the point, and no exponent."""
    if not math.isfinite(value):
        return "-"
    decimals = max(0, 2 - math.floor(math.log10(abs(value)))) if value else 0
    return f"{value:,.{decimals}f}"


def table(headings: Sequence[str], rows: Iterable[Sequence[object]], text_columns: int = 1) -> str:
    """The columns after the first `text_columns` are aligned right."""
    alignments = ["---" if column < text_columns else "---:" for column in range(len(headings))]
    return "\n".join(
        "| " + " | ".join(str(cell).replace("|", r"\|") for cell in row) + " |" for row in (headings, alignments, *rows)
    )


@dataclass(frozen=True)
class Page:
    path: Path

    def require_section(self, name: str) -> re.Match[str]:
        """Finds the text between the section's markers, as group 1."""
        begin, end = f"<!-- begin {name} -->", f"<!-- end {name} -->"
        found = re.search(f"{re.escape(begin)}(.*?){re.escape(end)}", self.path.read_text("utf-8"), re.DOTALL)
        if not found:
            raise BenchError(f"{self.path} lacks the lines {begin} and {end}")
        return found

    def replace_section(self, name: str, markdown: str) -> None:
        old = self.require_section(name)
        self.path.write_text(f"{old.string[: old.start(1)]}\n\n{markdown}\n\n{old.string[old.end(1) :]}", "utf-8")
