"""Threads, forks, signals, exceptions, memory, printing and pickling."""

import _thread
import contextlib
import ctypes
import functools
import gc
import io
import os
import pickle
import pydoc
import signal
import subprocess
import sys
import threading
import time
import traceback
import types
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from pytest import approx
from scipy import sparse

import eipa

# One is solved on the caller's thread, and one beside it.
SIZES = [10, 1100]


def chain(n):
    """Its solution is x = p."""
    model = eipa.Model()
    x, p = model.variables(n, 0, 5, 1), model.parameter(2.0)
    model.subject_to(x[1:] ** 2 == x[:-1] ** 2)
    model.minimize(((x - p) ** 2).sum())
    return model, x, p


def endless(n):
    """Newton's method follows this winding valley for millions of iterations."""
    model = eipa.Model()
    x = model.variables(n)
    model.minimize(1e4 * (x[1] - np.sin(x[0])) ** 2 + (x[0] - 1e7) ** 2 / 1e7 + x[2:] @ x[2:])
    return functools.partial(
        model.solve, tolerance=1e-16, acceptable_iterations=10**9, iteration_limit=10**9, time_limit=60
    )


class Bowl:
    def __init__(self, on_gradient=lambda x: None):
        self.on_gradient = on_gradient

    def objective(self, x):
        return np.cosh(x - 1).sum()

    def gradient(self, x):
        self.on_gradient(x)
        return np.sinh(x - 1)


def ways_in(n, hook):
    """Solves in each of which `hook` is called with an array or a line."""
    model, _, _ = chain(n)
    bowl = Bowl(hook)
    watched = Bowl()
    watched.intermediate = lambda *_: hook(None)
    printing = eipa.Problem(n, 0, bowl)
    printing.add_option("print_level", 5)
    return {
        "printing": lambda: printing.solve(np.zeros(n)),
        "callback": lambda: model.solve(callback=lambda now: hook(now.x)),
        "log": lambda: model.solve(log=hook),
        "summary": lambda: model.solve(log=lambda line: "solved" in line and hook(line)),
        "minimize": lambda: eipa.minimize(bowl.objective, np.zeros(n), jac=bowl.gradient),
        "problem": lambda: eipa.Problem(n, 0, bowl).solve(np.zeros(n)),
        "intermediate": lambda: eipa.Problem(n, 0, watched).solve(np.zeros(n)),
    }


WAYS = list(ways_in(2, None))


@pytest.mark.parametrize("n", SIZES)
@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("kind", [ZeroDivisionError, KeyboardInterrupt, SystemExit, MemoryError])
def test_an_exception_comes_back_as_itself_with_its_traceback(n, way, kind):
    raised = []

    def culprit(_):
        raised.append(kind("mine"))
        raise raised[0]

    with pytest.raises(kind) as caught:
        ways_in(n, culprit)[way]()
    assert [caught.value] == raised
    assert traceback.extract_tb(caught.value.__traceback__)[-1].name == "culprit"


@pytest.mark.parametrize("n", SIZES)
@pytest.mark.parametrize("way", WAYS)
def test_callbacks_run_on_the_callers_thread_and_may_keep_their_arrays(n, way):
    kept, copies, threads = [], [], set()

    def keep(given):
        kept.append(given)
        copies.append(np.copy(given))
        threads.add(threading.get_ident())

    ways_in(n, keep)[way]()
    gc.collect()
    assert threads == {threading.get_ident()}
    assert all(np.array_equal(a, b) for a, b in zip(kept, copies, strict=True))


def test_a_callback_may_solve_another_problem():
    inner, x, p = chain(3)

    def gap(value):
        inner.set_value(p, value[0])
        return (inner.solve(tolerance=1e-12)[x[0]] - 3) ** 2

    assert eipa.minimize(gap, [2], tol=1e-4).x == approx([3], abs=1e-3)


@pytest.mark.parametrize("n", [40, 2000])
@pytest.mark.parametrize("interrupt", [_thread.interrupt_main, lambda: os.kill(os.getpid(), signal.SIGINT)])
def test_ctrl_c_ends_a_solve_in_which_no_python_runs(n, interrupt):
    solve = endless(n)
    began = time.monotonic()
    timer = threading.Timer(0.2, interrupt)
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        timer.start()
        with pytest.raises(KeyboardInterrupt):
            solve()
    finally:
        timer.cancel()
        signal.signal(signal.SIGINT, previous)
    assert time.monotonic() - began < solve.keywords["time_limit"]
    assert solve(callback=lambda now: now.number < 2).iterations == 2


def test_ctrl_c_does_not_wait_for_a_long_step():
    release, work_ended = threading.Event(), threading.Event()

    def step_that_ignores_the_flag():
        _thread.interrupt_main()
        release.wait(60)
        work_ended.set()

    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            eipa._running.Run(10**6).call(step_that_ignores_the_flag)
        assert not work_ended.is_set()
    finally:
        release.set()
        signal.signal(signal.SIGINT, previous)


def test_the_time_limit_cuts_the_analysis_of_a_model_short_and_the_next_solve_is_whole(monkeypatch):
    model, x, _ = chain(10)
    with monkeypatch.context() as patch:
        patch.setattr(eipa._model, "time", types.SimpleNamespace(monotonic=iter([0.0, 9.0]).__next__))
        late = model.solve(time_limit=1)
    assert (late.status, len(late.x)) == ("time_limit", 0)
    assert "analysis" in late.message
    with pytest.raises(eipa.ModelError, match="no point"):
        late[x]
    assert model.solve(warm_start=late)[x] == approx(2)


def test_a_signal_whose_handler_returns_does_not_end_the_solve():
    model, x, _ = chain(1100)
    signals = []
    previous = signal.signal(signal.SIGUSR1, lambda *_: signals.append(1))
    try:
        result = model.solve(callback=lambda _: os.kill(os.getpid(), signal.SIGUSR1))
    finally:
        signal.signal(signal.SIGUSR1, previous)
    assert signals and result[x] == approx(2)


def test_two_threads_solve_two_models_at_once():
    """Neither calls Python, and each runs until its time is up. One after the other, they would take the sum."""
    solves = [endless(40), endless(50)]
    began = time.monotonic()
    with ThreadPoolExecutor(2) as pool:
        results = list(pool.map(lambda solve: solve(time_limit=1), solves))
    assert time.monotonic() - began < sum(result.seconds for result in results)
    assert [(result.status, len(result.x)) for result in results] == [("time_limit", 40), ("time_limit", 50)]


def test_threads_that_share_a_model_take_turns_and_each_result_has_its_own_parameters():
    model, x, p = chain(3)

    def work(value):
        model.parameters(100)
        if value < 1.1:
            model.subject_to(value * x.sum() >= 0)
        model.set_value(p, value)
        return model.solve()[x[0] - p]

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(work, np.linspace(1, 4, 400))) == approx([0] * 400, abs=1e-6)


def holds_in_a_child(check):
    if (child := os.fork()) == 0:
        try:
            signal.alarm(60)
            os._exit(not check())
        finally:
            os._exit(2)
    return os.waitpid(child, 0)[1] == 0


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:.*multi-threaded:DeprecationWarning")
def test_a_fork_during_a_solve_is_told_so():
    model, told = chain(3)[0], []

    def is_told():
        return pytest.raises(eipa.ModelError, model.solve).match("forked")

    with ThreadPoolExecutor(1) as pool:
        model.solve(iteration_limit=0, callback=lambda _: told.append(pool.submit(holds_in_a_child, is_told).result()))
    assert told == [True]


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:.*multi-threaded:DeprecationWarning")
def test_a_child_forked_while_another_thread_is_in_blas_can_solve():
    stop = threading.Event()

    def dense_solve():
        model = eipa.Model()
        x = model.variables(120, start=1)
        model.subject_to(x[1:60] == np.sin(x[:59]))
        model.minimize((x**4 + x).sum())
        return model.solve(step="dense_qr").solved

    def work():
        while not stop.is_set():
            dense_solve()

    with ThreadPoolExecutor(1) as pool:
        pool.submit(work)
        try:
            assert all(holds_in_a_child(dense_solve) for _ in range(40))
        finally:
            stop.set()


@pytest.mark.slow
@pytest.mark.parametrize("callback", ["None", "lambda _: time.sleep(0.001)"])
def test_python_may_exit_while_a_daemon_thread_solves(callback):
    code = f"""
import threading, time, eipa
model = eipa.Model()
model.minimize((model.variables(40, start=1) ** 4).sum())
def work():
    while True:
        model.solve(callback={callback})
threading.Thread(target=work, daemon=True).start()
time.sleep(0.2)
"""
    run = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, timeout=60)
    assert (run.returncode, run.stderr) == (0, "")


def python_calls(work):
    events = []
    work()  # Imports and caches come first.
    sys.setprofile(lambda frame, event, _: events.append(event))
    try:
        work()
    finally:
        sys.setprofile(None)
    return len(events)


def test_no_python_runs_in_a_models_iterations():
    solve = endless(40)
    assert solve(iteration_limit=30).iterations == 30
    assert python_calls(lambda: solve(iteration_limit=2)) == python_calls(lambda: solve(iteration_limit=30))


def test_no_python_runs_for_each_element():
    def build(n):
        model, band = eipa.Model(), sparse.eye(n, format="csr")
        x = model.variables(n, 0, np.ones(n), name="x")
        model.subject_to(band @ x <= np.sin(x @ band).cumsum() + np.roll(x, 1), "c")
        model.minimize(np.ones(n) @ np.where(x > 0, x**2, 0))

    assert python_calls(lambda: build(10)) == python_calls(lambda: build(1000))


def bytes_in_use():
    class Counts(ctypes.Structure):
        _fields_ = [("fields", ctypes.c_size_t * 10)]

    mallinfo = ctypes.CDLL(None).mallinfo2
    mallinfo.restype = Counts
    gc.collect()
    sys._clear_type_cache()  # It holds up to 4,096 names of attributes, and fills slowly.
    counts = mallinfo().fields
    return counts[4] + counts[7] + 16 * sys.getallocatedblocks()  # Mapped, from the heap, and Python's own.


@pytest.mark.slow
def test_ten_thousand_small_solves_leak_nothing(data):
    kept, x, p = chain(3)
    file = eipa.read(data / "paper/HS71.SIF")
    failing = ways_in(2, lambda _: 1 / 0)

    def new_model():
        model, x, p = chain(3)
        model.sensitivity(model.solve(log=len)).derivative(x, p)

    def fail(way):
        with contextlib.suppress(ZeroDivisionError):
            failing[way]()

    solves = [
        new_model,
        lambda: kept.solve(callback=lambda now: None)[x],
        lambda: eipa.solve(file),
        lambda: eipa.solve(eipa.read(data / "paper/HS6.SIF")),
        lambda: eipa.Problem(2, 0, Bowl()).solve([0, 0]),
        lambda: eipa.minimize(Bowl().objective, [0, 0], constraints={"type": "eq", "fun": sum, "jac": np.ones_like}),
        *(lambda way=way: fail(way) for way in ("callback", "minimize", "problem", "intermediate")),
    ]

    def run(count):
        for k in range(count):
            solves[k % len(solves)]()
        return bytes_in_use()

    before = run(1000)
    # Each kind runs 1,000 times, so one block for each run of one kind would be 16,000 bytes.
    assert run(10_000) - before < 12_000


def test_the_log_goes_to_pythons_stdout_only_when_asked(capfd):
    model, _, _ = chain(1100)
    model.solve()
    with contextlib.redirect_stdout(io.StringIO()) as notebook:
        model.solve(log=True)
    model.solve(log=(file := io.StringIO()))
    assert capfd.readouterr() == ("", "")
    assert "solved" in notebook.getvalue()
    assert file.getvalue().splitlines()[:-1] == notebook.getvalue().splitlines()[:-1]


def test_a_result_prints_a_short_summary_and_pickles():
    model, x, p = chain(1100)
    result = model.solve()
    lines = repr(result).splitlines()
    assert str(result) == repr(result) and len(lines) == 3 and lines[0].startswith("solved: ")
    assert "variables 1100, constraints 1099" in lines[2]
    copy = pickle.loads(pickle.dumps(result))
    assert repr(copy) == repr(result) and copy[x - p] == approx(0, abs=1e-6)
    assert isinstance(pickle.loads(pickle.dumps(eipa.ModelError("x"))), eipa.ModelError)


@pytest.mark.slow
def test_a_result_plots_its_history():
    import matplotlib

    matplotlib.use("agg")
    seen = []
    result = chain(5)[0].solve(callback=lambda now: seen.append((now.number, now.stationarity)))
    axes = result.plot()
    axes.figure.canvas.draw()
    (line,) = (line for line in axes.lines if line.get_label() == "stationarity")
    assert np.nan_to_num(line.get_xydata()).tolist() == [list(pair) for pair in seen] and axes.get_yscale() == "log"


@pytest.mark.parametrize("name", eipa.__all__)
def test_everything_public_has_a_docstring(name):
    item = getattr(eipa, name)
    members = [member for key, member in vars(item).items() if not key.startswith("_")]
    assert item.__doc__ and all(member.__doc__ for member in members) and name in pydoc.render_doc(item)
