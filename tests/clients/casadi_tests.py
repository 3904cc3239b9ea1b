"""Runs CasADi's own tests of nlpsol and Opti, with SOLVER wherever they name Ipopt, and the options unchanged.

casadi_tests.py SOLVER REPORT [PATTERN]..., from a copy of their folder
"""

import importlib
import json
import sys
import unittest
from pathlib import Path

import casadi

import eipa.casadi  # noqa: F401

SOLVER, REPORT, *PATTERNS = sys.argv[1:]
real_nlpsol, real_choice = casadi.nlpsol, casadi.Opti.solver
choices = []


def switched(name):
    choices.append(name)
    return SOLVER if name == "ipopt" else name


class Outcomes(unittest.TextTestResult):
    by_test = {}

    def startTest(self, test):
        choices.clear()
        super().startTest(test)

    def stopTest(self, test):
        super().stopTest(test)
        has_failed = any(test.id() in case.id() for case, _ in self.failures + self.errors)
        # A test that never chose the solver says nothing of it.
        self.by_test[test.id()] = "skipped" if "ipopt" not in choices else "failed" if has_failed else "passed"


casadi.nlpsol = lambda name, solver=None, *rest: real_nlpsol(name, switched(solver), *rest)
casadi.Opti.solver = lambda opti, solver, *rest: real_choice(opti, switched(solver), *rest)
sys.argv[1:] = ["--run_slow"]  # Their helpers parse it.
sys.path.insert(0, "")
nlp, optistack = map(importlib.import_module, ("nlp", "optistack"))
# Many tests loop over this list. eipa cannot be exported as C.
nlp.solvers[:] = [(name, options, has | {"codegen": False}) for name, options, has in nlp.solvers if name == "ipopt"]
# Saving is tested, but not against their schema, which has only their own classes.
importlib.import_module("serialization_scheme").validate_serialization = lambda text: None

loader = unittest.TestLoader()
loader.testNamePatterns = PATTERNS or None
suite = unittest.TestSuite(map(loader.loadTestsFromModule, (nlp, optistack)))
unittest.TextTestRunner(resultclass=Outcomes, verbosity=2).run(suite)
Path(REPORT).write_text(json.dumps(Outcomes.by_test))
