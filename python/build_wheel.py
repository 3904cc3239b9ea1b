"""Builds the self-contained wheel. `./dev wheel` installs the tools, and runs this with the Python that has auditwheel.

build_wheel.py PYTHON BACKEND_FOLDER OUTPUT_FOLDER
"""

import importlib
import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
# Debian's packages of the libraries that are only headers. auditwheel knows nothing of them.
COMPILED_IN = ("libeigen3-dev", "libspectra-dev", "libutfcpp-dev", "libcli11-dev", "nlohmann-json3-dev")
NOTICE = """\
eipa's own code is under the BSD 3-Clause licence, in ../LICENSE. This wheel also holds the software below. SuiteSparse's
SPQR and parts of CHOLMOD are under the GPL, version 2 or later, and METIS is under the Apache licence 2.0, which agrees
only with version 3. So the wheel as a whole is under the GPL, version 3 or later.

Each folder has a package's copyright file, and common-licenses/ has the texts that those files name. The libraries are
the distribution's builds, with only their names and search paths changed. `apt-get source SOURCE=VERSION` gives their code.

"""


def build(python: str, backend: Path, folder: Path) -> Path:
    """A wheel that still needs this system's libraries."""
    settings = {"build-dir": str(ROOT / "build/wheel/{cache_tag}")}
    settings["cmake.define.EIPA_WARNINGS_AS_ERRORS"] = os.environ.get("EIPA_WARNINGS_AS_ERRORS", "OFF")
    settings["cmake.define.nanobind_DIR"] = str(backend / "nanobind/cmake")
    script = f"from scikit_build_core.build import build_wheel; build_wheel({str(folder)!r}, {settings!r})"
    # With CMake's own compiler in place of Python's, ccache finds the main build's objects.
    environment = {"CXX": "c++", **os.environ, "PYTHONPATH": str(backend)}
    subprocess.run([python, "-c", script], cwd=ROOT, env=environment, check=True)
    return next(folder.glob("*.whl"))


def repair(wheel: Path, folder: Path) -> Path:
    """Bundles those libraries, under names that no other copy has."""
    tools = Path(sys.executable).parent  # patchelf is there too.
    path = f"{tools}{os.pathsep}{os.environ['PATH']}"
    command = [
        str(word) for word in (tools / "auditwheel", "repair", "--exclude=libcasadi.so*", "-z", 0, "-w", folder, wheel)
    ]
    subprocess.run(command, env=os.environ | {"PATH": path}, check=True)
    return next(folder.glob("*.whl"))


def add_licences(unpacked: Path, backend: Path) -> None:
    (info,) = unpacked.glob("*.dist-info")
    components = json.loads((info / "sboms/auditwheel.cdx.json").read_text("utf-8"))["components"]
    owners = [component["name"] for component in components if component["name"] != "eipa"]
    libraries = list((unpacked / "eipa.libs").iterdir())
    if len(owners) != len(libraries):
        sys.exit(f"dev: only {len(owners)} of the {len(libraries)} bundled libraries have a package with their licence")
    folder = info / "licenses/bundled"
    lines = []
    for package in sorted({*owners, *COMPILED_IN}):
        copyright = Path("/usr/share/doc", package, "copyright")
        _copy(copyright, folder / package)
        for name in re.findall(r"/usr/share/common-licenses/([\w.-]*\w)", copyright.read_text("utf-8")):
            _copy(Path("/usr/share/common-licenses", name), folder / "common-licenses")
        query = ["dpkg-query", "--show", "--showformat=${source:Package}=${source:Version}\n", package]
        lines.append(f"{package}: {subprocess.check_output(query, text=True).split()[0]}")
    (nanobind,) = backend.glob("nanobind-*.dist-info")
    _copy(nanobind / "licenses/LICENSE", folder / "nanobind")
    # robin-map, which nanobind holds, has its licence at the top of its headers.
    header = (backend / "nanobind/ext/robin_map/include/tsl/robin_map.h").read_text("utf-8")
    (folder / "nanobind/LICENSE.robin-map").write_text(header[: header.index("*/") + 2] + "\n", "utf-8")
    lines.append(f"nanobind: {nanobind.name.removesuffix('.dist-info')}, from PyPI")
    _copy(Path("/usr/share/common-licenses/LGPL-3"), folder / "common-licenses")
    lines.append("CasADi's headers, under the LGPL, version 3 or later: each plugin's release, from PyPI")
    (folder / "README").write_text(NOTICE + "\n".join(lines) + "\n", "utf-8")


def _copy(file: Path, folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    shutil.copy(file, folder)


def main(python: str, backend: Path, output: Path) -> None:
    if shutil.which("dpkg-query") is None:
        sys.exit("dev: the wheel takes its libraries' licences from Debian's packages; elsewhere, use `pip install .`")
    with tempfile.TemporaryDirectory() as work:
        repaired = repair(build(python, backend, Path(work, "plain")), Path(work, "repaired"))
        output.mkdir(parents=True, exist_ok=True)
        # An earlier wheel for this Python may have another version or platform in its name.
        for earlier in output.glob("eipa-*-{}-{}-*.whl".format(*repaired.name.split("-")[2:4])):
            earlier.unlink()
        # It writes the new files into the wheel's RECORD.
        with importlib.import_module("auditwheel.wheeltools").InWheel(repaired, output / repaired.name) as unpacked:
            add_licences(unpacked, backend)
    print(f"Wrote {output / repaired.name}")


if __name__ == "__main__":
    try:
        main(sys.argv[1], Path(sys.argv[2]).resolve(), Path(sys.argv[3]).resolve())
    except (OSError, subprocess.CalledProcessError) as error:
        sys.exit(f"dev: cannot build the wheel: {error}")
