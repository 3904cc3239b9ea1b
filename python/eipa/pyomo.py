"""Pyomo's solver "eipa". An installed wheel registers it by itself, and otherwise importing this module does."""

from typing import Any

from pyomo.opt import SolverFactory
from pyomo.solvers.plugins.solvers.ASL import ASL

from _eipa_startup import program_path


class Eipa(ASL):  # type: ignore[misc]
    """Runs the package's own program eipa, wherever the PATH points. It takes eipa's options and Ipopt's."""

    def __init__(self, **keywords: Any) -> None:
        super().__init__(**{"type": "eipa", **keywords})
        self.options.solver = "eipa"
        self._metasolver = False
        for capability in ("integer", "sos1", "sos2"):
            self._capabilities[capability] = False

    def _default_executable(self) -> str:
        return program_path()


SolverFactory.register("eipa", doc="The eipa NLP solver")(Eipa)
