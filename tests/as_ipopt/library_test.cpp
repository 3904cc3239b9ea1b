// What the C functions do differently under Ipopt's name.

#include "fixture.hpp"

namespace eipa::ipopt {
namespace {

using namespace test;
using AsIpopt = IpoptInterface;

bool wrong_objective(int n, double* x, bool new_x, double* f, void* data) {
  hs71_objective(n, x, new_x, f, data);
  *f += 1e-2 * x[2];
  return true;
}

bool wrong_hessian(int n, double* x, bool new_x, double weight, int m, double* lambda, bool new_lambda, int entries,
                   int* rows, int* columns, double* values, void* data) {
  hs71_hessian(n, x, new_x, weight, m, lambda, new_lambda, entries, rows, columns, values, data);
  if (values != nullptr) values[0] += weight;
  return true;
}

TEST_F(AsIpopt, PrintsUnlessAskedNotToAndSaysThatItIsEipa) {
  set("sb", "yes");
  EXPECT_EQ(solve(), Solve_Succeeded);
  EXPECT_THAT(printed,
              AllOf(StartsWith("This is eipa"), HasSubstr("\niter "), EndsWith("EXIT: Optimal Solution Found.\n")));
  set("print_level", "3");
  solve();
  EXPECT_THAT(printed, AllOf(HasSubstr("eipa"), Not(HasSubstr("\niter ")), HasSubstr("Number of Iterations....:")));
  set("suppress_all_output", "yes");
  solve();
  EXPECT_EQ(printed, "");
  set("suppress_all_output", "no");
  set("print_level", "0");
  solve();
  EXPECT_EQ(printed, "");
}

TEST_F(AsIpopt, TheToleranceAlsoBoundsTheComplementarityInTheUsersUnits) {
  set("print_level", "0");
  x = {1, 5, 5, 1};
  std::array<double, 4> z_lower{};
  EXPECT_EQ(IpoptSolve(model.problem, x.data(), nullptr, nullptr, nullptr, z_lower.data(), nullptr, &model), 0);
  EXPECT_LT(z_lower[0] * (x[0] - 1), 1e-8);
}

TEST_F(AsIpopt, ThinsItsLogAndAppendsToAFile) {
  std::ofstream("log") << "earlier\n";
  set("output_file", "log");
  set("file_append", "yes");
  set("print_frequency_iter", "2");
  solve();
  EXPECT_EQ(read_file("log"), "earlier\n" + printed);
  EXPECT_THAT(printed, AllOf(HasSubstr("\n   2 "), Not(HasSubstr("\n   3 "))));
}

TEST_F(AsIpopt, TheDerivativeTestReportsAndGoesOn) {
  create(0, hs71_objective, wrong_hessian);
  set("derivative_test", "first-order");
  EXPECT_EQ(solve(), Solve_Succeeded);
  EXPECT_THAT(printed, HasSubstr("No errors detected by derivative checker."));
  set("derivative_test", "second-order");
  EXPECT_EQ(solve(), Solve_Succeeded);
  EXPECT_THAT(printed, HasSubstr("Derivative checker detected 1 error(s)."));

  create(0, wrong_objective, hs71_hessian);
  set("derivative_test", "first-order");
  set("max_iter", "2");
  EXPECT_EQ(solve(), Maximum_Iterations_Exceeded);
  EXPECT_THAT(printed, HasSubstr("Derivative checker detected 1 error(s)."));
  set("derivative_test_tol", "0.1");
  solve();
  EXPECT_THAT(printed, HasSubstr("No errors detected"));
}

TEST_F(AsIpopt, BadPatternsHaveIpoptsCodes) {
  create(1, hs71_objective, hs71_hessian);  // The callbacks still count from 0.
  EXPECT_EQ(solve(), Unrecoverable_Exception);
  EXPECT_THAT(printed, HasSubstr("entry 1 of eval_jac_g's pattern"));
  create(0, hs71_objective,
         [](int, double*, bool, double, int, double*, bool, int, int*, int*, double*, void*) { return false; });
  EXPECT_EQ(solve(), Invalid_Option);
}

TEST_F(AsIpopt, AnOptionForIpoptsInternalsGetsOneNotice) {
  set("linear_solver", "ma57");
  set("linear_solver", "ma27");
  std::ofstream("ipopt.opt") << "linear_solver mumps\n";
  EXPECT_EQ(solve(), Solve_Succeeded);
  EXPECT_NE(printed.find("linear_solver"), std::string::npos);
  EXPECT_EQ(printed.find("linear_solver"), printed.rfind("linear_solver"));
  set("print_level", "0");
  EXPECT_FALSE(AddIpoptStrOption(model.problem, "linear_solver", "none_such"));
}

TEST_F(AsIpopt, IterationsCountUpThroughARestart) {
  // No point of [1, 5]⁴ has so large a product, so the method tries again before it says so.
  const std::array<double, 4> lower{1, 1, 1, 1};
  const std::array<double, 4> upper{5, 5, 5, 5};
  const std::array<double, 2> sides{700, 40};
  FreeIpoptProblem(model.problem);
  model.problem = CreateIpoptProblem(4, lower.data(), upper.data(), 2, sides.data(), sides.data(), 8, 10, 0,
                                     hs71_objective, hs71_constraints, hs71_gradient, hs71_jacobian, hs71_hessian);
  SetIntermediateCallback(model.problem, [](int, int iteration, double, double, double, double, double, double,
                                            double dual_length, double, int trials, void* data) {
    EXPECT_EQ(iteration, static_cast<Hs71*>(data)->iterations++);
    EXPECT_EQ(trials > 0, iteration > 0);
    EXPECT_TRUE(dual_length >= 0 && dual_length <= 1);
    return true;
  });
  EXPECT_EQ(solve(), Infeasible_Problem_Detected);
  EXPECT_THAT(printed, Not(ContainsRegex("attempts *= 1\n")));
}

}  // namespace
}  // namespace eipa::ipopt
