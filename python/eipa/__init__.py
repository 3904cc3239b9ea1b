"""eipa solves large sparse nonlinear programs by an interior-point method.

There are five ways in:

    Model       write the mathematics over NumPy-like arrays, and eipa finds the derivatives
    minimize    a method for scipy.optimize.minimize
    Problem     callbacks, as for cyipopt
    read        SIF, MPS, .nl and MATPOWER files, for `solve`
    casadi      a module whose import gives CasADi the solver "eipa"; `nlpsol` serves releases that it does not

`verify` checks a point from any solver. Pyomo needs no import: SolverFactory("eipa") finds this package.
"""

from eipa import _functions  # noqa: F401 - It teaches expressions NumPy's functions.
from eipa._errors import DegenerateSolution, EvaluationError, ModelError, ReadError, ReadWarning
from eipa._expression import Expression, Relation
from eipa._files import FileProblem, read, solve
from eipa._ipopt import Problem
from eipa._library import core as _core_module
from eipa._minimize import minimize
from eipa._model import Model
from eipa._nlpsol import nlpsol
from eipa._result import Constraint, Iteration, Result
from eipa._sensitivity import Sensitivity
from eipa._verify import Check, Verification, verify

__version__: str = _core_module.version
CyIpoptEvaluationError = EvaluationError
"""For `import eipa as cyipopt`."""
__all__ = [
    "Check",
    "Constraint",
    "DegenerateSolution",
    "EvaluationError",
    "Expression",
    "FileProblem",
    "Iteration",
    "Model",
    "ModelError",
    "Problem",
    "ReadError",
    "ReadWarning",
    "Relation",
    "Result",
    "Sensitivity",
    "Verification",
    "minimize",
    "nlpsol",
    "read",
    "solve",
    "verify",
]

# Tracebacks and pickles then use the public names, which later releases keep.
for _name in __all__:
    globals()[_name].__module__ = __name__
