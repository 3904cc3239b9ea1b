"""The functions of an NLP of CasADi's, which CasADi derives and evaluates."""

import time
import warnings
from collections.abc import Mapping
from functools import cached_property
from typing import Any

import casadi
import numpy as np

from eipa._arrays import Array, Pattern
from eipa._errors import EvaluationError

FOR_FUNCTIONS = ("jit", "compiler", "jit_options")
OUTPUTS = {
    "nlp_f": ["f"],
    "nlp_g": ["g"],
    "nlp_grad": ["f", "g", "grad:gamma:x", "grad:gamma:p"],
    "nlp_grad_f": ["f", "grad:f:x"],
    "nlp_hess_l": ["triu:hess:gamma:x:x"],
    "nlp_jac_g": ["g", "jac:g:x"],
}
"""As CasADi's Ipopt has them. gamma is the Lagrangian."""
GIVEN_AS = {"nlp_grad_f": "grad_f", "nlp_jac_g": "jac_g", "nlp_hess_l": "hess_lag"}


def to_oracle(nlp: Any, expands: bool) -> Any:
    """The function from (x, p) to a dense f and g."""
    if isinstance(nlp, casadi.Function):
        x, p = nlp.sx_in() if nlp.is_a("SXFunction") else nlp.mx_in()
        nlp = dict(zip("xpfg", [x, p, *nlp.call([x, p])], strict=True))
    if not isinstance(nlp, Mapping) or "x" not in nlp or not set(nlp) <= set("xpfg"):
        raise ValueError("an NLP is a dictionary with the key x and any of p, f and g, or a Function")
    nlp = {key: getattr(part, "cat", part) for key, part in nlp.items()}  # That of a structure of casadi.tools.
    kind = type(nlp["x"])
    x, p, f, g = (casadi.vertcat(kind(0, 1), casadi.vec(nlp[key])) if key in nlp else kind(0, 1) for key in "xpfg")
    if f.numel() > 1:
        raise ValueError(f"the objective has the shape {nlp['f'].shape}, but must have the shape (1, 1)")
    outputs = [casadi.densify(f) if f.numel() else kind(0), casadi.densify(g)]
    oracle = casadi.Function("nlp", [nlp["x"], nlp["p"] if p.numel() else p], outputs, ["x", "p"], ["f", "g"])
    return oracle.expand() if expands else oracle


class Evaluator:
    """The nonzeros of a function's last output. A buffer spares the conversions of a plain call."""

    def __init__(self, function: Any) -> None:
        self.function = function
        self.costs = np.zeros(3)
        """The calls, and their seconds of the processor and of the clock."""
        self._last = function.n_out() - 1

    @cached_property
    def pattern(self) -> Pattern:
        sparsity = self.function.sparsity_out(self._last)
        columns = np.repeat(np.arange(sparsity.size2()), np.diff(sparsity.colind()))
        return np.array(sparsity.row(), np.int64), columns

    def __call__(self, *arguments: Array) -> Array:
        buffer, evaluate = self.function.buffer()
        values = np.zeros(self.function.nnz_out(self._last))
        for k, argument in enumerate(arguments):
            buffer.set_arg(k, argument.data)
        buffer.set_res(self._last, values.data)
        self.costs += 1, -time.process_time(), -time.perf_counter()
        try:
            evaluate()
        except RuntimeError as error:  # An integrator may fail at a trial point. CasADi's own solvers go on too.
            warnings.warn(f"{self.function.name()} failed: {error}", RuntimeWarning, stacklevel=1)
            raise EvaluationError from error
        finally:
            self.costs += 0, time.process_time(), time.perf_counter()
        if buffer.ret() != 0:
            raise EvaluationError
        return values

    def dense(self, *arguments: Array) -> Array:
        """All the entries, column by column."""
        values = np.zeros(self.function.size_out(self._last), order="F")
        values[self.pattern] = self(*arguments)
        return values.ravel("F")


class Functions:
    """The NLP's functions. Each derivative is made when it is first needed."""

    def __init__(self, oracle: Any, options: Mapping[str, Any]) -> None:
        self._oracle = oracle
        self._options = options
        self._made: dict[str, Evaluator] = {}

    def __getitem__(self, name: str) -> Evaluator:
        if name not in self._made:
            self._made[name] = Evaluator(self._options.get(GIVEN_AS.get(name, "")) or self._derive(name))
        return self._made[name]

    def _derive(self, name: str) -> Any:
        inputs = ["x", "p", "lam:f", "lam:g"] if "gamma" in OUTPUTS[name][-1] else ["x", "p"]
        settings = {key: self._options[key] for key in FOR_FUNCTIONS if key in self._options}
        return self._oracle.factory(name, inputs, OUTPUTS[name], {"gamma": ["f", "g"]}, {"final_options": settings})

    def take_costs(self) -> dict[str, float]:
        """Since the last time, under the names of CasADi's statistics."""
        costs: dict[str, float] = {}
        for name in OUTPUTS:
            calls, processor, clock = self._made[name].costs.tolist() if name in self._made else (0, 0.0, 0.0)
            costs |= {f"n_call_{name}": int(calls), f"t_proc_{name}": processor, f"t_wall_{name}": clock}
        for evaluator in self._made.values():
            evaluator.costs[:] = 0
        return costs


class SimpleBounds:
    """The rows a(p)·x[j] + b(p), which the option detect_simple_bounds turns into bounds on x[j] for one call."""

    def __init__(self, oracle: Any) -> None:
        by_rows = oracle.jac_sparsity(1, 0).T
        starts = np.array(by_rows.colind())
        self.rows = np.flatnonzero((np.diff(starts) == 1) & ~np.array(oracle.which_depends("x", ["g"], 2, True), bool))
        self.columns = np.array(by_rows.row(), np.int64)[starts[self.rows]]
        x, p = oracle.sx_in() if oracle.is_a("SXFunction") else oracle.mx_in()
        rows = oracle.call([x, p], True, False)[1][self.rows.tolist(), :]
        slopes = casadi.jtimes(rows, x, casadi.DM.ones(x.sparsity()))
        self._parts = casadi.Function("parts", [x, p], [casadi.densify(slopes), rows])

    def move(self, given: dict[str, Array]) -> list[tuple[int, int, float, bool, bool]]:
        """Frees those rows. Gives each with its variable and slope, and whether it sets the lower and upper bound."""
        slopes, offsets = (
            part.full().ravel() for part in self._parts(0, casadi.DM(self._parts.sparsity_in(1), given["p"]))
        )
        moved = []
        for i, j, slope, offset in zip(self.rows, self.columns, slopes, offsets, strict=True):
            if slope == 0 or not np.isfinite(slope + offset):
                continue
            ends = [(given[side][i] - offset) / slope for side in ("lbg", "ubg")]
            lower, upper = ends if slope > 0 else ends[::-1]
            if not max(lower, given["lbx"][j]) <= min(upper, given["ubx"][j]):
                continue  # As a row, the conflict ends in the status infeasible.
            moved.append((i, j, slope, lower >= given["lbx"][j], upper <= given["ubx"][j]))
            given["lbx"][j], given["ubx"][j] = max(lower, given["lbx"][j]), min(upper, given["ubx"][j])
            given["lam_x0"][j] += slope * given["lam_g0"][i]
            given["lbg"][i], given["ubg"][i], given["lam_g0"][i] = -np.inf, np.inf, 0
        return moved

    @staticmethod
    def move_back(moved: list[tuple[int, int, float, bool, bool]], lam_x: Array, lam_g: Array) -> None:
        """The last row that set a bound gets its multiplier."""
        for i, j, slope, sets_lower, sets_upper in reversed(moved):
            if sets_upper if lam_x[j] > 0 else sets_lower:
                lam_g[i], lam_x[j] = lam_g[i] + lam_x[j] / slope, 0
