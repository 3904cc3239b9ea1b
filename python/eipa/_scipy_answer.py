"""What `minimize` shows to a callback and returns, in the forms of SciPy's methods."""

import dataclasses
import inspect
import time
from collections.abc import Callable
from typing import Any, get_args

import numpy as np
from scipy import sparse
from scipy.optimize import OptimizeResult

from eipa._arrays import Array
from eipa._far_sides import FarSides
from eipa._result import Fields, Status, to_result
from eipa._scipy_options import Options
from eipa._scipy_problem import ScipyProblem

STOPPED_BY_CALLBACK = 99
"""SciPy's status for that."""
DENSE_IDENTITY = 1000
"""With more variables, the bounds' Jacobian is sparse even beside dense ones."""
DERIVATIVES = ("grad", "jac", "constr_jac", "lagrangian_grad", "optimality")


class Reporter:
    """Calls the user's callback after each iteration, and writes the answer.

    A point has the fields of an `Iteration`, and `rows_v` and `bounds_v`: its multipliers with trust-constr's signs.
    """

    def __init__(
        self, problem: ScipyProblem, far: FarSides, options: Options, callback: Callable[..., object] | None
    ) -> None:
        if callback is not None and not callable(callback):
            raise TypeError(f"callback must be a function, not {type(callback).__name__}")
        self._problem = problem
        self._far = far
        self._options = options
        self._callback = callback
        self._form = _form_of(callback, problem.is_as_for_trust_constr) if callback is not None else None
        self._began = time.perf_counter()
        self._iterations = 0
        self._last_number = 0
        self._is_out_of_evaluations = False
        self.watches = callback is not None or np.isfinite(options.maxfun)

    def goes_on(self, number: int, iterate: Callable[[], Fields]) -> bool:
        is_step = number > self._last_number  # And not the start of a run or of an attempt.
        self._last_number = number
        if not is_step:
            return True
        self._iterations += 1
        try:
            if self._callback is not None and self._is_stopped_by(self._callback, self._far.for_user(iterate())):
                return False
        except StopIteration:
            return False
        self._is_out_of_evaluations = self._problem.fun.calls > self._options.maxfun
        return not self._is_out_of_evaluations

    def answer(self, outcome: Fields, start: Array, iterations: int) -> OptimizeResult:
        problem = self._problem
        if self._is_out_of_evaluations and outcome["status"] == "stopped":
            outcome = outcome | {"status": "iteration_limit", "message": "fun was called more than maxfun times"}
        result = to_result({name: value for name, value in outcome.items() if name not in ("rows_v", "bounds_v")})
        has_point = len(result.x) > 0
        if not has_point:
            outcome = outcome | {"x": start.copy(), "bounds_v": np.full(problem.n, np.nan)}
            outcome |= dict.fromkeys(("y", "rows_v", "constraints"), np.full(problem.m, np.nan))
        # Where the solver found no value or had no time, no function is called again.
        derivatives = self._derivatives(outcome, has_point and result.status not in ("evaluation_error", "time_limit"))
        if not self._has_users_stationarity(outcome):
            result = dataclasses.replace(result, stationarity=derivatives["optimality"])
        return OptimizeResult(
            derivatives | self._progress(outcome, iterations),
            success=result.solved,
            status=STOPPED_BY_CALLBACK if result.status == "stopped" else get_args(Status).index(result.status),
            message=f"{result.status}: {result.message}",
            constr=self._listed(outcome["constraints"], outcome["x"]),
            barrier_parameter=float(np.append(np.nan, result.history["barrier"])[-1]),
            multipliers=_as_slsqp(problem, outcome["y"]),
            result=result,
        )

    def _is_stopped_by(self, callback: Callable[..., object], point: Fields) -> bool:
        x = point["x"]
        if self._form == "x":
            callback(x)
            return False
        if self._far.rows.has_far_side:
            point = point | {"violation": self._far.rows.violation(self._problem.constraints(x))}
        state = State(
            self._progress(point, self._iterations) | {"barrier_parameter": point["barrier"]},
            {
                ("constr",): lambda: {"constr": self._listed(self._problem.constraints(x), x)},
                DERIVATIVES: lambda: self._derivatives(point, True),
            },
        )
        return bool(callback(intermediate_result=state) if self._form == "result" else callback(x.copy(), state))

    def _progress(self, point: Fields, iterations: int) -> dict[str, Any]:
        problem = self._problem
        counts = np.array([block.calls for block in problem.blocks] + [(0, 0, 0)] * problem.has_bounds).reshape(-1, 3)
        return ({"optimality": point["stationarity"]} if self._has_users_stationarity(point) else {}) | {
            "x": point["x"].copy(),
            "fun": point["objective"],
            "constr_violation": point["violation"],
            "v": self._multipliers(point),
            "nit": iterations,
            "niter": iterations,
            "nfev": problem.fun.calls,
            "njev": problem.jac.calls if problem.jac else 0,
            "nhev": sum(each.calls for each in (problem.hess, problem.hessp) if each),
            **dict(zip(("constr_nfev", "constr_njev", "constr_nhev"), counts.T.tolist(), strict=True)),
            "execution_time": time.perf_counter() - self._began,
        }

    def _has_users_stationarity(self, point: Fields) -> bool:
        return "stationarity" in point and bool(np.all(self._far.variables.units == 1))

    def _derivatives(self, point: Fields, evaluates: bool) -> dict[str, Any]:
        problem, x = self._problem, point["x"]
        gradient = problem.gradient(x).copy() if evaluates else np.full(problem.n, np.nan)
        gradient = problem.unknown_where_fixed(gradient, False)
        jacobians = [block.matrix(x if evaluates else None) for block in problem.blocks]
        jacobians += [sparse.csr_array(sparse.identity(problem.n))] * problem.has_bounds
        lagrangian = sum(
            (each.T @ v for each, v in zip(jacobians, self._multipliers(point), strict=True)), gradient + 0
        )

        are_sparse = [block.is_sparse for block in problem.blocks]
        are_sparse += [not are_sparse or any(are_sparse) or problem.n > DENSE_IDENTITY] * problem.has_bounds
        if self._options.sparse_jacobian is not None:
            are_sparse = [self._options.sparse_jacobian] * len(are_sparse)
        jacobians = [each if stays else each.toarray() for each, stays in zip(jacobians, are_sparse, strict=True)]
        return {
            "grad": gradient,
            "jac": jacobians if problem.is_as_for_trust_constr else gradient,
            "constr_jac": jacobians,
            "lagrangian_grad": lagrangian,
            "optimality": float(np.fmax.reduce(abs(lagrangian))),
        }

    def _multipliers(self, point: Fields) -> list[Array]:
        return self._listed(point["rows_v"], self._problem.unknown_where_fixed(point["bounds_v"], True))

    def _listed(self, of_rows: Array, of_bounds: Array) -> list[Array]:
        """To trust-constr, the bounds are the last constraint."""
        return self._problem.by_block(of_rows.copy()) + [of_bounds.copy()] * self._problem.has_bounds


class State(OptimizeResult):  # type: ignore[misc]
    """Entries that cost calls of the user's functions appear when they are first read."""

    def __init__(self, known: dict[str, Any], later: dict[tuple[str, ...], Callable[[], dict[str, Any]]]) -> None:
        super().__init__(known)
        object.__setattr__(self, "_later", later)  # The base would make it an entry.

    def __missing__(self, name: str) -> Any:
        for names, evaluate in self._later.items():
            if name in names:
                self.update(evaluate() | self)
                return self[name]
        raise KeyError(name)

    def get(self, name: str, default: Any = None) -> Any:
        return self[name] if name in self or any(name in names for names in self._later) else default

    def __reduce__(self) -> tuple[Any, ...]:
        return OptimizeResult, ({name: self[name] for names in self._later for name in names} | self,)


def _form_of(callback: Callable[..., object], is_as_for_trust_constr: bool) -> str:
    """Whether it takes "x", "x and state" or "result". SciPy's trust-constr passes a state, and its others do not."""
    try:
        parameters = inspect.signature(callback).parameters
    except ValueError:  # Some functions that are written in C have no signature.
        return "x"
    if set(parameters) == {"intermediate_result"}:
        return "result"
    positional = [each for each in parameters.values() if each.kind <= each.POSITIONAL_OR_KEYWORD]
    if len(positional) > 1:
        # Another default is a value that the callback needs, as in `lambda xk, path=path: path.append(xk)`.
        second = positional[1]
        takes_state = second.default is second.empty or second.default is None or second.name == "state"
    else:
        takes_state = is_as_for_trust_constr and any(each.kind == each.VAR_POSITIONAL for each in parameters.values())
    return "x and state" if takes_state else "x"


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
