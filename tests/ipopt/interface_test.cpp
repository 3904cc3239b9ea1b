// What relink.c cannot compare with Ipopt: options, files, output and bad input.

#include <fmt/format.h>
#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <array>
#include <fstream>
#include <stdexcept>

#include "fixture.hpp"
#include "ipopt/call_order.hpp"
#include "options/option_names.hpp"

namespace eipa::ipopt {
namespace {

using testing::DoubleNear;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::Optional;

TEST(IpoptOptions, MapToOurs) {
  Options options;
  DriverOptions driver;
  std::vector<std::string> notices;
  const auto set = [&](const char* name, const char* value) {
    EXPECT_EQ(set_ipopt_option(options, driver, name, value, notices), std::nullopt) << name;
  };
  set("TOL", "1D-6");
  set("max_iter", "7");
  set("max_cpu_time", "3");
  set("max_wall_time", "5");
  set("mu_strategy", "Monotone");
  set("nlp_scaling_method", "none");
  set("step", "extended");
  set("limited_memory_max_history", "0");
  set("ma57_pivtol", "0.1");
  set("ma57_pivtol", "0.1");
  EXPECT_EQ(options.tolerance, 1e-6);
  EXPECT_EQ(options.iteration_limit, 7);
  EXPECT_EQ(options.cpu_time_limit, 3);
  EXPECT_EQ(options.time_limit, 5);
  EXPECT_EQ(options.barrier, Barrier::monotone);
  EXPECT_FALSE(options.scaling);
  EXPECT_EQ(options.step, Step::extended);
  EXPECT_THAT(notices, ElementsAre(HasSubstr("1 is used"), HasSubstr("ma57_pivtol does not apply")));
}

TEST(IpoptOptions, FaultsUseTheNameThatWasGiven) {
  Options options;
  std::vector<std::string> notices;
  const auto set = [&](const char* name, const char* value) { return set_ipopt_option(options, name, value, notices); };
  EXPECT_EQ(set("tol", "-1"), "option tol is '-1', but must be a number > 0");
  EXPECT_EQ(set("mu_strategy", "x"), "option mu_strategy is 'x', but must be one of monotone, adaptive");
  EXPECT_THAT(set("max_iter", "1.5"), Optional(HasSubstr("an integer")));
  EXPECT_THAT(set("max_iter", ""), Optional(HasSubstr("an integer")));
  EXPECT_THAT(set("max_itr", "1"), Optional(HasSubstr("the nearest is max_iter")));
  EXPECT_EQ(options.tolerance, Options{}.tolerance);
  EXPECT_EQ(set("obj_scaling_factor", "2"), std::nullopt);
  EXPECT_THAT(notices, ElementsAre(HasSubstr("obj_scaling_factor")));
}

TEST_F(IpoptInterface, PrintsOnlyWhenAsked) {
  set("linear_solver", "ma27");
  EXPECT_FALSE(AddIpoptNumOption(model.problem, "toll", 1));
  EXPECT_EQ(solve(), Solve_Succeeded);
  EXPECT_EQ(printed, "");
  set("print_level", "3");
  EXPECT_EQ(solve(), Solve_Succeeded);
  EXPECT_THAT(printed, HasSubstr("notice: option linear_solver does not apply"));
  EXPECT_THAT(printed, HasSubstr("error: there is no option 'toll'"));
  EXPECT_THAT(printed, HasSubstr("eipa: solved"));
}

TEST_F(IpoptInterface, WritesAnOutputFile) {
  EXPECT_FALSE(OpenIpoptOutputFile(model.problem, "missing/log", 5));
  ASSERT_TRUE(OpenIpoptOutputFile(model.problem, "log", 5));
  EXPECT_EQ(solve(), Solve_Succeeded);
  EXPECT_EQ(printed, "");
  EXPECT_GT(std::ranges::count(read("log"), '\n'), 8);
  set("output_file", "other");
  EXPECT_EQ(solve(), Solve_Succeeded);
  EXPECT_THAT(read("other"), HasSubstr("eipa: solved"));
}

// With no push to speak of the start stays at (1, 5, 5, 1), where f = 16 and the second row is off by 12.
TEST_F(IpoptInterface, TheLogIsInTheUsersScalingAndTheAnswerIsNot) {
  const std::array<double, 4> variables{2, 0.5, 3, 1};
  const std::array<double, 2> rows{1e-9, 4};
  ASSERT_TRUE(SetIpoptProblemScaling(model.problem, 10, variables.data(), rows.data()));
  set("nlp_scaling_method", "user-scaling");
  set("bound_push", "1e-12");
  set("constr_viol_tol", "1e-9");
  set("print_level", "5");
  EXPECT_EQ(solve(), Solve_Succeeded);
  EXPECT_THAT(printed, HasSubstr("    0   1.60000000e+02   4.80e+01"));
  EXPECT_NEAR(x[1], 4.743, 1e-5);
}

TEST(IpoptOptions, TheAcceptableOnesAreHonoured) {
  Options options;
  std::vector<std::string> notices;
  for (const auto& [name, value] :
       {std::pair("acceptable_constr_viol_tol", "1"), std::pair("acceptable_dual_inf_tol", "2"),
        std::pair("acceptable_compl_inf_tol", "3"), std::pair("acceptable_obj_change_tol", "4")}) {
    EXPECT_EQ(set_ipopt_option(options, name, value, notices), std::nullopt);
  }
  EXPECT_THAT((std::array{options.acceptable_violation_tolerance, options.acceptable_stationarity_tolerance,
                          options.acceptable_complementarity_tolerance, options.acceptable_objective_change}),
              ElementsAre(1, 2, 3, 4));
  EXPECT_THAT(notices, ElementsAre());
}

TEST_F(IpoptInterface, TheOptionFileOverridesTheCalls) {
  set("max_iter", "100");
  std::ofstream("ipopt.opt") << "\xEF\xBB\xBF# A comment\r\n\r\n max_iter\t\"1\" # another\r\n";
  EXPECT_EQ(solve(), Maximum_Iterations_Exceeded);
  set("option_file_name", "");
  EXPECT_EQ(solve(), Solve_Succeeded);
  std::ofstream("time.opt") << "max_cpu_time 1e-300";
  set("option_file_name", "time.opt");
  EXPECT_EQ(solve(), Maximum_CpuTime_Exceeded);
}

TEST_F(IpoptInterface, ABadOptionFileIsNamedWithItsLine) {
  set("print_level", "1");
  for (const auto& [line, cause] : {std::pair("tol zero", "option tol is 'zero'"),
                                    std::pair("tol", "option tol has no"), std::pair("tol \"1", "a quotation mark")}) {
    std::ofstream("ipopt.opt") << "max_iter 5\n" << line;
    EXPECT_EQ(solve(), Invalid_Option);
    EXPECT_THAT(printed, HasSubstr(fmt::format("ipopt.opt:2: {}", cause)));
  }
  set("option_file_name", ".");
  EXPECT_EQ(solve(), Invalid_Option);
  EXPECT_THAT(printed, HasSubstr("cannot read the option file"));
}

TEST_F(IpoptInterface, SolvesWithFewerDerivatives) {
  create(0, hs71_objective, nullptr);
  EXPECT_EQ(solve(), Solve_Succeeded);
  EXPECT_NEAR(x[1], 4.743, 1e-5);
  set("gradient_approximation", "finite-difference-values");
  set("jacobian_approximation", "finite-difference-values");
  set("tol", "1e-6");
  EXPECT_EQ(solve(), Solve_Succeeded);
  EXPECT_NEAR(x[1], 4.743, 1e-4);
}

TEST_F(IpoptInterface, TheIntermediateCallbackStopsTheRun) {
  SetIntermediateCallback(model.problem, [](int, int iteration, double, double, double, double, double, double, double,
                                            double, int, void* data) {
    Hs71& state = *static_cast<Hs71*>(data);
    std::array<double, 4> at{};
    EXPECT_FALSE(GetIpoptCurrentIterate(state.problem, false, 3, at.data(), nullptr, nullptr, 2, nullptr, nullptr));
    EXPECT_TRUE(GetIpoptCurrentIterate(state.problem, false, 4, at.data(), nullptr, nullptr, 0, nullptr, nullptr));
    state.iterations = iteration;
    return iteration < 2;
  });
  EXPECT_EQ(solve(), User_Requested_Stop);
  EXPECT_EQ(model.iterations, 2);
  EXPECT_FALSE(GetIpoptCurrentIterate(model.problem, false, 4, x.data(), nullptr, nullptr, 2, nullptr, nullptr));
}

TEST_F(IpoptInterface, FailingCallbacksGiveAStatus) {
  const Eval_F_CB fails = [](int, double*, bool, double*, void*) { return false; };
  const Eval_F_CB throws = [](int, double*, bool, double*, void*) -> bool { throw std::runtime_error("no value"); };
  for (const Eval_F_CB objective : {fails, throws}) {
    create(0, objective, hs71_hessian);
    EXPECT_EQ(solve(), Invalid_Number_Detected);
  }
}

TEST_F(IpoptInterface, OptionsThatChangeTheAnswerAreHonoured) {
  set("print_level", "2");
  set("bound_push", "10");
  set("bound_frac", "0.25");
  set("max_iter", "0");
  EXPECT_EQ(solve(), Maximum_Iterations_Exceeded);
  EXPECT_THAT(x, ElementsAre(DoubleNear(2, 1e-12), DoubleNear(4, 1e-12), DoubleNear(4, 1e-12), DoubleNear(2, 1e-12)));
  set("max_iter", "100");
  set("mu_target", "0.1");
  EXPECT_EQ(solve(), Solve_Succeeded);
  EXPECT_GT(x[0], 1.05);  // Its bound's multiplier is about 1.
  set("diverging_iterates_tol", "3");
  EXPECT_EQ(solve(), Diverging_Iterates);
  EXPECT_EQ(printed, "");
}

TEST_F(IpoptInterface, AFixedVariableHasMultipliersUnlessAskedForNone) {
  const std::array<double, 4> lower{1, 1, 1, 1};
  const std::array<double, 4> upper{1, 5, 5, 5};
  const std::array<double, 2> g_lower{25, 40};
  const std::array<double, 2> g_upper{2e19, 40};
  FreeIpoptProblem(model.problem);
  model.problem = CreateIpoptProblem(4, lower.data(), upper.data(), 2, g_lower.data(), g_upper.data(), 8, 10, 0,
                                     hs71_objective, hs71_constraints, hs71_gradient, hs71_jacobian, hs71_hessian);
  for (const std::string treatment : {"make_parameter", "make_constraint", "relax_bounds", "make_parameter_nodual"}) {
    set("fixed_variable_treatment", treatment.c_str());
    x = {1, 5, 5, 1};
    std::array<double, 4> z_lower{};
    EXPECT_EQ(IpoptSolve(model.problem, x.data(), nullptr, nullptr, nullptr, z_lower.data(), nullptr, &model), 0);
    EXPECT_NEAR(z_lower[0], treatment.ends_with("nodual") ? 0 : 1.087871, 1e-5) << treatment;
  }
}

// CVXPY's derivatives ignore their x.
TEST(IpoptCallOrder, DerivativesFollowTheirFunctionsAtTheSamePoint) {
  std::string calls;
  const auto note = [&](char letter, In x) { calls += fmt::format("{}{} ", letter, x[0]); };
  Problem problem{.start = {0},
                  .constraint_bounds = {{0, 0}},
                  .objective = [&](In x) { return note('f', x), 0.0; },
                  .gradient = [&](In x, Out) { note('g', x); },
                  .constraints = [&](In x, Out) { note('c', x); },
                  .jacobian = {{{0, 0}}, [&](In x, Out) { note('J', x); }},
                  .hessian = {{{0, 0}}, [&](In x, double, In, Out) { note('H', x); }}};
  keep_call_order(problem);
  std::array<double, 1> values{};
  problem.objective(std::array{1.0});
  problem.gradient(std::array{1.0}, values);
  problem.jacobian.values(std::array{2.0}, values);
  problem.hessian.values(std::array{1.0}, 1, std::array{0.0}, values);
  problem.hessian.values(std::array{1.0}, 0, std::array{1.0}, values);
  EXPECT_EQ(calls, "f1 g1 c2 J2 f1 c1 g1 J1 H1 H1 ");
}

// The first barrier problem has its solution beyond x0 = 1.1.
TEST_F(IpoptInterface, AMonotoneBarrierGivesWayAtPointsWithNoValue) {
  const Eval_F_CB walled = [](int n, double* at, bool new_x, double* f, void* data) {
    return hs71_objective(n, at, new_x, f, data) && at[0] <= 1.1;
  };
  create(0, walled, hs71_hessian);
  set("mu_strategy", "monotone");
  set("attempt_limit", "1");
  EXPECT_EQ(solve(), Solve_Succeeded);
  EXPECT_NEAR(x[1], 4.743, 1e-5);
}

TEST_F(IpoptInterface, RefusesBadArguments) {
  EXPECT_EQ(create_hs71(2, hs71_objective, hs71_hessian), nullptr);
  EXPECT_EQ(create_hs71(0, nullptr, hs71_hessian), nullptr);
  EXPECT_FALSE(AddIpoptStrOption(nullptr, "tol", "1"));
  EXPECT_FALSE(AddIpoptStrOption(model.problem, "tol", nullptr));
  EXPECT_FALSE(SetIpoptProblemScaling(model.problem, 0, nullptr, nullptr));
  EXPECT_FALSE(SetIpoptProblemScaling(model.problem, 1, x.data(), nullptr));

  create(1, hs71_objective, hs71_hessian);  // The callbacks still count from 0.
  set("print_level", "1");
  EXPECT_EQ(solve(), Invalid_Problem_Definition);
  EXPECT_THAT(printed, HasSubstr("entry 1 of eval_jac_g's pattern is (0, 0)"));
}

}  // namespace
}  // namespace eipa::ipopt
