"""A CasADi function that solves an NLP through `Problem`."""

import warnings
from collections.abc import Mapping
from functools import cached_property
from typing import Any

import casadi
import numpy as np

from eipa._arrays import Array, Pattern
from eipa._errors import EvaluationError
from eipa._ipopt import Problem
from eipa._library import core
from eipa._running import option_text

INPUTS = {"x0": "x", "p": "p", "lbx": "x", "ubx": "x", "lbg": "g", "ubg": "g", "lam_x0": "x", "lam_g0": "g"}
OUTPUTS = {"x": "x", "f": "f", "g": "g", "lam_x": "x", "lam_g": "g", "lam_p": "p"}
"""Each has the shape of the NLP's part that it names."""
DEFAULTS = [0, 0, -np.inf, np.inf, -np.inf, np.inf, 0, 0]

FOR_FUNCTIONS = ("jit", "compiler", "jit_options")
ACTED_ON = (
    *("expand", "error_on_fail", "iteration_callback", "iteration_callback_step", "grad_f", "jac_g", "hess_lag"),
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


def to_oracle(nlp: Any, expands: bool) -> Any:
    """The function from (x, p) to a dense f and g."""
    if isinstance(nlp, casadi.Function):
        x, p = nlp.sx_in() if nlp.is_a("SXFunction") else nlp.mx_in()
        nlp = dict(zip("xpfg", [x, p, *nlp.call([x, p])], strict=True))
    if not isinstance(nlp, Mapping) or "x" not in nlp or not set(nlp) <= set("xpfg"):
        raise ValueError("an NLP is a dictionary with the key x and any of p, f and g, or a Function")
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
        self._function = function
        self._last = function.n_out() - 1

    @cached_property
    def pattern(self) -> Pattern:
        sparsity = self._function.sparsity_out(self._last)
        columns = np.repeat(np.arange(sparsity.size2()), np.diff(sparsity.colind()))
        return np.array(sparsity.row(), np.int64), columns

    def __call__(self, *arguments: Array) -> Array:
        buffer, evaluate = self._function.buffer()
        values = np.zeros(self._function.nnz_out(self._last))
        for k, argument in enumerate(arguments):
            buffer.set_arg(k, argument.data)
        buffer.set_res(self._last, values.data)
        try:
            evaluate()
        except RuntimeError as error:  # An integrator may fail at a trial point. CasADi's own solvers go on too.
            warnings.warn(f"{self._function.name()} failed: {error}", RuntimeWarning, stacklevel=1)
            raise EvaluationError from error
        if buffer.ret() != 0:
            raise EvaluationError
        return values

    def dense(self, *arguments: Array) -> Array:
        """All the entries, column by column."""
        values = np.zeros(self._function.size_out(self._last), order="F")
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
            self._made[name] = Evaluator(self._options.get(name) or self._derive(name))
        return self._made[name]

    def _derive(self, name: str) -> Any:
        weighted = {"hess_lag": "triu:hess:gamma:x:x", "grad_p": "grad:gamma:p"}
        output = {"f": "f", "g": "g", "grad_f": "grad:f:x", "jac_g": "jac:g:x", **weighted}[name]
        inputs = ["x", "p", "lam:f", "lam:g"] if name in weighted else ["x", "p"]
        settings = {key: self._options[key] for key in FOR_FUNCTIONS if key in self._options}
        return self._oracle.factory(f"nlp_{name}", inputs, [output], {"gamma": ["f", "g"]}, settings)


class AtParameters(Problem):
    """The NLP of one call."""

    def __init__(self, functions: Functions, given: Mapping[str, Array], options: Mapping[str, Any]) -> None:
        self._functions, self._p, self._options = functions, given["p"], options
        super().__init__(
            len(given["x0"]), len(given["lbg"]), None, *(given[key] for key in ("lbx", "ubx", "lbg", "ubg"))
        )

    def objective(self, x: Array) -> Array:
        return self._functions["f"](x, self._p)

    def gradient(self, x: Array) -> Array:
        return self._functions["grad_f"].dense(x, self._p)

    def constraints(self, x: Array) -> Array:
        return self._functions["g"](x, self._p)

    def jacobianstructure(self) -> Pattern:
        return self._functions["jac_g"].pattern

    def jacobian(self, x: Array) -> Array:
        return self._functions["jac_g"](x, self._p)

    def hessianstructure(self) -> Pattern:
        return self._functions["hess_lag"].pattern

    def hessian(self, x: Array, y: Array, weight: float) -> Array:
        return self._functions["hess_lag"](x, self._p, np.array([weight]), y)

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
            return -self._functions["grad_p"].dense(info["x"], self._p, np.ones(1), info["mult_g"])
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
        self._functions = Functions(oracle, self._own_options)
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

    def _solve(self, given: Mapping[str, Array]) -> list[Any]:
        problem = AtParameters(self._functions, given, self._own_options)
        for name, value in self._solver_options.items():
            problem.add_option(name, value)
        pushes = given["lam_x0"]
        _, info = problem.solve(given["x0"], given["lam_g0"], np.maximum(-pushes, 0), np.maximum(pushes, 0))
        result = info["result"]
        status, unified = STATUSES[result.status]
        self.last_stats = {
            "success": result.solved,
            "return_status": status,
            "unified_return_status": f"SOLVER_RET_{unified}",
            "iter_count": result.iterations,
            "iterations": {theirs: result.history[ours].tolist() for theirs, ours in HISTORY.items()},
            "t_wall_total": result.seconds,
            "result": result,
        }
        if self._own_options.get("error_on_fail") and not result.solved:
            raise RuntimeError(f"{status}: {result.message}")
        return [*_outputs(info, result.objective), problem.parameter_multipliers(info)]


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
