"""Drives eipa through Pyomo, as a modeller would. The program must be on the PATH."""

import re
import sys
import unittest

try:
    import pyomo.environ as pyo
    from pyomo.common.errors import ApplicationError
except ModuleNotFoundError:
    print("Pyomo is not installed; `./dev test` installs it.")
    sys.exit(77)  # CTest's code for a skipped test.


def add_suffixes(model):
    model.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT_EXPORT)
    model.ipopt_zL_out = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    model.ipopt_zU_out = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    model.ipopt_zL_in = pyo.Suffix(direction=pyo.Suffix.EXPORT)
    model.ipopt_zU_in = pyo.Suffix(direction=pyo.Suffix.EXPORT)


def design(sense, floor=25.0, radius=40.0, lower=1.0, upper=4.5):
    """Hock and Schittkowski's problem 71, with a tighter upper bound. Each argument sets a side that is active."""
    model = pyo.ConcreteModel()
    model.x = x = pyo.Var(range(4), bounds=(1, 5), initialize=dict(enumerate([1, 4, 5, 1])))
    x[0].setlb(lower)
    x[1].setub(upper)
    cost = x[0] * x[3] * (x[0] + x[1] + x[2]) + x[2]
    model.goal = pyo.Objective(expr=cost if sense == pyo.minimize else -cost, sense=sense)
    model.product = pyo.Constraint(expr=x[0] * x[1] * x[2] * x[3] >= floor)
    model.sphere = pyo.Constraint(expr=sum(x[i] ** 2 for i in x) == radius)
    add_suffixes(model)
    return model


def solve(model, load_solutions=True, **options):
    return pyo.SolverFactory("asl:eipa").solve(model, options=options, load_solutions=load_solutions)


def iterations(results):
    return int(re.search(r"iterations (\d+)", results.solver.message)[1])


class PyomoTest(unittest.TestCase):
    def optimum(self, model):
        self.assertTrue(pyo.check_optimal_termination(solve(model)))
        return pyo.value(model.goal)

    def test_the_solver_is_found(self):
        solver = pyo.SolverFactory("asl:eipa")
        self.assertTrue(solver.available())
        self.assertGreater(solver.version(), (0, 0, 0, 0))

    def test_reaches_the_published_optimum(self):
        self.assertAlmostEqual(self.optimum(design(pyo.minimize, upper=5)), 17.0140173, places=6)

    def test_maximises(self):
        self.assertAlmostEqual(self.optimum(design(pyo.maximize, upper=5)), -17.0140173, places=6)

    def test_multipliers_are_the_rates_of_change_of_the_optimum(self):
        step = 1e-3
        for sense in (pyo.minimize, pyo.maximize):
            model = design(sense)
            self.optimum(model)
            for side, value, multiplier in [
                ("floor", 25, model.dual[model.product]),
                ("radius", 40, model.dual[model.sphere]),
                ("lower", 1, model.ipopt_zL_out[model.x[0]]),
                ("upper", 4.5, model.ipopt_zU_out[model.x[1]]),
            ]:
                with self.subTest(sense=sense, side=side):
                    above = self.optimum(design(sense, **{side: value + step}))
                    below = self.optimum(design(sense, **{side: value - step}))
                    self.assertGreater(abs(multiplier), 0.01)
                    self.assertAlmostEqual(multiplier, (above - below) / (2 * step), delta=1e-3)

    def test_reports_an_infeasible_model(self):
        results = solve(design(pyo.minimize, radius=2), load_solutions=False)
        self.assertEqual(results.solver.termination_condition, pyo.TerminationCondition.infeasible)

    def test_takes_options(self):
        results = solve(design(pyo.minimize), load_solutions=False, max_iter=2, linear_solver="ma27")
        self.assertEqual(results.solver.termination_condition, pyo.TerminationCondition.maxIterations)
        self.assertEqual(iterations(results), 2)

    def test_a_warm_start_saves_iterations(self):
        for sense in (pyo.minimize, pyo.maximize):
            with self.subTest(sense=sense):
                model = design(sense)
                optimum = self.optimum(model)
                from_the_point_alone = iterations(solve(model))
                model.ipopt_zL_in.update(model.ipopt_zL_out)
                model.ipopt_zU_in.update(model.ipopt_zU_out)
                warm = solve(model, warm_start_init_point="yes")
                self.assertTrue(pyo.check_optimal_termination(warm))
                self.assertAlmostEqual(pyo.value(model.goal), optimum, places=6)
                self.assertLess(iterations(warm), from_the_point_alone)

    def test_solves_equations_with_a_named_expression_and_no_objective(self):
        model = pyo.ConcreteModel()
        model.x = pyo.Var(initialize=1)
        model.y = pyo.Var(initialize=1)
        model.growth = pyo.Expression(expr=pyo.exp(model.x) + model.y)
        model.first = pyo.Constraint(expr=model.growth**2 == 9)
        model.second = pyo.Constraint(expr=model.growth * model.y == 6)
        self.assertTrue(pyo.check_optimal_termination(solve(model)))
        self.assertAlmostEqual(model.x.value, 0, places=6)
        self.assertAlmostEqual(model.y.value, 2, places=6)

    def test_relaxes_integers_only_if_asked_and_says_so(self):
        model = design(pyo.minimize)
        model.x[2].domain = pyo.Integers
        with self.assertRaises(ApplicationError):
            solve(model)
        self.assertIn("treated as continuous", solve(model, load_solutions=False, relax_integrality=1).solver.message)


if __name__ == "__main__":
    unittest.main()
