"""A method for scipy.optimize.minimize."""

from __future__ import annotations

import inspect
import time
import warnings
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any, get_args

import numpy as np
from numpy.typing import ArrayLike

from eipa._arrays import Array, numbers
from eipa._library import core
from eipa._patterns import Outgrown
from eipa._result import Callback, Fields, Iteration, Result, Status, on_fields, to_result
from eipa._running import Run

if TYPE_CHECKING:
    from eipa._scipy_problem import ScipyProblem

# From the weakest to the strongest, where two mean the same.
RENAMED = {
    "tol": "tolerance",
    "ftol": "tolerance",
    "gtol": "tolerance",
    "maxiter": "iteration_limit",
    "initial_barrier_parameter": "initial_barrier",
}
WITHOUT_EFFECT = """xtol barrier_tol workers sparse_jacobian initial_constr_penalty
    initial_tr_radius initial_barrier_tolerance factorization_method""".split()
STOPPED_BY_CALLBACK = 99
"""SciPy's status for that."""


def minimize(
    fun: Callable[..., Any],
    x0: ArrayLike,
    args: Any = (),
    *,
    jac: Any = None,
    hess: Any = None,
    hessp: Any = None,
    bounds: Any = None,
    constraints: Any = (),
    callback: Callable[..., object] | None = None,
    options: Mapping[str, Any] | None = None,
    **more_options: Any,
) -> Any:
    """A method for SciPy: `scipy.optimize.minimize(fun, x0, ..., method=eipa.minimize)`. It may be called directly too.

    It takes all that the methods trust-constr and SLSQP take. Absent first derivatives come from finite differences.
    Second derivatives are used if the objective and every nonlinear constraint have them, and are otherwise
    approximated. Sparse matrices stay sparse, and their patterns may change between calls.

    The options are eipa's, and those two methods': `tol`, `gtol` and `ftol` set the tolerance, `maxiter` limits the
    iterations, `eps` and `finite_diff_rel_step` lengthen the differences' steps, and `disp` or `verbose` prints.
    Those that steer only SciPy's methods have no effect.

    Returns:
        A scipy.optimize.OptimizeResult. It has x, fun, success, status, message, nit, nfev, njev, nhev, the gradient as
        jac and grad, constr, constr_violation, optimality and execution_time. The multipliers are in `v` as
        trust-constr gives them, and in `multipliers` as SLSQP does. `result` is eipa's own `Result`.
    """
    from eipa._scipy_problem import ScipyProblem, Steps  # Here, since SciPy is slow to import.

    began = time.perf_counter()
    given = {**(options or {}), **more_options}
    steps = Steps(given.pop("eps", None), given.pop("finite_diff_rel_step", None))
    settings, verbosity = _translate(given)
    start = np.atleast_1d(numbers(x0, "x0"))
    if start.ndim != 1 or start.size == 0:
        raise ValueError(f"x0 has the shape {start.shape}, but must have the shape (n,) with n >= 1")
    problem = ScipyProblem(
        fun, start, args if isinstance(args, tuple) else (args,), jac, hess, hessp, bounds, constraints, steps
    )
    watcher = None if callback is None else _Watcher(callback, problem, began)
    result, iterations = _solve(problem, start, settings, verbosity > 1, watcher)
    if verbosity == 1:
        print(result)
    answer = _report(problem, result, start)
    answer.update(nit=iterations, niter=iterations, execution_time=time.perf_counter() - began)
    return answer


def _translate(given: dict[str, Any]) -> tuple[dict[str, Any], int]:
    """eipa's options, and 0 for silence, 1 for a summary or 2 for the log."""
    from scipy.optimize import OptimizeWarning

    given = {name: value for name, value in given.items() if value is not None and name not in WITHOUT_EFFECT}
    level = given.pop("iprint", 1)
    verbosity = max(level if given.pop("disp", False) else 0, given.pop("verbose", 0))
    settings = {}
    for theirs, ours in RENAMED.items():
        # In SciPy, a tolerance of 0 switches one of several tests off.
        if theirs in given and ((value := given.pop(theirs)) != 0 or ours != "tolerance"):
            settings[ours] = value
    if unknown := sorted(set(given) - set(core.option_names())):
        warnings.warn(f"Unknown solver options: {', '.join(unknown)}", OptimizeWarning, stacklevel=4)
    return settings | {name: value for name, value in given.items() if name not in unknown}, verbosity


def _solve(
    problem: ScipyProblem, start: Array, settings: dict[str, Any], log: bool, callback: Callback | None
) -> tuple[Result, int]:
    """Goes on from the point reached whenever a matrix outgrows its pattern. Also returns all the runs' iterations."""
    iterations = 0
    while True:
        fields = _run(problem, start, settings, log, callback)
        iterations += fields["iterations"]
        if not isinstance(fields.get("exception"), Outgrown):
            return to_result(fields), iterations
        if len(fields["x"]):
            start = fields["x"]
        spent = {"iteration_limit": fields["iterations"], "time_limit": fields["seconds"]}
        left = {name: float(settings.get(name, core.default_limits[name])) - spent[name] for name in spent}
        settings = settings | left | {"time_limit": max(left["time_limit"], 1e-9)}


def _run(problem: ScipyProblem, start: Array, settings: dict[str, Any], log: bool, callback: Callback | None) -> Fields:
    run = Run(problem.n + problem.m, settings, log, on_fields(callback))
    callbacks = problem.callbacks().for_run(run)
    return run.call(lambda: core.solve_callbacks(run, callbacks, start))


class _Watcher:
    """Calls the user's callback after each iteration, in whichever of SciPy's three forms it has."""

    def __init__(self, callback: Callable[..., object], problem: ScipyProblem, began: float) -> None:
        self._callback = callback
        self._problem = problem
        self._began = began
        self._iterations = 0
        self._last_number = 0
        try:
            parameters = inspect.signature(callback).parameters
        except ValueError:  # Some functions that are written in C have no signature.
            parameters = inspect.signature(lambda xk: None).parameters
        self._takes_result = set(parameters) == {"intermediate_result"}
        required = [p for p in parameters.values() if p.default is p.empty and p.kind <= p.POSITIONAL_OR_KEYWORD]
        self._takes_state = len(required) == 2 or list(parameters)[1:2] == ["state"]

    def __call__(self, now: Iteration) -> bool:
        from scipy.optimize import OptimizeResult

        is_step = now.number > self._last_number  # And not the start of a run or of an attempt.
        self._last_number = now.number
        if not is_step:
            return True
        self._iterations += 1
        state = OptimizeResult(
            _progress(self._problem, now),
            nit=self._iterations,
            niter=self._iterations,
            barrier_parameter=now.barrier,
            execution_time=time.perf_counter() - self._began,
        )
        try:
            if self._takes_state:
                return not self._callback(now.x.copy(), state)
            if self._takes_result:
                self._callback(intermediate_result=state)
            else:
                self._callback(now.x)
        except StopIteration:
            return False
        return True


def _progress(problem: ScipyProblem, point: Iteration | Result) -> dict[str, Any]:
    has_bounds = np.isfinite(problem.lower).any() or np.isfinite(problem.upper).any()
    return {
        "x": point.x,
        "fun": point.objective,
        "constr_violation": point.violation,
        "optimality": point.stationarity,
        "v": problem.by_block(point.y)
        + ([problem.unknown_where_fixed(point.zu - point.zl, True)] if has_bounds else []),
        "nfev": problem.fun.calls,
        "njev": problem.jac.calls if problem.jac else 0,
        "nhev": sum(each.calls for each in (problem.hess, problem.hessp) if each),
    }


def _report(problem: ScipyProblem, result: Result, start: Array) -> Any:
    from scipy.optimize import OptimizeResult

    has_point = len(result.x) > 0
    # Where the solver found no value or had no time, no function is called again.
    wants_gradient = has_point and result.status not in ("evaluation_error", "time_limit")
    gradient = problem.gradient(result.x) if wants_gradient else np.full(problem.n, np.nan)
    gradient = problem.unknown_where_fixed(gradient, False)
    return OptimizeResult(
        _progress(problem, result),
        x=result.x if has_point else start.copy(),
        success=result.solved,
        status=STOPPED_BY_CALLBACK if result.status == "stopped" else get_args(Status).index(result.status),
        message=f"{result.status}: {result.message}",
        jac=gradient,
        grad=gradient,
        constr=problem.by_block(result.constraints),
        multipliers=_as_slsqp(problem, result.y) if has_point else np.zeros(0),
        result=result,
    )


def _as_slsqp(problem: ScipyProblem, y: Array) -> Array:
    """SLSQP has c(x) = 0 and c(x) >= 0, with ∇f = Σ multiplier·∇c. A range becomes two inequalities.

    The equalities come first. The inequalities of a constraint that also has equalities come last.
    """
    equalities: list[Array] = []
    inequalities: list[Array] = []
    last: list[Array] = []
    for block, rows in zip(problem.blocks, problem.by_block(y), strict=True):
        is_equality = block.lower == block.upper
        equalities.append(-rows[is_equality])
        for side, sign in ((block.lower, -1), (block.upper, 1)):
            pushes = np.maximum(sign * rows[np.isfinite(side) & ~is_equality], 0)
            (last if is_equality.any() else inequalities).append(pushes)
    return np.concatenate([np.zeros(0), *equalities, *inequalities, *last])
