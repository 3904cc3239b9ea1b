"""The entry to _casadi.py, which cannot be imported without CasADi."""

from collections.abc import Mapping
from typing import Any


def nlpsol(name: str, solver: str, nlp: Any, opts: Mapping[str, Any] | None = None) -> Any:
    """casadi.nlpsol, solved by eipa under any release of CasADi, which evaluates the functions and their derivatives.

    The plugin that `import eipa.casadi` loads is faster, and serves Opti too.

    >>> solver = eipa.nlpsol("solver", "eipa", {"x": x, "p": p, "f": f, "g": g}, {"ipopt.tol": 1e-9})
    >>> solution = solver(x0=1, p=2, lbg=0, ubg=0)

    Args:
        solver: "eipa" or "ipopt", which mean the same.
        nlp: A dictionary of SX or MX with x and any of p, f and g, or a Function from (x, p) to (f, g).
        opts: Ipopt's and eipa's options go under "ipopt" or "eipa". Of CasADi's own, it acts on expand, error_on_fail,
            iteration_callback, iteration_callback_step, detect_simple_bounds, grad_f, jac_g, hess_lag, jit, compiler
            and jit_options.

    Returns:
        A casadi.Function from x0, p, lbx, ubx, lbg, ubg, lam_x0 and lam_g0 to x, f, g, lam_x, lam_g and lam_p. Its
        stats() has success, return_status, iter_count, and eipa's own `Result` as "result".
    """
    try:
        from eipa._casadi import Solver
    except ModuleNotFoundError as error:
        raise ModuleNotFoundError("eipa.nlpsol needs CasADi: pip install casadi", name="casadi") from error
    if solver not in ("eipa", "ipopt"):
        raise ValueError(f"eipa.nlpsol stands in for the solver 'ipopt', also called 'eipa', but not for {solver!r}")
    return Solver(name, nlp, opts or {})
