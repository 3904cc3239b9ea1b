"""The parts of eipa that must load at once, without NumPy: the program's launcher, and the watch for Pyomo."""

import os
import sys


def program_path() -> str:
    return os.path.join(os.path.dirname(os.path.abspath(__file__)), "eipa", "bin", "eipa")


def run_program() -> None:
    """Becomes the program eipa."""
    import signal

    signal.signal(signal.SIGPIPE, signal.SIG_DFL)  # Python ignores it, and the program would inherit that.
    os.execv(program_path(), ["eipa", *sys.argv[1:]])


def _make_solver(**keywords: object) -> object:
    from eipa.pyomo import Eipa

    return Eipa(**keywords)


class _PyomoWatch:
    """Finds no module, but registers the solver when Pyomo loads its own. Pyomo has no entry point for that."""

    def find_spec(self, name: str, path: object, target: object = None) -> None:
        if name == "pyomo.solvers.plugins" and (opt := sys.modules.get("pyomo.opt")):
            if hasattr(opt, "SolverFactory"):
                opt.SolverFactory.register("eipa", doc="The eipa NLP solver")(_make_solver)


def watch_for_pyomo() -> None:
    """eipa.pth calls this as Python starts."""
    if not any(isinstance(finder, _PyomoWatch) for finder in sys.meta_path):
        sys.meta_path.insert(0, _PyomoWatch())
