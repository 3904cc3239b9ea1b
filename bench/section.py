"""What all sections share: running the programs, and recording where and how a run was made."""

import json
import os
import platform
import re
import shlex
import shutil
import subprocess
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Protocol

ROOT = Path(__file__).resolve().parent.parent
PYTHON = ROOT / "build/venv/bin/python"
PEERS = ROOT / "build/peers"
PACKAGES = f"{ROOT / 'build/bench/wheel/installed'}:{ROOT / 'build/ipopt'}:{PEERS}"
"""Where `./dev bench` puts eipa's wheel, CasADi and the other solvers."""


class BenchError(Exception):
    """Something for the user to put right."""


@dataclass(frozen=True)
class Settings:
    lists: Path
    grids: Path
    models: Path
    programs: Path
    results: Path
    images: Path
    time_limit: float | None
    confirms: bool

    @property
    def has_own_lists(self) -> bool:
        """Whether eipa's own families stand in for CUTEst."""
        return self.lists.resolve() == ROOT / "data"


Facts = dict[str, str]
"""What a reader needs to repeat a run, under the labels that the page shows."""


class Section(Protocol):
    def measure(self, folder: Path, settings: Settings) -> Facts:
        """Runs the solvers, and leaves their results in the empty `folder`."""

    def render(self, folder: Path, settings: Settings) -> list[str]:
        """Draws the pictures from the results in `folder`, and returns blocks of Markdown."""


def run_program(*words: str | Path, echo: bool = False) -> str:
    """Returns all that the program printed."""
    command, output = list(map(str, words)), ""
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1", "PYTHONPATH": f"{PACKAGES}:{ROOT}"}
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, env=environment
    ) as process:
        for line in process.stdout or ():
            output += line
            if echo:
                print(line, end="", flush=True)
    if process.returncode != 0:
        raise BenchError(f"{shlex.join(command)} ended with code {process.returncode}\n{'' if echo else output}")
    return output


def run_solvers(
    settings: Settings, problem_list: Path, folder: Path, solvers: Sequence[str], time_limit: float, echo: bool = True
) -> Facts:
    """Runs eipa-bench, which writes a CSV file for each solver into `folder`."""
    flags = ["--solvers", ",".join(solvers), "--time-limit", f"{time_limit:g}"]
    output = run_program(settings.programs / "eipa-bench", "--list", problem_list, "--out", folder, *flags, echo=echo)
    facts = {"Solvers": f"`eipa-bench {shlex.join(flags)}`"}
    if ipopt := re.search(r"^(Ipopt .*?), from ", output, re.MULTILINE):  # The library's path follows.
        facts["Reference"] = ipopt[1]
    facts.update(re.findall(r"^(BLAS of \w+): (.*)", output, re.MULTILINE))
    return facts


def hardware() -> str:
    cpu_info = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", cpu_info.read_text()) if cpu_info.exists() else None
    memory = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") / 2**30
    processor = model[1] if model else platform.machine()
    return f"{processor}, {len(os.sched_getaffinity(0))} logical processors, {memory:.0f} GiB, {platform.system()}"


def measure(name: str, section: Section, settings: Settings) -> None:
    """Replaces the section's results, but only once the new ones are complete."""
    unfinished = settings.results / f"{name}.unfinished"
    shutil.rmtree(unfinished, ignore_errors=True)
    unfinished.mkdir(parents=True)
    limit = "" if settings.time_limit is None else f" --time-limit {settings.time_limit:g}"
    limit += " --confirm" if settings.confirms else ""
    facts = {"Command": f"`./dev bench {name}{limit}`", **section.measure(unfinished, settings)}
    facts["Version"] = run_program(settings.programs / "eipa", "--version").strip()
    facts["Hardware"] = hardware()
    (unfinished / "run.json").write_text(json.dumps(facts, indent=2) + "\n")
    shutil.rmtree(settings.results / name, ignore_errors=True)
    unfinished.rename(settings.results / name)


def render(name: str, section: Section, settings: Settings) -> str:
    folder = settings.results / name
    if not (folder / "run.json").exists():
        raise BenchError(f"{folder} holds no finished run; make one with `./dev bench {name}`")
    facts: Facts = json.loads((folder / "run.json").read_text())
    settings.images.mkdir(parents=True, exist_ok=True)
    conditions = "\n".join(f"- {label}: {fact}" for label, fact in facts.items())
    return "\n\n".join([*section.render(folder, settings), conditions])
