"""A method for scipy.optimize.minimize."""

from __future__ import annotations

import time
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from eipa._arrays import Array, numbers
from eipa._callbacks import Callbacks
from eipa._far_sides import FarSides
from eipa._library import core
from eipa._patterns import Outgrown
from eipa._result import Fields
from eipa._running import Run
from eipa._scipy_options import Options, to_options

if TYPE_CHECKING:
    from eipa._scipy_answer import Reporter
    from eipa._scipy_problem import ScipyProblem


def minimize(
    fun: Callable[..., Any],
    x0: ArrayLike,
    args: Any = (),
    *,
    kwargs: Mapping[str, Any] | None = None,
    jac: Any = None,
    hess: Any = None,
    hessp: Any = None,
    bounds: Any = None,
    constraints: Any = (),
    tol: float | None = None,
    callback: Callable[..., object] | None = None,
    options: Mapping[str, Any] | None = None,
    **more_options: Any,
) -> Any:
    """A method for SciPy: `scipy.optimize.minimize(fun, x0, ..., method=eipa.minimize)`. It may be called directly too.

    It takes the calls of the methods trust-constr, SLSQP and L-BFGS-B, and of cyipopt's minimize_ipopt. Absent first
    derivatives come from finite differences. Second derivatives are used if the objective and every nonlinear
    constraint have them, and are otherwise approximated. Sparse matrices stay sparse, and their patterns may change
    between calls. `kwargs` are keyword arguments for fun, jac, hess and hessp.

    The options are eipa's, Ipopt's and those methods': `tol`, `gtol` and `ftol` set the tolerance, `maxiter` limits the
    iterations, `eps` and `finite_diff_rel_step` lengthen the differences' steps, and `disp` or `verbose` prints.
    Those that tune only another solver's internals have no effect.

    Returns:
        A scipy.optimize.OptimizeResult. It has x, fun, success, status, message, the counts, grad, lagrangian_grad,
        constr, constr_jac, constr_violation, optimality and execution_time. The multipliers are in `v` as trust-constr
        gives them, and in `multipliers` as SLSQP does. With a LinearConstraint or a NonlinearConstraint, `jac` is
        constr_jac, as from trust-constr. Otherwise it is grad, as from SLSQP. `result` is eipa's own `Result`.

    Raises:
        ValueError: An option or a constraint's key is unknown, or an inequality asks for keep_feasible.
    """
    # Here, since SciPy is slow to import.
    from eipa._scipy_answer import Reporter
    from eipa._scipy_functions import Arguments, Steps
    from eipa._scipy_problem import ScipyProblem

    chosen = to_options(tol, options, more_options)
    start = np.atleast_1d(numbers(x0, "x0"))
    if start.ndim != 1 or start.size == 0:
        raise ValueError(f"x0 has the shape {start.shape}, but must have the shape (n,) with n >= 1")
    arguments = Arguments(args if isinstance(args, tuple) else (args,), kwargs or {})
    steps = Steps(chosen.eps, chosen.finite_diff_rel_step)
    problem = ScipyProblem(fun, start, arguments, jac, hess, hessp, bounds, constraints, steps)
    far = FarSides(problem.callbacks(), start)
    reporter = Reporter(problem, far, chosen, callback)
    outcome, iterations = _solve(problem, far, start, chosen, reporter)
    answer = reporter.answer(outcome, start, iterations)
    if chosen.verbosity == 1:
        print(answer.result)
    return answer


def _solve(
    problem: ScipyProblem, far: FarSides, start: Array, options: Options, reporter: Reporter
) -> tuple[Fields, int]:
    """Runs again if a matrix outgrows its pattern or a far side matters. Also returns all the runs' iterations."""
    run = _run_as_ipopt if options.has_ipopts else _run
    iterations = 0
    while True:
        began = time.process_time()
        outcome = far.for_user(run(far.for_solver(problem.callbacks()), start / far.variables.units, options, reporter))
        iterations += outcome["iterations"]
        # A point beyond a side may be anywhere, and is no better a start than the last.
        if len(outcome["x"]) and not far.rows.passes_far_side(outcome["constraints"]).any():
            start = outcome["x"]
        if not (isinstance(outcome["exception"], Outgrown) if "exception" in outcome else far.bring_in(outcome)):
            return outcome, iterations
        options = options.after(outcome["iterations"], outcome["seconds"], time.process_time() - began)


def _run(callbacks: Callbacks, start: Array, options: Options, reporter: Reporter) -> Fields:
    def with_v(point: Fields) -> Fields:
        return point | {"rows_v": point["y"], "bounds_v": point["zu"] - point["zl"]}

    def watch(point: Fields) -> bool:
        return reporter.goes_on(point["number"], lambda: with_v(point))

    size = len(start) + len(callbacks.constraint_lower)
    run = Run(size, options.solver, options.verbosity > 1, watch if reporter.watches else None)
    relayed = callbacks.for_run(run)
    return with_v(run.call(lambda: core.solve_callbacks(run, relayed, start)))


def _run_as_ipopt(callbacks: Callbacks, start: Array, options: Options, reporter: Reporter) -> Fields:
    """The driver translates Ipopt's options. It also keeps Ipopt's order of calls, which costs evaluations."""
    driver = core.Driver()

    def v_of(point: Fields) -> Fields:
        return {"rows_v": point["mult_g"], "bounds_v": point["mult_x_U"] - point["mult_x_L"]}

    def watch(_mode: int, number: int, objective: float, violation: float, _: float, barrier: float, *__: Any) -> bool:
        def iterate() -> Fields:
            point: Any = driver.current_iterate(False)
            return v_of(point) | {"x": point["x"], "objective": objective, "violation": violation, "barrier": barrier}

        return reporter.goes_on(number, iterate)

    n, m = len(start), len(callbacks.constraint_lower)
    # A stray ipopt.opt is not meant for a call that may be SciPy's.
    defaults = {"option_file_name": "", "print_level": 5 if options.verbosity > 1 else 0}
    run = Run(n + m, defaults | options.solver, True, watch if reporter.watches else None)
    relayed = callbacks.for_run(run)
    point, scaling = (start, np.zeros(m), np.zeros(n), np.zeros(n)), (1.0, np.zeros(0), np.zeros(0))
    outcome = run.call(lambda: driver.solve(run, lambda _wants_hessian: relayed, point, scaling))
    del outcome["code"]
    multipliers = v_of(outcome.pop("multipliers"))
    return outcome | multipliers
