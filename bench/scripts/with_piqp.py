"""Solves a quadratic program from a SIF file, and prints the seconds of the set-up and the solve, without reading.

with_piqp.py eipa|piqp FILE [PARAMETER=VALUE]...
"""

import importlib
import json
import sys
import time
from typing import Any

eipa, np, piqp, sparse = map(importlib.import_module, ("eipa", "numpy", "piqp", "scipy.sparse"))


def with_eipa(problem: Any) -> tuple[float, int, Any]:
    began = time.perf_counter()
    result = eipa.solve(problem, threads=1)
    seconds = time.perf_counter() - began
    if not result.solved:
        sys.exit(result.message)
    return seconds, result.iterations, result.x


def with_piqp(problem: Any) -> tuple[float, int, Any]:
    origin = np.zeros(problem.n)
    jacobian, constants = problem.jacobian(origin), problem.constraints(origin)
    lower, upper = problem.constraint_lower - constants, problem.constraint_upper - constants
    equalities, inequalities = np.flatnonzero(lower == upper), np.flatnonzero(lower != upper)
    data = (
        sparse.csc_matrix(sparse.triu(problem.hessian(origin))),
        problem.gradient(origin),
        sparse.csc_matrix(jacobian[equalities]),
        lower[equalities],
        sparse.csc_matrix(jacobian[inequalities]),
        lower[inequalities],
        upper[inequalities],
        problem.lower.copy(),
        problem.upper.copy(),
    )
    began = time.perf_counter()
    solver = piqp.SparseSolver()
    solver.setup(*data)
    status = solver.solve()
    seconds = time.perf_counter() - began
    if status != piqp.PIQP_SOLVED:
        sys.exit(str(status))
    return seconds, solver.result.info.iter, solver.result.x.copy()


if __name__ == "__main__":
    name, file, *settings = sys.argv[1:]
    read = eipa.read(file, **{key: float(value) for key, value in (each.split("=") for each in settings)})
    seconds, iterations, x = {"eipa": with_eipa, "piqp": with_piqp}[name](read)
    print(json.dumps({"seconds": seconds, "iterations": iterations, "objective": read.objective(x)}))
