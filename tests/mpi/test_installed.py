"""The installed eipa::mpi, from a project outside the checkout."""

import os
import subprocess
from pathlib import Path

CHECKOUT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ["EIPA_PROGRAMS"]).parent


def run(*command):
    done = subprocess.run(command, capture_output=True, text=True, timeout=600)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def test_a_moved_installation_builds_the_example_and_runs_the_program(tmp_path):
    run("cmake", "--install", BUILD, "--prefix", tmp_path / "first")
    prefix = (tmp_path / "first").rename(tmp_path / "moved")
    run("cmake", "-S", CHECKOUT / "examples/mpi", "-B", tmp_path / "build", "-GNinja", f"-DCMAKE_PREFIX_PATH={prefix}")
    run("cmake", "--build", tmp_path / "build")
    on_two = [*os.environ["EIPA_MPIRUN"].split(), "-n", "2"]
    # A catenary of length 1.5 over a span of 1 sags by 0.50263.
    lines = run(*on_two, tmp_path / "build/chain_on_ranks").splitlines()
    assert sorted(lines) == [f"rank {rank}: the middle sags by 0.5026" for rank in (0, 1)]
    assert '"solved"' in run(*on_two, prefix / "bin/eipa-mpi", "solve", CHECKOUT / "data/HEATCUBE.SIF", "--json")


def test_only_the_option_makes_the_build_look_for_mpi(tmp_path):
    run("cmake", "-S", CHECKOUT, "-B", tmp_path, "-GNinja")
    names = [line.partition(":")[0] for line in (tmp_path / "CMakeCache.txt").read_text().splitlines()]
    assert [name for name in names if name.isupper() and {"MPI", "MUMPS"} & set(name.split("_"))] == ["EIPA_BUILD_MPI"]
