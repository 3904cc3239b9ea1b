"""Checks that includes point one way: down the list of folders, and never in a circle of files.

check.py CHECKOUT
"""

import graphlib
import re
import sys
import tempfile
from pathlib import Path

# Each folder, and those that it may include. Every folder may include the public headers.
LIBRARY = {
    "base": "",
    "linalg": "base",
    "step": "linalg base",
    "derivatives": "linalg base",
    "problem": "derivatives linalg base",
    "presolve": "problem derivatives base",
    "scaling": "problem linalg base",
    "certificate": "problem derivatives step linalg base",
    "method": "certificate scaling problem step linalg base",
    "options": "base",
    "solver": "method presolve scaling options problem derivatives linalg base",
    "sensitivity": "problem derivatives step linalg base",
    "expression": "base",
    "model": "expression base",
    "io": "expression base",
    "ipopt": "options base",
    "casadi": "ipopt options base",
    "mpi": "solver derivatives step linalg base",
}
SHARED_BY_PROGRAMS = {"cli": "io ipopt options base", "batch": "cli io base"}
ALLOWED = {folder: set(names.split()) for folder, names in (LIBRARY | SHARED_BY_PROGRAMS).items()}
PROGRAMS_MAY_USE = {*SHARED_BY_PROGRAMS, "io", "ipopt", "options", "mpi", "base"}

# The certificate must not see the method's units, not even through another header.
SCALED = ("scaling/", "problem/scaling")


def reaches_scaling(modules, start):
    seen, due = set(), [start]
    while due:
        new = modules.get(due.pop(), set()) - seen
        seen |= new
        due += new
    return any(module.startswith(SCALED) for module in seen)


def faults(checkout):
    found = []
    modules = {}  # A header and its source are one module.
    for root in ("lib", "apps"):
        for file in sorted((checkout / root).rglob("*.[ch]pp")):
            name = file.relative_to(checkout / root)
            folder = name.parts[0]
            is_program = root == "apps" and folder not in SHARED_BY_PROGRAMS
            allowed = PROGRAMS_MAY_USE if is_program else ALLOWED.get(folder)
            if allowed is None:
                found.append(f"{root}/{folder} has no place in the list of folders")
                continue
            # A program includes its own headers by their names alone, and one program is named as the public folder is.
            home = f"apps/{folder}" if is_program else folder
            module = str(Path(home, *name.parts[1:]).with_suffix(""))
            for header in re.findall(r'^#include "([^"]+)"', file.read_text(encoding="utf-8"), re.MULTILINE):
                target = header if "/" in header else f"{home}/{header}"
                if "/" in header and header.split("/")[0] not in allowed | {folder, "eipa"}:
                    found.append(f"{root}/{name} may not include {header}")
                modules.setdefault(module, set()).update({str(Path(target).with_suffix(""))} - {module})
    found += [
        f"{name} reaches the scaling"
        for name in modules
        if name.startswith("certificate/") and reaches_scaling(modules, name)
    ]
    for graph in (ALLOWED, modules):
        try:
            graphlib.TopologicalSorter(graph).prepare()
        except graphlib.CycleError as error:
            found.append("these include each other: " + ", ".join(sorted(set(error.args[1]))))
    return found


def faults_of(includes):
    with tempfile.TemporaryDirectory() as folder:
        for name, header in includes.items():
            Path(folder, name).parent.mkdir(parents=True, exist_ok=True)
            Path(folder, name).write_text(f'#include "{header}"\n')
        return faults(Path(folder))


def check_the_check():
    assert faults_of({"lib/step/a.cpp": "linalg/b.hpp"}) == []
    assert faults_of({"lib/linalg/a.cpp": "step/b.hpp"}) == ["lib/linalg/a.cpp may not include step/b.hpp"]
    assert faults_of({"apps/eipa/a.cpp": "eipa-opf/b.hpp"}) == ["apps/eipa/a.cpp may not include eipa-opf/b.hpp"]
    assert faults_of({"lib/new/a.cpp": "base/b.hpp"}) == ["lib/new has no place in the list of folders"]
    detour = {"lib/certificate/a.cpp": "problem/b.hpp", "lib/problem/b.hpp": "problem/scaling.hpp"}
    assert faults_of(detour) == ["certificate/a reaches the scaling"]
    circle = {"lib/step/a.cpp": "step/b.hpp", "lib/step/b.cpp": "step/a.hpp"}
    assert faults_of(circle) == ["these include each other: step/a, step/b"]


if __name__ == "__main__":
    check_the_check()
    sys.exit("\n".join(faults(Path(sys.argv[1]))) or 0)
