"""Gets what CasADi's plugins are built against, for these releases on PyPI, into FOLDER/VERSION.

get_casadi.py FOLDER VERSION...

The wheel has the library and its configuration. Only the source package has the headers of a solver.
"""

import subprocess
import sys
import tarfile
import tempfile
import zipfile
from pathlib import Path

FROM_WHEEL = {
    "libcasadi.so": "lib/libcasadi.so",
    "include/casadi/config.h": "include/casadi/config.h",
    "include/casadi/core/casadi_export.h": "include/casadi/core/casadi_export.h",
}


def download(version: str, kind: str, folder: Path) -> Path:
    command = [sys.executable, "-m", "pip", "download", "--quiet", "--disable-pip-version-check", "--no-deps"]
    subprocess.run([*command, f"--{kind}=casadi", "--dest", folder / kind, f"casadi=={version}"], check=True)
    return next((folder / kind).iterdir())


def write(file: Path, contents: bytes) -> None:
    file.parent.mkdir(parents=True, exist_ok=True)
    file.write_bytes(contents)


def get(version: str, folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    # Into another folder first, so that an interrupted download is not taken for a finished one.
    with tempfile.TemporaryDirectory(dir=folder) as scratch:
        prefix = Path(scratch, version)
        with zipfile.ZipFile(download(version, "only-binary", Path(scratch))) as wheel:
            for theirs, ours in FROM_WHEEL.items():
                write(prefix / ours, wheel.read(f"casadi/{theirs}"))
        with tarfile.open(download(version, "no-binary", Path(scratch))) as source:
            for member in source:
                path = Path(*Path(member.name).parts[1:])
                is_header = path.is_relative_to("casadi/core") and path.suffix == ".hpp"
                is_wanted = is_header or path.is_relative_to("test/python")
                if is_wanted and ".." not in path.parts and (contents := source.extractfile(member)):
                    write(prefix / "include" / path if is_header else prefix / path, contents.read())
        prefix.rename(folder / version)


if __name__ == "__main__":
    for release in sys.argv[2:]:
        if not Path(sys.argv[1], release).exists():
            get(release, Path(sys.argv[1]))
