"""Runs the solver so that Python stays responsive.

The solver holds no GIL. A small problem runs on the caller's thread, and lets Python handle its signals between
iterations. On a large one, an ordering or a factorisation may take seconds, and nothing can interrupt it. So it runs on
a thread of its own, while the caller's thread waits for signals and makes all the calls into the user's code.
"""

import numbers
import queue
import sys
import threading
from collections.abc import Callable, Mapping
from typing import Any, Protocol, TypeVar

import numpy as np

from eipa._library import core

T = TypeVar("T")
Function = TypeVar("Function", bound=Callable[..., Any] | None)
Option = bool | int | float | str

SMALL = 1000
"""Up to so many variables and constraints, an iteration is short even if all is dense."""
POLL_SECONDS = 0.1
GRACE_SECONDS = 0.2


class Writable(Protocol):
    def write(self, text: str, /) -> object: ...


Log = bool | Writable | Callable[[str], object] | None


def option_text(name: str, value: object) -> str:
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if isinstance(value, numbers.Real):
        return repr(float(value)).removesuffix(".0")
    if isinstance(value, str | bytes):
        return value if isinstance(value, str) else value.decode()
    raise TypeError(f"the option {name} must be a number, a truth value or text, not {type(value).__name__}")


def own_options(options: Mapping[str, Option]) -> Mapping[str, Option]:
    """Other solvers ask for their log by an option, and here it is an argument."""
    for theirs in options.keys() & {"disp", "print_level", "tee", "verbose"}:
        raise ValueError(f"there is no option '{theirs}'; use log=True")
    return options


def line_writer(log: Log) -> Callable[[str], object] | None:
    if callable(log):
        return log
    if hasattr(log, "write"):
        return lambda line: log.write(line + "\n")  # type: ignore[union-attr]
    if log not in (True, False, None):
        raise TypeError(f"log must be True, False, an open file or a function, not {type(log).__name__}")
    # A notebook replaces sys.stdout, so it is looked up for each line.
    return (lambda line: print(line, file=sys.stdout, flush=True)) if log else None


class Run:
    """One call into the compiled module, which reads the public attributes."""

    def __init__(
        self,
        size: float,
        options: Mapping[str, object] | None = None,
        log: Log = None,
        callback: Callable[..., object] | None = None,
    ) -> None:
        gets_signals = threading.current_thread() is threading.main_thread()
        self._mail = _Mail() if gets_signals and size > SMALL else None
        self.checks_signals = gets_signals and size <= SMALL
        self.stop_flag = core.StopFlag()
        self.options = {name: option_text(name, value) for name, value in {"threads": 0, **(options or {})}.items()}
        self.log = self.relayed(line_writer(log))
        self.callback = self.relayed(None if callback is None else lambda *given: _goes_on(callback(*given)))

    def relayed(self, function: Function) -> Function:
        """The solver may call the result, and the function then runs on the caller's thread."""
        mail = self._mail
        if mail is None or function is None:
            return function
        return lambda *arguments: mail.ask(function, arguments)  # type: ignore[arg-type, return-value]

    def call(self, work: Callable[[], T]) -> T:
        if self._mail is None:
            return work()
        worker = threading.Thread(target=self._mail.deliver, args=(work,), name="eipa")
        try:
            worker.start()
            return self._mail.serve()  # type: ignore[no-any-return]
        finally:
            self.stop_flag.set()
            self._mail.close()
            # If it is in a long step, it ends by itself after that. Python waits for it before it exits.
            if worker.is_alive():
                worker.join(GRACE_SECONDS)


def _goes_on(answer: object) -> bool:
    return answer is None or bool(answer)


Outcome = tuple[Any, BaseException | None]


def _attempt(function: Callable[..., Any], arguments: tuple[Any, ...]) -> Outcome:
    try:
        return function(*arguments), None
    except Exception as error:
        return None, error


def _unwrap(outcome: Outcome) -> Any:
    if outcome[1] is not None:
        raise outcome[1]
    return outcome[0]


class _Mail:
    """Between the solver's thread and the caller's."""

    def __init__(self) -> None:
        self._caller = threading.get_ident()
        # A function and its arguments, or at last None and the work's outcome.
        self._requests: queue.SimpleQueue[tuple[Callable[..., Any] | None, Any]] = queue.SimpleQueue()
        self._replies: queue.SimpleQueue[Outcome] = queue.SimpleQueue()
        self._is_closed = False

    def deliver(self, work: Callable[[], object]) -> None:
        self._requests.put((None, _attempt(work, ())))

    def ask(self, function: Callable[..., Any], arguments: tuple[Any, ...]) -> Any:
        if threading.get_ident() == self._caller:  # One callback has called another.
            return function(*arguments)
        if self._is_closed:
            raise InterruptedError
        self._requests.put((function, arguments))
        return _unwrap(self._replies.get())

    def serve(self) -> Any:
        while True:
            try:
                # A signal that another thread received does not end a wait.
                function, arguments = self._requests.get(timeout=POLL_SECONDS)
            except queue.Empty:
                continue
            if function is None:
                return _unwrap(arguments)
            self._replies.put(_attempt(function, arguments))

    def close(self) -> None:
        self._is_closed = True
        self._replies.put((None, InterruptedError()))
