"""The command line of `./dev bench`, and the list of sections."""

import argparse
import math
import sys
from pathlib import Path

from bench.bandwidth import Bandwidth
from bench.cluster import Cluster
from bench.comparison import Comparison
from bench.growth import Growth
from bench.kernel import Kernel
from bench.method import Method
from bench.models import Models
from bench.opti import Opti
from bench.page import Page
from bench.power_flow import PUBLISHED, PowerFlow
from bench.quadratic import Quadratic
from bench.race import Race
from bench.scaling import Scaling
from bench.section import ROOT, BenchError, Section, Settings, measure, render
from bench.shift import Shift
from bench.threads import Threads
from bench.whole_scripts import WholeScripts

# A section needs an entry here, and its pair of marker comments in docs/benchmarks.md.
SECTIONS: dict[str, Section] = {
    "race": Race(time_limit=40),
    "quadratic": Quadratic(),
    "large": Comparison("large.txt", ("auto", "sparse_qr", "extended", "ipopt"), time_limit=60, detailed=True),
    "hard": Comparison("hard.txt", ("auto", "ipopt"), time_limit=60, detailed=True),
    "small": Comparison("small.txt", ("auto", "ipopt"), time_limit=10),
    "method": Method(),
    "kernel": Kernel(),
    "shift": Shift(),
    "threads": Threads(slower_than=0.5, time_limit=60),
    "growth": Growth(time_limit=300),
    "bandwidth": Bandwidth(steps=(333_333, 3_333_333)),
    "scaling": Scaling(budget=3),
    "opf": PowerFlow(time_limit=300),
    "models": Models(),
    "python": WholeScripts(),
    "opti": Opti(),
    "cluster": Cluster(size=46, time_limit=60),
}


def seconds(text: str) -> float:
    if not 0 < float(text) < math.inf:
        raise ValueError(text)
    return float(text)


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="./dev bench", description="Run benchmarks and update docs/benchmarks.md.")
    add = parser.add_argument
    add("sections", nargs="*", metavar="SECTION", help=f"{', '.join(SECTIONS)} (default: all)")
    add("--render-only", action="store_true", help="run nothing; redraw from the last run's CSV files")
    add("--confirm", action="store_true", help="have the section method run the held-out families too")
    add("--time-limit", type=seconds, metavar="S", help="seconds for each solve, in place of the section's own")
    for flag, default, meaning in (
        ("--cutest", "../shared/cutest", "CUTEst's lists; data/ stands in if the folder is absent"),
        ("--grids", "../shared/opf", f"MATPOWER cases and their {PUBLISHED}"),
        ("--models", "build/bench/large_models", ".nl files for the section race"),
        ("--programs", "build/bin", "eipa, eipa-bench and the programs of bench/"),
        ("--results", "build/bench", "each section's CSV files"),
        ("--docs", "docs", "benchmarks.md and images/"),
    ):
        add(flag, type=Path, default=ROOT / default, metavar="FOLDER", help=f"{meaning} (default: {default})")
    arguments = parser.parse_args()
    for name in arguments.sections:
        if name not in SECTIONS:
            parser.error(f"unknown section {name}; choose from {', '.join(SECTIONS)}")
    if arguments.cutest != parser.get_default("cutest") and not arguments.cutest.is_dir():
        parser.error(f"--cutest: {arguments.cutest} is not a folder")
    return arguments


def main() -> None:
    arguments = parse_arguments()
    names = arguments.sections or list(SECTIONS)
    if not arguments.sections and not (arguments.grids / PUBLISHED).exists():
        print(f"Leaving out the section opf: {arguments.grids} holds no {PUBLISHED}")
        names.remove("opf")
    if not arguments.sections and not arguments.cutest.is_dir():
        print(f"Leaving out the sections method and quadratic: there is no {arguments.cutest}")
        names = [name for name in names if name not in ("method", "quadratic")]
    if not arguments.sections and not arguments.models.is_dir():
        print(f"Leaving out the section race: there is no {arguments.models}")
        names.remove("race")
    settings = Settings(
        lists=arguments.cutest if arguments.cutest.is_dir() else ROOT / "data",
        grids=arguments.grids,
        models=arguments.models,
        programs=arguments.programs,
        results=arguments.results,
        images=arguments.docs / "images",
        time_limit=arguments.time_limit,
        confirms=arguments.confirm,
    )
    page = Page(arguments.docs / "benchmarks.md")
    for name in names:
        page.require_section(name)  # Before the runs, which are long.
    for name in names:
        if not arguments.render_only:
            measure(name, SECTIONS[name], settings)
        page.replace_section(name, render(name, SECTIONS[name], settings))
        print(f"Updated the section {name} of {page.path}")


if __name__ == "__main__":
    try:
        main()
    except (BenchError, OSError) as error:
        sys.exit(f"bench: {error}")
    except KeyboardInterrupt:
        sys.exit("bench: interrupted; the unfinished section keeps its earlier results")
