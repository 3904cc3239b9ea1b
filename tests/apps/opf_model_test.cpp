#include <cmath>
#include <numbers>

#include "apps/opf_case.hpp"
#include "apps/program_test.hpp"
#include "support/evaluation.hpp"

namespace eipa::test {
namespace {

constexpr double degree = std::numbers::pi / 180;

/// The cost of the default Case when its line carries 1000·sin(angle)/ratio MW.
double cost_at_angle(double degrees, double ratio = 1) { return 3000 - 20 * 1000 * std::sin(degrees * degree) / ratio; }

TEST(OpfModel, AbsentLimitsGiveNoConstraints) {
  for (const char* branch : {"10 70 0 0.1 0 0 0 0 0 0 1 0 0", "10 70 0 0.1 0 0 0 0 0 0 1 -360 360",
                             "10 70 0 0.1 0 Inf 0 0 0 0 1 -Inf +inf", "10 70 0 0.1 0 0 0 0 0 0 1"}) {
    const Case grid{.gen = "10 0 0 Inf -Inf 1 100 1 Inf 0; 70 0 0 99 -99 1 100 1 200 0", .branch = branch};
    EXPECT_THAT(opf::optimal_power_flow(grid_in(grid.text())).constraint_names,
                ElementsAre("P[10]", "Q[10]", "P[70]", "Q[70]"));
    expect_cost(grid, 1000);
  }
}

TEST(OpfModel, ARatingBindsAtEitherEnd) {
  // The current is at most 0.5, so r = 0.1 drops the voltage to 0.95: 50 MW leave, and 47.5 arrive.
  for (const char* branch : {"10 70 0.1 0 0 50 0 0 0 0 1", "70 10 0.1 0 0 50 0 0 0 0 1"}) {
    expect_cost(Case{.bus = "10 3 0 0 0 0 1 1 0 230 1 1 1; 70 2 100 0 0 0 1 1 0 230 1 1.1 0.9", .branch = branch},
                10 * 50 + 30 * 52.5);
  }
}

TEST(OpfModel, AngleLimitsApplyFromTheFirstBusToTheSecond) {
  expect_cost(Case{.branch = "10 70 0 0.1 0 0 0 0 0 0 1 -360 3"}, cost_at_angle(3));
  expect_cost(Case{.branch = "70 10 0 0.1 0 0 0 0 0 0 1 -2 3"}, cost_at_angle(2));
  expect_cost(Case{.branch = "70 10 0 0.1 0 0 0 0 0 0 1 0 3"}, cost_at_angle(0));  // A lone zero is a limit.
}

TEST(OpfModel, TapsAndPhaseShiftsActAtTheFromEnd) {
  expect_cost(Case{.branch = "10 70 0 0.1 0 0 0 0 0 1 1 -3 3"}, cost_at_angle(3 - 1));
  expect_cost(Case{.branch = "70 10 0 0.1 0 0 0 0 0 1 1 -3 3"}, cost_at_angle(3 + 1));
  expect_cost(Case{.branch = "10 70 0 0.1 0 0 0 0 1.05 0 1 -3 3"}, cost_at_angle(3, 1.05));
  // The tap lifts 1 to 1.25. A current of 1 through r = 0.25 then delivers 100 MW, and takes 125.
  expect_cost(Case{.bus = "10 3 0 0 0 0 1 1 0 230 1 1 1; 70 1 100 0 0 0 1 1 0 230 1 1.1 0.9",
                   .gen = "10 0 0 99 -99 1 100 1 200 0",
                   .branch = "10 70 0.25 0 0 0 0 0 0.8 0 1",
                   .gencost = "2 0 0 2 10 0"},
              1250);
}

TEST(OpfModel, ShuntsGrowWithTheSquareOfTheVoltage) {
  // At 1.1 the conductance takes 12.1 MW, and the capacitor gives 24.2 of the 30 MVAr, whose rest costs 2 each.
  expect_cost(Case{.bus = "5 3 100 30 10 20 1 1 0 230 1 1.1 1.1",
                   .gen = "5 0 0 99 -99 1 100 1 200 0",
                   .branch = "",
                   .gencost = "2 0 0 2 10 0; 2 0 0 2 2 0"},
              10 * 112.1 + 2 * 5.8);
}

TEST(OpfModel, LineChargingIsSplitBetweenTheEnds) {
  // No real power flows, and each unit absorbs 5 MVAr, at prices of 1 and 2.
  expect_cost(Case{.gen = "10 0 0 99 -99 1 100 1 0 0; 70 0 0 99 -99 1 100 1 200 0",
                   .branch = "10 70 0 0.1 0.1 0 0 0 0 0 1",
                   .gencost = "2 0 0 2 10 0; 2 0 0 2 30 0; 2 0 0 2 1 0; 2 0 0 2 2 0"},
              3000 - 5 - 10);
}

TEST(OpfModel, CostsArePolynomialsOfAnyDegree) {
  // The marginal cost 0.004·P² reaches the other unit's 10 at 50 MW.
  expect_cost(Case{.gencost = "2 0 0 2 10 0 0 0; 2 9 9 4 1.33333333333e-3 0 0 7"}, 500 + 500.0 / 3 + 7);
}

TEST(OpfModel, APiecewiseLinearCostStopsAtTheCornerWhereItGetsDearer) {
  const Case grid{.gencost = "1 0 0 4 10 107 40 407 70 1007 200 7507; 2 0 0 2 30 0"};  // Prices of 10, 20 and 50.
  expect_cost(grid, 1007 + 30 * 30);
  const Problem problem = opf::optimal_power_flow(grid_in(grid.text()));
  EXPECT_THAT(problem.variable_names, testing::IsSupersetOf({"Pg_segment1[1]", "Pg_segment3[1]"}));
  EXPECT_EQ(problem.constraint_names.back(), "Pg_curve[1]");
}

TEST(OpfModel, APiecewiseLinearCostGoesOnBeyondItsPoints) {
  expect_cost(Case{.gencost = "1 0 0 3 0 0 10 100 20 300; 2 0 0 2 30 0"}, 100 + 90 * 20);
  // The dear unit stays at 0, where its first segment, of price 30, arrives at 50.
  expect_cost(Case{.gencost = "2 0 0 2 10 0; 1 0 0 3 10 350 20 650 30 1050"}, 1000 + 50);
}

TEST(OpfModel, AStraightPiecewiseLinearCostNeedsNoVariables) {
  for (const char* cost : {"1 0 0 2 20 205 50 505", "1 0 0 4 0 5 0.1 6 0.3 8 50 505"}) {
    const Case grid{.gencost = cost + std::string("; 2 0 0 2 30 0")};
    expect_cost(grid, 1005);
    EXPECT_EQ(opf::optimal_power_flow(grid_in(grid.text())).start.size(), 8);
    EXPECT_THAT(grid_in(grid.text()).notices, IsEmpty());
  }
}

TEST(OpfModel, ARoundedPointDoesNotMakeACostNonconvex) {
  const Case grid{.gencost = "1 0 0 3 0 0 66.6666 666.67 200 2000; 2 0 0 2 30 0"};
  expect_cost(grid, 1000);
  expect_notice(grid, "case.m:6: mpc.gencost: a point just above a convex cost curve");
}

TEST(OpfModel, TheExamplesReachTheCostsThatTheyDerive) {
  expect_cost(read_file(EIPA_SOURCE_DIR "/data/opf/offers.m"), 1510);
  expect_cost(read_file(EIPA_SOURCE_DIR "/data/opf/feeder.m"), 80);
}

TEST(OpfModel, ADispatchableLoadHasBoxLimitsAndANotice) {
  // The load values 20 MW at 25 and 20 more at 5, and power costs 10. No unit gives reactive power, so a constant power
  // factor would keep the load off.
  const Case grid{.bus = "5 3 100 0 0 0 1 1 0 230 1 1 1",
                  .gen = "5 0 0 0 0 1 100 1 200 0; 5 0 0 0 -10 1 100 1 0 -40",
                  .branch = "",
                  .gencost = "2 0 0 2 10 0; 1 0 0 3 -40 -600 -20 -500 0 0"};
  expect_cost(grid, 10 * 120 - 500);
  expect_notice(grid, "case.m:4: mpc.gen: this dispatchable load gets box limits");
}

TEST(OpfModel, LeavesOutWhatIsOutOfService) {
  Case grid{.branch = "10 70 0 0 0 0 0 0 0 0 0 0 0; 10 70 0 0.1 0 0 0 0 0 0 1 -3 3; 10 70 0 0.1 0 0 0 0 0 0 0 0 0"};
  // Two free units at the load, one of them with a cost that would be refused.
  grid.gen = "70 0 0 99 -99 1 100 0 200 0; 70 0 0 99 -99 1 100 -1 200 0; " + grid.gen;
  grid.gencost = "2 0 0 1 50; 1 0 0 2 0 0 0 0; " + grid.gencost;
  grid.rest = "mpc.dcline = [10 70 0 5];";
  expect_cost(grid, cost_at_angle(3));
  EXPECT_EQ(opf::optimal_power_flow(grid_in(grid.text())).variable_names.back(), "Qg[4]");
}

TEST(OpfModel, EachIslandGetsAReferenceAngle) {
  const Case split{.bus = "10 3 20 0 0 0 1 1 0 230 1 1 1; 70 2 100 0 0 0 1 1 0 230 1 1 1",
                   .branch = "10 70 0 0.1 0 0 0 0 0 0 0"};
  expect_cost(split, 10 * 20 + 30 * 100);
  EXPECT_TRUE(grid_in(split.text()).buses[1].fixes_angle);
  EXPECT_FALSE(grid_in(Case{}.text()).buses[1].fixes_angle);
}

TEST(OpfModel, AnIsolatedBusTakesItsUnitsAndBranchesAlong) {
  Case grid;
  grid.bus += "; 8 4 35 4 0 0 1 1 0 230 1 1.1 0.9";
  grid.gen += "; 8 0 0 99 -99 1 100 1 200 0";
  grid.branch += "; 8 70 0 0.1 0 0 0 0 0 0 1 0 0";
  grid.gencost += "; 2 0 0 2 1 0";
  expect_cost(grid, 1000);
  EXPECT_THAT(
      grid_in(grid.text()).notices,
      ElementsAre("case.m:3: 35 MW at isolated buses is not served", "case.m:3: 4 MVAr at isolated buses is not served",
                  "case.m:4: mpc.gen: this unit is in service at an isolated bus, and is left out",
                  "case.m:5: mpc.branch: this branch is in service at an isolated bus, and is left out"));
}

TEST(OpfModel, AnAdmittanceThatOverflowsIsRefusedWithItsRow) {
  const Case grid{.branch = "10 70 0 0.1 0 0 0 0 1e-200 0 1"};
  EXPECT_THAT([&] { (void)opf::optimal_power_flow(grid_in(grid.text())); },
              ThrowsMessage<ReadError>(StartsWith("case.m: constraint 0 (P[10])")));
}

TEST(OpfModel, DemandThatNothingReachesIsInfeasible) {
  Case grid;
  grid.bus += "; 8 1 35 0 0 0 1 1 0 230 1 1.1 0.9";
  const Result result = solve(opf::optimal_power_flow(grid_in(grid.text())));
  EXPECT_EQ(result.status, Status::infeasible);
  EXPECT_THAT(result.message, HasSubstr("P[8]"));
}

TEST(OpfModel, DerivativesMatchFiniteDifferences) {
  const Case meshed{
      .bus = "10 3 5 2 3 -4 1 1 0 230 1 1.1 0.9; 70 2 90 30 0 19 1 1 0 230 1 1.1 0.9; 4 1 9 1 2 0 1 1 0 230 1 1.1 0.9",
      .branch =
          "10 70 0.02 0.3 0.1 80 0 0 0 0 1 -30 30; 70 10 0.05 0.4 0.2 60 0 0 0.95 -7 1 0 0;"
          "4 70 0.1 -0.5 0 0 0 0 1.1 4 1 -20 360; 10 4 0.2 0.6 0.3 70 0 0 0 0 1 0 0",
      .gencost = "2 0 0 4 1e-4 0.02 10 5; 2 0 0 3 0.1 30 0; 2 0 0 3 0.03 1 0; 1 0 0 3 -9 5 1 0 9 20"};
  const Problem problem = opf::optimal_power_flow(grid_in(meshed.text()));
  Doubles x = problem.start;
  for (std::size_t k = 0; k < x.size(); ++k) x[k] += 0.2 * std::sin(static_cast<double>(k) + 1);
  expect_right_derivatives(problem, x);
}

}  // namespace
}  // namespace eipa::test
