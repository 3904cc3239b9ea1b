// What relink.c cannot compare with Ipopt: options, files, output and bad input.

#include <fmt/format.h>

#include <array>
#include <fstream>
#include <stdexcept>

#include "fixture.hpp"
#include "ipopt/call_order.hpp"
#include "options/given_options.hpp"

namespace eipa::ipopt {
namespace {

using namespace test;

using Pairs = std::vector<std::pair<const char*, const char*>>;

Settings resolved(const Pairs& pairs, Name name = Name::eipa, Reach reach = Reach::output) {
  GivenOptions given(reach, {.name = name});
  for (const auto& [key, value] : pairs) given.set(key, value);
  return given.resolve();
}

std::string values_of(const Pairs& pairs, Name name = Name::eipa) {
  std::string values;
  for (const OptionDescription& option : describe_options(resolved(pairs, name).options))
    values += fmt::format("{}={}\n", option.name, option.value);
  return values;
}

TEST(IpoptOptions, MapToOurs) {
  EXPECT_EQ(values_of({{"TOL", "1D-6"},
                       {"max_iter", "7"},
                       {"max_cpu_time", "3"},
                       {"max_wall_time", "5"},
                       {"mu_strategy", "Monotone"},
                       {"nlp_scaling_method", "none"},
                       {"limited_memory_max_history", "0"}}),
            values_of({{"tolerance", "1e-6"},
                       {"iteration_limit", "7"},
                       {"cpu_time_limit", "3"},
                       {"time_limit", "5"},
                       {"barrier", "monotone"},
                       {"scaling", "no"},
                       {"quasi_newton_memory", "1"}}));
  const Options options = resolved({{"acceptable_constr_viol_tol", "1"},
                                    {"acceptable_dual_inf_tol", "2"},
                                    {"acceptable_compl_inf_tol", "3"},
                                    {"acceptable_obj_change_tol", "4"}})
                              .options;
  EXPECT_THAT((std::array{options.acceptable_violation_tolerance, options.acceptable_stationarity_tolerance,
                          options.acceptable_complementarity_tolerance, options.acceptable_objective_change}),
              ElementsAre(1, 2, 3, 4));
}

TEST(IpoptOptions, TheirOrderDoesNotMatter) {
  for (const Name name : {Name::eipa, Name::ipopt}) {
    for (Pairs pairs : {Pairs{{"bound_push", "1e-5"}, {"bound_frac", "0.3"}, {"warm_start_bound_frac", "0.2"}},
                        Pairs{{"bound_push", "0.1"}, {"absolute_bound_push", "0.4"}}}) {
      const std::string forwards = values_of(pairs, name);
      std::ranges::reverse(pairs);
      EXPECT_EQ(values_of(pairs, name), forwards);
    }
  }
}

TEST(IpoptOptions, WhatHasNoEffectGetsOneNotice) {
  const Pairs pairs{
      {"ma57_pivtol", "0.1"}, {"ma57_pivtol", "0.1"}, {"output_file", "log"}, {"limited_memory_max_history", "0"}};
  const Settings settings = resolved(pairs, Name::eipa, Reach::problem);
  EXPECT_THAT(settings.notices,
              ElementsAre(HasSubstr("ma57_pivtol"), HasSubstr("output_file"), HasSubstr("1 is used")));
  EXPECT_EQ(settings.driver.output_file, "");
}

TEST(IpoptOptions, FaultsUseTheNameThatWasGiven) {
  for (const auto& [name, value, cause] :
       {std::tuple("tol", "-1", "option tol is '-1', but must be a number > 0"),
        std::tuple("mu_strategy", "x", "mu_strategy is 'x', but must be one of"),
        std::tuple("max_iter", "1.5", "an integer"), std::tuple("max_iter", "", "an integer"),
        std::tuple("max_itr", "1", "the nearest is max_iter")}) {
    const Pairs pairs{{name, value}};
    EXPECT_THAT([&] { resolved(pairs); }, ThrowsMessage<OptionError>(HasSubstr(cause)));
  }
}

TEST_F(IpoptInterface, PrintsOnlyWhenAsked) {
  set("linear_solver", "ma27");
  EXPECT_FALSE(AddIpoptNumOption(model.problem, "toll", 1));
  EXPECT_EQ(solve(), Solve_Succeeded);
  EXPECT_EQ(printed, "");
  set("print_level", "3");
  EXPECT_EQ(solve(), Solve_Succeeded);
  EXPECT_THAT(printed, HasSubstr("linear_solver"));
  EXPECT_THAT(printed, HasSubstr("toll"));
  EXPECT_THAT(printed, HasSubstr("solved"));
}

TEST_F(IpoptInterface, WritesAnOutputFile) {
  EXPECT_FALSE(OpenIpoptOutputFile(model.problem, "missing/log", 5));
  ASSERT_TRUE(OpenIpoptOutputFile(model.problem, "log", 5));
  EXPECT_EQ(solve(), Solve_Succeeded);
  EXPECT_EQ(printed, "");
  EXPECT_GT(std::ranges::count(read_file("log"), '\n'), 8);
  set("output_file", "other");
  EXPECT_EQ(solve(), Solve_Succeeded);
  EXPECT_THAT(read_file("other"), HasSubstr("solved"));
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
  EXPECT_THAT(printed, ContainsRegex(R"(1\.60*e\+02 +4\.80*e\+01)"));
  EXPECT_NEAR(x[1], 4.743, 1e-5);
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
