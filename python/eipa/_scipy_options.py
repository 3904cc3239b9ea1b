"""The options of `minimize`, which may be named as in eipa, SciPy or Ipopt."""

import dataclasses
import math
from collections.abc import Mapping
from typing import Any

from eipa._library import core
from eipa._running import option_text

WITHOUT_EFFECT = """xtol barrier_tol workers maxls initial_constr_penalty initial_tr_radius initial_barrier_tolerance
    factorization_method""".split()
"""They tune parts of SciPy's methods that eipa lacks."""


@dataclasses.dataclass(frozen=True)
class Options:
    solver: dict[str, Any]
    """eipa's and Ipopt's. Of two that mean the same, the later counts."""
    verbosity: int
    """0 for silence, 1 for a summary, and more for the log."""
    eps: Any
    finite_diff_rel_step: Any
    maxfun: float
    sparse_jacobian: bool | None

    @property
    def has_ipopts(self) -> bool:
        return not set(self.solver) <= set(core.option_names())

    def after(self, iterations: int, seconds: float, cpu_seconds: float) -> "Options":
        """For a run that goes on from one that took so long."""
        left = core.default_limits | self.solver
        spent = dict.fromkeys(("time_limit", "max_wall_time"), seconds)
        spent |= dict.fromkeys(("cpu_time_limit", "max_cpu_time"), cpu_seconds)
        changed: dict[str, Any] = {
            name: max(float(left[name]) - spent[name], 1e-9) for name in spent if name in self.solver
        }
        changed["iteration_limit"] = float(left["iteration_limit"]) - iterations
        if "output_file" in self.solver:
            changed["file_append"] = True
        return dataclasses.replace(self, solver=self.solver | changed)


def to_options(tol: Any, options: Mapping[Any, Any] | None, keywords: dict[str, Any]) -> Options:
    """Raises ValueError for a name that none of the three knows. None is an option that is not given."""
    given = {"tol": tol} if tol is not None else {}
    for key, value in (*(options or {}).items(), *keywords.items()):
        if value is not None and key not in WITHOUT_EFFECT:
            given[(key.decode() if isinstance(key, bytes) else key).lower()] = value

    if given.get("maxiter") == math.inf:
        given["maxiter"] = 2**31 - 1
    disp, iprint = int(given.pop("disp", 0)), given.pop("iprint", 1)
    verbosity = max(iprint if disp == 1 else disp, given.pop("verbose", 0))
    steps = given.pop("eps", None), given.pop("finite_diff_rel_step", None)
    maxfun, sparse_jacobian = float(given.pop("maxfun", math.inf)), given.pop("sparse_jacobian", None)

    renamed = {}
    for theirs, ours in core.scipy_names.items():
        # In SciPy, a tolerance of 0 switches one of several tests off.
        if theirs in given and ((value := given.pop(theirs)) != 0 or ours != "tolerance"):
            renamed[ours] = value
    own = {name: given.pop(name) for name in core.option_names() if name in given}
    for name, value in given.items():
        core.check_ipopt_option(name, option_text(name, value))
    renamed = {name: value for name, value in renamed.items() if name not in own}
    return Options(renamed | given | own, verbosity, *steps, maxfun, sparse_jacobian)
