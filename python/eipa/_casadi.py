"""A CasADi function that solves an NLP through `Problem`."""

import time
import warnings
from collections.abc import Mapping
from typing import Any

import casadi
import numpy as np

from eipa._arrays import Array, Pattern
from eipa._casadi_functions import FOR_FUNCTIONS, Functions, SimpleBounds, to_oracle
from eipa._casadi_functions import OUTPUTS as FUNCTIONS
from eipa._errors import EvaluationError
from eipa._ipopt import Problem
from eipa._library import core
from eipa._running import option_text

INPUTS = {"x0": "x", "p": "p", "lbx": "x", "ubx": "x", "lbg": "g", "ubg": "g", "lam_x0": "x", "lam_g0": "g"}
OUTPUTS = {"x": "x", "f": "f", "g": "g", "lam_x": "x", "lam_g": "g", "lam_p": "p"}
"""Each has the shape of the NLP's part that it names."""
DEFAULTS = [0, 0, -np.inf, np.inf, -np.inf, np.inf, 0, 0]

ACTED_ON = (
    *("expand", "error_on_fail", "iteration_callback", "iteration_callback_step", "grad_f", "jac_g", "hess_lag"),
    "detect_simple_bounds",
    *FOR_FUNCTIONS,
)
WITHOUT_EFFECT = """print_time record_time verbose verbose_init calc_f calc_g calc_lam_x calc_lam_p calc_multipliers
    no_nlp_grad bound_consistency equality show_eval_warnings warn_initial_bounds inputs_check""".split()

# Ipopt's name for each status, and CasADi's.
STATUSES = {
    "solved": ("Solve_Succeeded", "SUCCESS"),
    "acceptable": ("Solved_To_Acceptable_Level", "SUCCESS"),
    "infeasible": ("Infeasible_Problem_Detected", "INFEASIBLE"),
    "unbounded": ("Diverging_Iterates", "UNKNOWN"),
    "iteration_limit": ("Maximum_Iterations_Exceeded", "LIMITED"),
    "time_limit": ("Maximum_WallTime_Exceeded", "LIMITED"),
    "stopped": ("User_Requested_Stop", "UNKNOWN"),
    "no_progress": ("Search_Direction_Becomes_Too_Small", "UNKNOWN"),
    "evaluation_error": ("Invalid_Number_Detected", "NAN"),
    "out_of_memory": ("Insufficient_Memory", "UNKNOWN"),
}
HISTORY = {
    "obj": "objective",
    "inf_pr": "violation",
    "inf_du": "stationarity",
    "mu": "barrier",
    "regularization_size": "shift",
    "alpha_pr": "step_length",
}


def split_options(given: Mapping[str, Any]) -> tuple[dict[str, Any], dict[str, Any]]:
    """CasADi's own options, and the solver's."""
    own, solvers = {}, {}
    for key, value in given.items():
        head, dot, tail = key.partition(".")
        if head in ("ipopt", "eipa"):
            solvers.update({tail: value} if dot else value)
        elif key in ACTED_ON:
            own[key] = value
        elif key == "discrete":
            if any(value):
                raise ValueError("eipa has no discrete variables")
        elif key not in WITHOUT_EFFECT:
            warnings.warn(f"eipa.nlpsol ignores the option {key}", stacklevel=5)
    for name, value in solvers.items():
        core.check_ipopt_option(name, option_text(name, value))
    return own, solvers


class AtParameters(Problem):
    """The NLP of one call."""

    def __init__(self, functions: Functions, given: Mapping[str, Array], options: Mapping[str, Any]) -> None:
        self._functions, self._p, self._options = functions, given["p"], options
        super().__init__(
            len(given["x0"]), len(given["lbg"]), None, *(given[key] for key in ("lbx", "ubx", "lbg", "ubg"))
        )

    def objective(self, x: Array) -> Array:
        return self._functions["nlp_f"](x, self._p)

    def gradient(self, x: Array) -> Array:
        return self._functions["nlp_grad_f"].dense(x, self._p)

    def constraints(self, x: Array) -> Array:
        return self._functions["nlp_g"](x, self._p)

    def jacobianstructure(self) -> Pattern:
        return self._functions["nlp_jac_g"].pattern

    def jacobian(self, x: Array) -> Array:
        return self._functions["nlp_jac_g"](x, self._p)

    def hessianstructure(self) -> Pattern:
        return self._functions["nlp_hess_l"].pattern

    def hessian(self, x: Array, y: Array, weight: float) -> Array:
        return self._functions["nlp_hess_l"](x, self._p, np.array([weight]), y)

    def intermediate(self, mode: int, number: int, objective: float, *measures: float) -> bool:
        callback = self._options.get("iteration_callback")
        if callback is None or number % self._options.get("iteration_callback_step", 1):
            return True
        point = self.get_current_iterate()
        if point is None:
            return True
        outputs = [*_outputs(point, objective), np.zeros(len(self._p))]
        return float(callback.call([each if callback.nnz_in(k) else [] for k, each in enumerate(outputs)])[0]) == 0

    def parameter_multipliers(self, info: Mapping[str, Any]) -> Array:
        if not len(self._p) or not len(info["result"].x):
            return np.zeros(len(self._p))
        try:
            slopes = self._functions["nlp_grad"]
            places: list[int] = slopes.function.sparsity_in(1).find()
            return -slopes.dense(info["x"], self._p, np.ones(1), info["mult_g"])[places]
        except EvaluationError:
            return np.full(len(self._p), np.nan)


def _outputs(point: Mapping[str, Any], objective: float) -> list[Any]:
    """All but lam_p."""
    return [point["x"], [objective], point["g"], point["mult_x_U"] - point["mult_x_L"], point["mult_g"]]


class Kernel(casadi.Callback):  # type: ignore[misc]
    """Solves when CasADi evaluates it."""

    def __init__(self, nlp: Any, options: Mapping[str, Any]) -> None:
        super().__init__()
        self._own_options, self._solver_options = split_options(options)
        oracle = to_oracle(nlp, self._own_options.get("expand", False))
        self._sparsities = {key: oracle.sparsity_in(key) for key in "xp"} | {
            key: oracle.sparsity_out(key) for key in "fg"
        }
        self.functions = Functions(oracle, self._own_options)
        detects = self._own_options.get("detect_simple_bounds") and oracle.nnz_out(1)
        self._simple_bounds = SimpleBounds(oracle) if detects else None
        self.last_stats: dict[str, Any] = {}
        self.exception: BaseException | None = None
        self.construct("eipa", {})

    def get_n_in(self) -> int:
        return len(INPUTS)

    def get_n_out(self) -> int:
        return len(OUTPUTS)

    def get_sparsity_in(self, k: int) -> Any:
        return self._sparsities[list(INPUTS.values())[k]]

    def get_sparsity_out(self, k: int) -> Any:
        return self._sparsities[list(OUTPUTS.values())[k]]

    def has_eval_buffer(self) -> bool:
        return True

    def eval_buffer(self, arguments: list[Any], results: list[Any]) -> int:
        given = {
            key: np.zeros(self.nnz_in(k)) if memory is None or not self.nnz_in(k) else np.frombuffer(memory).copy()
            for k, (key, memory) in enumerate(zip(INPUTS, arguments, strict=True))
        }
        try:
            outputs = self._solve(given)
        except BaseException as error:  # CasADi would print it, and raise one of its own.
            self.exception = error
            return 1
        for memory, values in zip(results, outputs, strict=True):
            if memory is not None and len(values):
                np.frombuffer(memory)[:] = values
        return 0

    def _solve(self, given: dict[str, Array]) -> list[Any]:
        began = time.process_time()
        moved = self._simple_bounds.move(given) if self._simple_bounds else []
        problem = AtParameters(self.functions, given, self._own_options)
        for name, value in self._solver_options.items():
            problem.add_option(name, value)
        pushes = given["lam_x0"]
        _, info = problem.solve(given["x0"], given["lam_g0"], np.maximum(-pushes, 0), np.maximum(pushes, 0))
        outputs = _outputs(info, info["obj_val"])
        SimpleBounds.move_back(moved, *outputs[3:])
        outputs.append(problem.parameter_multipliers(info))
        result = info["result"]
        status, unified = STATUSES[result.status]
        self.last_stats = {
            "success": result.solved,
            "return_status": status,
            "unified_return_status": f"SOLVER_RET_{unified}",
            "iter_count": result.iterations,
            "iterations": {theirs: result.history[ours].tolist() for theirs, ours in HISTORY.items()},
            **self.functions.take_costs(),
            "n_call_total": 1,
            "t_proc_total": time.process_time() - began,
            "t_wall_total": result.seconds,
            "result": result,
        }
        if self._own_options.get("error_on_fail") and not result.solved:
            raise RuntimeError(f"{status}: {result.message}")
        return outputs


class Solver(casadi.Function):  # type: ignore[misc]
    """What `nlpsol` returns. It wraps the kernel, since a casadi.Callback's inputs cannot have defaults."""

    def __init__(self, name: str, nlp: Any, options: Mapping[str, Any]) -> None:
        kernel = Kernel(nlp, options)
        inputs = [casadi.MX.sym(key, kernel.sparsity_in(k)) for k, key in enumerate(INPUTS)]
        super().__init__(name, inputs, kernel.call(inputs), list(INPUTS), list(OUTPUTS), {"default_in": DEFAULTS})
        self._kernel = kernel

    def __del__(self) -> None:
        """A function that calls this one cannot keep the kernel's Python object alive, so that is then never freed."""
        if "_kernel" in vars(self):
            shared = casadi.WeakRef(self)
            del self.this
            if shared.alive():
                self._kernel.__disown__()

    def stats(self, mem: int = 0) -> dict[str, Any]:
        """Of the last call."""
        return dict(self._kernel.last_stats)

    def get_function(self, name: str | None = None) -> Any:
        """One of the functions that CasADi's Ipopt has, or their names."""
        if name is not None and name not in FUNCTIONS:
            raise RuntimeError(f"there is no function {name}; there are {', '.join(FUNCTIONS)}")
        return list(FUNCTIONS) if name is None else self._kernel.functions[name].function

    def has_function(self, name: str) -> bool:
        return name in FUNCTIONS

    def call(self, *arguments: Any) -> Any:
        """As casadi.Function.call, but what the solve raises comes back as itself."""
        self._kernel.exception = None
        try:
            return super().call(*arguments)
        except RuntimeError:
            if self._kernel.exception is None:
                raise
        exception, self._kernel.exception = self._kernel.exception, None
        raise exception
