"""eipa-mpi under mpirun. The timeouts only turn a hang into a failure."""

import json
import os
import re
import signal
import subprocess
import time
import uuid
from pathlib import Path

import numpy as np
import pytest
import scipy.optimize

PROGRAMS = Path(os.environ["EIPA_PROGRAMS"])
CUBE = Path(__file__).resolve().parents[2] / "data/HEATCUBE.SIF"
PATIENCE = 120


def processes_with(mark):
    """The environment of each living process that carries the mark."""
    found = {}
    for folder in Path("/proc").glob("[0-9]*"):
        try:
            variables = (folder / "environ").read_bytes().split(b"\0")
        except OSError:
            continue
        if f"EIPA_TEST_JOB={mark}".encode() in variables:
            found[int(folder.name)] = variables
    return found


class Job(subprocess.Popen):
    def __init__(self, ranks, *arguments):
        self.mark = uuid.uuid4().hex
        launcher = [*os.environ["EIPA_MPIRUN"].split(), "-n", str(ranks)] if ranks else []
        pipes = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        command = [*launcher, PROGRAMS / "eipa-mpi", *arguments]
        super().__init__(command, env=os.environ | {"EIPA_TEST_JOB": self.mark}, **pipes)

    def process_of(self, rank):
        wanted = f"OMPI_COMM_WORLD_RANK={rank}".encode()
        return next(number for number, variables in processes_with(self.mark).items() if wanted in variables)

    def await_first_step(self):
        assert any(re.match(r" +1 ", line) for line in self.stdout)

    def finish(self):
        try:
            self.output, self.errors = self.communicate(timeout=PATIENCE)
            deadline = time.monotonic() + PATIENCE
            while processes_with(self.mark) and time.monotonic() < deadline:
                time.sleep(0.05)
            assert not processes_with(self.mark)
        finally:
            for number in processes_with(self.mark):
                os.kill(number, signal.SIGKILL)
        return self


def solve(ranks, size, *flags):
    return Job(ranks, "solve", CUBE, "-p", f"N={size}", *flags).finish()


def endless(ranks):
    """It takes many short iterations towards a tolerance that it cannot reach."""
    flags = ["--tolerance", "1e-300", "--acceptable-tolerance", "1e-300", "--barrier", "monotone"]
    job = Job(ranks, "solve", CUBE, "-p", "N=16", *flags, "--initial-barrier", "1e30")
    job.await_first_step()
    return job


@pytest.fixture(scope="module")
def optimum():
    done = subprocess.run([PROGRAMS / "eipa", "solve", CUBE, "-p", "N=12", "--json"], capture_output=True, check=True)
    return json.loads(done.stdout)["objective"]


@pytest.mark.parametrize("ranks", [None, 1, 2, 4])
def test_it_prints_one_result_which_is_that_of_eipa_solve(ranks, optimum):
    job = solve(ranks, 12, "--json")
    result = json.loads(job.output)
    assert (job.returncode, job.errors, result["status"]) == (0, "", "solved")
    assert result["objective"] == pytest.approx(optimum, rel=1e-7)


def test_the_cube_is_the_problem_that_its_header_states():
    size, h = 3, 0.25
    wave = np.sin(np.pi * h * np.arange(1, size + 1))
    target = 2 * np.einsum("i,j,k", wave, wave, wave)

    def source(state):
        y = np.pad(state.reshape(target.shape), 1)
        laplacian = sum(np.roll(y, 1, axis) - 2 * y + np.roll(y, -1, axis) for axis in range(3)) / h**2
        return (y**3 - laplacian)[1:-1, 1:-1, 1:-1].ravel()

    reference = scipy.optimize.minimize(
        lambda y: h**3 * np.sum((y - target.ravel()) ** 2 + 0.001 * source(y) ** 2),
        np.zeros(size**3),
        method="SLSQP",
        constraints=scipy.optimize.NonlinearConstraint(source, 0, 25),
        tol=1e-12,
    )
    assert source(reference.x).max() == pytest.approx(25)
    assert json.loads(solve(2, size, "--json").output)["objective"] == pytest.approx(reference.fun, rel=1e-6)


def test_the_log_has_each_ranks_share_and_memory():
    shares = [float(share) for share in re.findall(r"([\d.]+)%.* [1-9]\d* MiB", solve(4, 14).output)]
    assert len(shares) == 4 and min(shares) > 0 and sum(shares) == pytest.approx(100, abs=0.3)


def test_fronts_that_fill_mumpss_usual_send_buffer():
    job = solve(4, 32, "--json", "--iteration-limit", "1")
    assert json.loads(job.output)["status"] == "iteration_limit"


def test_out_of_core_it_fits_where_it_else_would_not_and_leaves_no_file(tmp_path):
    limit = ["--memory-limit", "32", "--json", "--iteration-limit", "1"]
    assert json.loads(solve(1, 20, *limit).output)["status"] == "out_of_memory"
    assert json.loads(solve(1, 20, *limit, "--out-of-core", tmp_path).output)["status"] == "iteration_limit"
    folder = tmp_path / "with blanks "
    folder.mkdir()
    assert json.loads(solve(2, 12, "--json", "--out-of-core", folder).output)["status"] == "solved"
    assert list(tmp_path.rglob("*")) == [folder]


def test_a_run_that_does_not_fit_tells_what_would():
    message = json.loads(solve(2, 16, "--json", "--memory-limit", "1").output)["message"]
    megabytes = re.search(r"up to (\d+) MB", message)[1]
    assert json.loads(solve(2, 16, "--json", "--memory-limit", megabytes).output)["status"] == "solved"


@pytest.mark.parametrize(
    "arguments, cause",
    [
        (["solve", "absent.SIF"], "absent.SIF"),
        (["solve", CUBE, "-p", "M=1"], "M"),
        (["solve", CUBE, "--memory-limit", "much"], "--memory-limit"),
        (["solve", CUBE, "--tolerence", "1"], "--tolerance"),
    ],
)
def test_bad_input_gets_one_message(arguments, cause):
    job = Job(3, *arguments).finish()
    assert (job.returncode, job.output) == (2, "")
    assert job.errors.count("eipa-mpi:") == 1 and cause in job.errors


@pytest.mark.parametrize(
    "flags, status, cause",
    [
        (["--iteration-limit", "1"], "iteration_limit", "1 iteration"),
        (["--time-limit", "0"], "time_limit", "time limit"),
        (["--memory-limit", "1"], "out_of_memory", "limit of 1 MB"),
        (["--out-of-core", "/no/such/folder"], "invalid_problem", "/no/such/folder"),
    ],
)
def test_a_limit_gives_one_status(flags, status, cause):
    job = solve(3, 16, "--json", *flags)
    result = json.loads(job.output)
    assert (job.returncode, job.errors, result["status"]) == (1, "", status)
    assert cause in result["message"]


def test_the_log_names_a_missing_folder():
    assert solve(2, 4, "--out-of-core", "/no/such/folder").output.count("invalid_problem: on rank 1, '/no/such") == 1


def test_the_launchers_sigterm_after_the_result_is_no_interruption():
    job = Job(None, "solve", CUBE, "--json", "--iteration-limit", "1")
    assert json.loads(job.stdout.readline())["status"] == "iteration_limit"
    job.terminate()
    assert (job.finish().returncode, job.errors) == (1, "")


@pytest.mark.parametrize("target", ["mpirun", 0, 2])
def test_ctrl_c_gives_one_status(target):
    job = endless(3)
    os.kill(job.pid if target == "mpirun" else job.process_of(target), signal.SIGINT)
    job.finish()
    assert job.returncode != 0
    assert job.output.count("stopped:") == 1


@pytest.mark.parametrize("rank", [0, 2])
@pytest.mark.parametrize("how", [signal.SIGKILL, signal.SIGTERM])
def test_a_killed_rank_ends_the_job(rank, how):
    job = endless(3)
    os.kill(job.process_of(rank), how)
    assert job.finish().returncode != 0
