"""A class with the interface of cyipopt.Problem."""

import operator
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from eipa._arrays import Array, Pattern, Shape, dense_pattern, numbers, shaped, sides
from eipa._callbacks import Callbacks
from eipa._library import core
from eipa._result import Fields, to_result
from eipa._running import Log, Option, Run, option_text


class Problem:
    """A problem given by callbacks over NumPy arrays. It takes what cyipopt.Problem takes.

        minimise f(x)   subject to   cl <= c(x) <= cu,   lb <= x <= ub

    The callbacks are the methods of `problem_obj`, or of a subclass if there is none:

        objective(x)                      f(x)
        gradient(x)                       n numbers; by default from finite differences
        constraints(x)                    m numbers
        jacobianstructure()               (rows, columns); by default all m x n entries, row by row
        jacobian(x)                       a number for each of those; by default from finite differences
        hessianstructure()                (rows, columns) in one triangle; by default the whole lower one, row by row
        hessian(x, lagrange, obj_factor)  a number for each of those; by default a quasi-Newton approximation
        intermediate(alg_mod, iter_count, obj_value, inf_pr, inf_du, mu, d_norm, regularization_size, alpha_du,
                     alpha_pr, ls_trials)     runs after each iteration, and may return False to stop

    Each gets arrays of its own. Where one has no value it returns NaN or raises `EvaluationError`, and the solver backs
    off. Any other exception ends the solve, which raises it.

    Args:
        n, m: The numbers of variables and of constraints.
        lb, ub, cl, cu: The bounds. None, an infinity or a number beyond ±1e19 is no bound.
    """

    # The attributes' names are mangled, since a subclass has its own.
    def __init__(
        self,
        n: int,
        m: int,
        problem_obj: object = None,
        lb: ArrayLike | None = None,
        ub: ArrayLike | None = None,
        cl: ArrayLike | None = None,
        cu: ArrayLike | None = None,
    ) -> None:
        self.__n, self.__m = n, m = operator.index(n), operator.index(m)
        if n < 1 or m < 0:
            raise ValueError(f"a problem needs n >= 1 and m >= 0, but has n = {n} and m = {m}")
        if m > 0 and cl is None and cu is None:
            raise ValueError("the constraints need cl, cu or both")
        self.__owner = problem_obj
        for name in ("objective", "constraints")[: 1 + (m > 0)]:
            if self.__method(name) is None:
                raise ValueError(f"the problem has no method {name}")
        self.__bounds = _bounds(lb, ub, n, "x") + (_bounds(cl, cu, m, "c") if m > 0 else (np.zeros(0), np.zeros(0)))
        self.__options: dict[str, str] = {}
        self.__scaling: tuple[float, Array, Array] = 1.0, np.zeros(0), np.zeros(0)
        self.__driver: core.Driver | None = None

    def add_option(self, keyword: str | bytes, val: Option | bytes) -> None:
        """Sets one of Ipopt's options or of eipa's. Nothing is printed unless print_level is set: 5 shows the log.

        Raises:
            TypeError: The name is unknown or the value is wrong, as in cyipopt.
        """
        name = (keyword.decode() if isinstance(keyword, bytes) else keyword).lower()
        text = option_text(name, val)
        try:
            core.check_ipopt_option(name, text)
        except ValueError as error:
            raise TypeError(str(error)) from None
        self.__options.pop(name, None)  # The last one wins, under either of its names.
        self.__options[name] = text

    def set_problem_scaling(
        self, obj_scaling: float = 1.0, x_scaling: ArrayLike | None = None, g_scaling: ArrayLike | None = None
    ) -> None:
        """Gives the factors for the option nlp_scaling_method="user-scaling". A negative obj_scaling maximises."""
        self.__scaling = (
            float(obj_scaling),
            np.zeros(0) if x_scaling is None else shaped(x_scaling, (self.__n,), "x_scaling").copy(),
            np.zeros(0) if g_scaling is None else shaped(g_scaling, (self.__m,), "g_scaling").copy(),
        )

    def solve(
        self,
        x: ArrayLike,
        lagrange: ArrayLike | None = None,
        zl: ArrayLike | None = None,
        zu: ArrayLike | None = None,
    ) -> tuple[Array, dict[str, Any]]:
        """Solves from x. The multipliers are a start under the option warm_start_init_point="yes".

        Returns:
            The point, and cyipopt's dictionary: x, g, obj_val, mult_g, mult_x_L, mult_x_U, status (Ipopt's code, which
            is 0 for solved and 1 for acceptable) and status_msg (bytes). Its entry "result" is eipa's `Result`.
        """
        return self._solve((x, lagrange, zl, zu), {}, log=True)

    def _solve(self, given: tuple[Any, ...], options: Mapping[str, Option], log: Log) -> tuple[Array, dict[str, Any]]:
        """`given` has x and the three multipliers. The options override those of `add_option`."""
        n, m = self.__n, self.__m
        x, lagrange, zl, zu = given
        of_bounds = (self.__where_free(_multipliers(z, n, name)) for z, name in ((zl, "zl"), (zu, "zu")))
        start = shaped(x, (n,), "x"), _multipliers(lagrange, m, "lagrange"), *of_bounds
        run = Run(n + m, {**self.__options, **options}, log=log, callback=self.__method("intermediate"))
        describe = run.relayed(lambda wants_hessian: self.__callbacks(wants_hessian).for_run(run))
        outer, driver = self.__driver, core.Driver()
        self.__driver = driver
        try:
            fields = run.call(lambda: driver.solve(run, describe, start, self.__scaling))
        finally:
            self.__driver = outer
        code, multipliers = fields.pop("code"), fields.pop("multipliers")
        result = to_result(fields)
        point = {"x": result.x.copy(), "g": result.constraints.copy(), **multipliers}
        if not len(result.x):
            point = {"x": start[0].copy(), "g": np.full(m, np.nan)}
            point |= {"mult_g": np.zeros(m), "mult_x_L": np.zeros(n), "mult_x_U": np.zeros(n)}
        message = f"{result.status}: {result.message}".encode()
        return point["x"], point | {
            "obj_val": result.objective,
            "status": code,
            "status_msg": message,
            "result": result,
        }

    def get_current_iterate(self, scaled: bool = False) -> dict[str, Array] | None:
        """Within `intermediate`: x, g, mult_g, mult_x_L and mult_x_U. Within another callback it gives None."""
        return self.__running_driver().current_iterate(bool(scaled))

    def get_current_violations(self, scaled: bool = False) -> dict[str, Array] | None:
        """Within `intermediate`: x_L_violation, x_U_violation, compl_x_L, compl_x_U, grad_lag_x, g_violation, compl_g.

        It gives None within another callback, and where first derivatives are left to finite differences.
        """
        return self.__running_driver().current_violations(bool(scaled))

    def close(self) -> None:
        """Does nothing, since nothing is held between solves."""

    def _verify(self, point: tuple[Array, ...], options: Mapping[str, Option]) -> Fields:
        """Of the options, those count that say which problem is solved, and with which derivatives."""
        x, y, zl, zu = point
        given = shaped(x, (self.__n,), "x"), y, self.__where_free(zl), self.__where_free(zu)
        run = Run(self.__n + self.__m, options)
        describe = run.relayed(lambda wants_hessian: self.__callbacks(wants_hessian).for_run(run))
        return run.call(lambda: core.verify_callbacks(run, describe, given, self.__scaling, self.__options))

    def __where_free(self, multipliers: Array) -> Array:
        """Finite differences give NaN for those of a fixed variable, and the solver needs none."""
        if len(multipliers) != self.__n:
            return multipliers
        return np.where((self.__bounds[0] == self.__bounds[1]) & np.isnan(multipliers), 0.0, multipliers)

    def __running_driver(self) -> core.Driver:
        if self.__driver is None:
            raise RuntimeError("there is a current iterate only during solve")
        return self.__driver

    def __method(self, name: str) -> Any:
        return getattr(self if self.__owner is None else self.__owner, name, None)

    def __callbacks(self, wants_hessian: bool) -> Callbacks:
        n, m = self.__n, self.__m
        callbacks = Callbacks(*self.__bounds)
        callbacks.objective = self.__checked("objective", ())
        callbacks.gradient = self.__checked("gradient", (n,))
        if m > 0:
            callbacks.constraints = self.__checked("constraints", (m,))
            stated = self.__pattern("jacobianstructure")
            callbacks.jacobian_pattern = stated or dense_pattern(m, n)
            callbacks.jacobian = self.__checked(
                "jacobian", stated[0].shape if stated else (m, n), any_axes=bool(stated)
            )
        if wants_hessian and self.__method("hessian") is not None:
            callbacks.hessian_pattern = self.__pattern("hessianstructure") or np.tril_indices(n)
            callbacks.hessian = self.__checked("hessian", callbacks.hessian_pattern[0].shape)
        return callbacks

    def __checked(self, name: str, shape: Shape, any_axes: bool = False) -> Callable[..., Array] | None:
        """A matrix may also come flat. With `any_axes`, values may come in any array of the right size."""
        method, size, what = self.__method(name), int(np.prod(shape)), f"what {name} returns"

        def call(*arguments: Any) -> Array:
            values = numbers(method(*arguments), what)
            return values if values.size == size and (any_axes or values.ndim == 1) else shaped(values, shape, what)

        return None if method is None else call

    def __pattern(self, name: str) -> Pattern | None:
        method = self.__method(name)
        if method is None:
            return None
        rows, columns = (numbers(part, f"what {name} returns").ravel() for part in method())
        if rows.shape != columns.shape:
            raise ValueError(f"{name} returns rows of the shape {rows.shape}, but columns of the shape {columns.shape}")
        if np.any(rows % 1) or np.any(columns % 1):
            raise ValueError(f"{name} returns indices that are not integers")
        return rows.astype(np.int64), columns.astype(np.int64)


def _bounds(lower: Any, upper: Any, size: int, what: str) -> tuple[Array, Array]:
    """Copies. A single number is for all, and a column is a vector."""
    flat = (side if np.ndim(side) == 0 else shaped(side, (size,), f"a bound of {what}") for side in (lower, upper))
    lowers, uppers = sides(next(flat), next(flat), (size,), what)
    return lowers.copy(), uppers.copy()


def _multipliers(given: ArrayLike | None, size: int, what: str) -> Array:
    return np.zeros(size) if given is None or np.size(given) == 0 else shaped(given, (size,), what)
