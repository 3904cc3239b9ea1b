"""Runs the Python of the README and of the Python pages. A text block that comes next is what the code must print."""

import re
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
PAGES = ("README.md", "docs/python.md", "docs/scipy.md")


def examples(page):
    text = (ROOT / page).read_text("utf-8")
    for match in re.finditer(r"^```python\n(.*?)^```\n(?:\n```text\n(.*?)^```)?", text, re.MULTILINE | re.DOTALL):
        yield pytest.param(match[1], match[2] or "", id=f"{page}:{text.count(chr(10), 0, match.start()) + 1}")


@pytest.mark.slow
@pytest.mark.parametrize(("code", "output"), [each for page in PAGES for each in examples(page)])
def test_an_example_prints_what_the_page_says(code, output):
    if "import casadi" in code:
        pytest.importorskip("eipa.casadi" if "eipa.casadi" in code else "casadi", exc_type=ImportError)
    # A package in the build folder has no .pth file to register the solver.
    prelude = "import _eipa_startup; _eipa_startup.watch_for_pyomo(); "
    run = subprocess.run([sys.executable, "-c", prelude + code], cwd=ROOT, capture_output=True, text=True)
    assert (run.stderr, run.stdout) == ("", output)
