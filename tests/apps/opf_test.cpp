#include <fmt/core.h>

#include <cmath>
#include <nlohmann/json.hpp>
#include <numbers>

#include "apps/program_test.hpp"
#include "common/csv.hpp"
#include "common/user_error.hpp"
#include "eipa/solver.hpp"
#include "opf/matpower.hpp"
#include "opf/model.hpp"

namespace eipa::test {
namespace {

namespace opf = apps::opf;
using nlohmann::json;
using testing::ElementsAre;
using testing::HasSubstr;

constexpr const char* two_bus = EIPA_SOURCE_DIR "/data/opf/two_bus.m";
constexpr double two_bus_cost = 2000.21346;  // The file derives it.
constexpr double degree = std::numbers::pi / 180;

/// Unless a test says otherwise: a unit at 10 a MWh, a lossless line with x = 0.1, and then a load of 100 MW beside a
/// unit at 30. Both voltages are held at 1, so the line carries 1000·sin(angle) MW.
struct Case {
  std::string bus = "10 3 0 0 0 0 1 1 0 230 1 1 1; 70 2 100 0 0 0 1 1 0 230 1 1 1";
  std::string gen = "10 0 0 99 -99 1 100 1 200 0; 70 0 0 99 -99 1 100 1 200 0";
  std::string branch = "10 70 0 0.1 0 0 0 0 0 0 1 0 0";
  std::string gencost = "2 0 0 2 10 0; 2 0 0 2 30 0";
  std::string rest{};

  /// The members above are on the lines 3 to 7.
  [[nodiscard]] std::string text() const {
    return fmt::format(
        "function mpc = test\nmpc.baseMVA = 100;\nmpc.bus = [{}];\nmpc.gen = [{}];\nmpc.branch = [{}];\n"
        "mpc.gencost = [{}];\n{}",
        bus, gen, branch, gencost, rest);
  }
};

opf::Grid grid_in(const std::string& text) { return opf::grid_of(opf::parse_case(text, "case.m")); }

void expect_cost(const std::string& text, double cost) {
  const Result result = solve(opf::optimal_power_flow(grid_in(text)));
  EXPECT_EQ(result.status, Status::solved) << text << result.message;
  EXPECT_NEAR(result.objective, cost, 1e-6 * cost) << text;
}

void expect_cost(const Case& grid, double cost) { expect_cost(grid.text(), cost); }

/// The cost of the default Case when its line carries 1000·sin(angle)/ratio MW.
double cost_at_angle(double degrees, double ratio = 1) { return 3000 - 20 * 1000 * std::sin(degrees * degree) / ratio; }

std::string refusal(const std::string& text) {
  try {
    static_cast<void>(grid_in(text));
  } catch (const apps::UserError& error) {
    return error.what();
  }
  return "no refusal";
}

void expect_refused(const Case& grid, const std::string& message) {
  EXPECT_THAT(refusal(grid.text()), HasSubstr(message));
}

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

TEST(OpfModel, LeavesOutWhatIsOutOfService) {
  Case grid{.branch = "10 70 0 0 0 0 0 0 0 0 0 0 0; 10 70 0 0.1 0 0 0 0 0 0 1 -3 3; 10 70 0 0.1 0 0 0 0 0 0 0 0 0"};
  // Two free units at the load, one of them with a cost that would be refused.
  grid.gen = "70 0 0 99 -99 1 100 0 200 0; 70 0 0 99 -99 1 100 -1 200 0; " + grid.gen;
  grid.gencost = "2 0 0 1 50; 1 0 0 2 0 0 200 0; " + grid.gencost;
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
  grid.bus += "; 8 4 35 0 0 0 1 1 0 230 1 1.1 0.9";
  grid.gen += "; 8 0 0 99 -99 1 100 1 200 0";
  grid.branch += "; 8 70 0 0.1 0 0 0 0 0 0 1 0 0";
  grid.gencost += "; 2 0 0 2 1 0";
  expect_cost(grid, 1000);
  EXPECT_THAT(grid_in(grid.text()).notices, ElementsAre("case.m:3: 35 MW at isolated buses is not served"));
}

using Vector = std::vector<double>;

/// J'y, plus weight·∇f.
Vector lagrangian_gradient(const Problem& problem, const Vector& x, double weight, const Vector& y) {
  Vector gradient(x.size());
  problem.gradient(x, gradient);
  for (double& entry : gradient) entry *= weight;
  const std::vector<Entry>& pattern = problem.jacobian.pattern;
  Vector values(pattern.size());
  problem.jacobian.values(x, values);
  for (std::size_t k = 0; k < values.size(); ++k) gradient[pattern[k].column] += y[pattern[k].row] * values[k];
  return gradient;
}

double lagrangian(const Problem& problem, const Vector& x, double weight, const Vector& y) {
  Vector values(y.size());
  problem.constraints(x, values);
  double sum = weight * problem.objective(x);
  for (std::size_t row = 0; row < y.size(); ++row) sum += y[row] * values[row];
  return sum;
}

Vector hessian_column(const Problem& problem, const Vector& x, double weight, const Vector& y, Index column) {
  Vector values(problem.hessian.pattern.size());
  problem.hessian.values(x, weight, y, values);
  Vector entries(x.size());
  for (std::size_t k = 0; k < values.size(); ++k) {
    const Entry entry = problem.hessian.pattern[k];
    if (entry.column == column) {
      entries[entry.row] += values[k];
    } else if (entry.row == column) {
      entries[entry.column] += values[k];
    }
  }
  return entries;
}

void expect_derivatives_match_differences(const Problem& problem, const Vector& x, double weight, const Vector& y) {
  constexpr double step = 1e-6;
  const Vector gradient = lagrangian_gradient(problem, x, weight, y);
  for (Index column = 0; column < std::ssize(x); ++column) {
    SCOPED_TRACE(problem.variable_names[column]);
    Vector ahead = x;
    Vector behind = x;
    ahead[column] += step;
    behind[column] -= step;
    const double rise = lagrangian(problem, ahead, weight, y) - lagrangian(problem, behind, weight, y);
    EXPECT_NEAR(gradient[column], rise / (2 * step), 1e-6);

    const Vector exact = hessian_column(problem, x, weight, y, column);
    const Vector gradient_ahead = lagrangian_gradient(problem, ahead, weight, y);
    const Vector gradient_behind = lagrangian_gradient(problem, behind, weight, y);
    for (std::size_t row = 0; row < x.size(); ++row) {
      EXPECT_NEAR(exact[row], (gradient_ahead[row] - gradient_behind[row]) / (2 * step), 1e-6);
    }
  }
}

TEST(OpfModel, DerivativesMatchFiniteDifferences) {
  const Case meshed{
      .bus = "10 3 5 2 3 -4 1 1 0 230 1 1.1 0.9; 70 2 90 30 0 19 1 1 0 230 1 1.1 0.9; 4 1 9 1 2 0 1 1 0 230 1 1.1 0.9",
      .branch =
          "10 70 0.02 0.3 0.1 80 0 0 0 0 1 -30 30; 70 10 0.05 0.4 0.2 60 0 0 0.95 -7 1 0 0;"
          "4 70 0.1 -0.5 0 0 0 0 1.1 4 1 -20 360; 10 4 0.2 0.6 0.3 70 0 0 0 0 1 0 0",
      .gencost = "2 0 0 4 1e-4 0.02 10 5; 2 0 0 3 0.1 30 0; 2 0 0 3 0.03 1 0; 2 0 0 0"};
  const Problem problem = opf::optimal_power_flow(grid_in(meshed.text()));
  Vector x = problem.start;
  for (std::size_t k = 0; k < x.size(); ++k) x[k] += 0.2 * std::sin(static_cast<double>(k) + 1);

  const Vector none(problem.constraint_bounds.size());
  expect_derivatives_match_differences(problem, x, 0.01, none);
  for (std::size_t row = 0; row < none.size(); ++row) {
    SCOPED_TRACE(problem.constraint_names[row]);
    Vector y = none;
    y[row] = -1.5;
    expect_derivatives_match_differences(problem, x, 0, y);
  }
}

TEST(OpfCase, ReadsMatlabsWaysOfWritingData) {
  const std::string text =
      "% mpc.bus = [\nfunction [grid] = test()\ngrid.version = \"2\", grid.baseMVA = 1e2\n"
      "grid.bus = [ % A comment; with ] in it\n"
      "  10, 3, 0, 0, 0, 0, 1, 1, 0, 230, 1, 1., 1\n\n"
      "  %{\n 11 3 0\n %{\n %}\n 12 3 0\n %}\n"
      "  70\t2 +100 0 0 0... more\n 1 1 0 230 1 1 1;];\n"
      "grid.gen = [10 0 0 99 -99 1 100 1 200 0; 70 0 0 99 -99 1 100 1 200 0]; # Octave\n"
      "grid.branch = [10 70 0 .1 0 0 0 0 0 0 1];\ngrid.gencost = [2 0 0 2 10 0; 2 0 0 2 30 0];\n"
      "grid.bus_name = {\n 'St John''s 50% }';\n 'M\xFCnster' };\ngrid.A = [];\ngrid.owner = 'us';\nend\n";
  expect_cost(text, 1000);
  EXPECT_THAT(grid_in(text).notices, ElementsAre("case.m:22: mpc.owner is not part of the model"));

  std::string utf16_with_crlf = "\xFF\xFE";
  for (const char letter : text) {
    if (letter == '\n') utf16_with_crlf += {'\r', '\0'};
    utf16_with_crlf += {letter, '\0'};
  }
  expect_cost(utf16_with_crlf, 1000);
}

TEST(OpfCase, RefusesByNameWhatItCannotModel) {
  expect_refused({.gencost = "2 0 0 2 10 0 0 0;\n1 0 0 2 0 0 100 3000"}, "case.m:7: mpc.gencost: piecewise-linear");
  expect_refused({.rest = "mpc.dcline = [10 70 0 5;\n10 70 1 5];"}, "case.m:8: mpc.dcline: DC lines");
  expect_refused({.rest = "mpc.reserves.req = 60;"}, "case.m:7: mpc.reserves.req: reserve requirements");
  expect_refused({.rest = "mpc.A = [1 0 0 0];"}, "case.m:7: mpc.A: user-defined constraints");
  expect_refused({.rest = "mpc.version = '1';"}, "case.m:7: mpc.version: only version 2");
  expect_refused({.rest = "mpc.bus(:, 3) = 0;"}, "case.m:7: cannot read \"mpc.bus(:\"");
  expect_refused({.rest = "mpc.baseMVA = 50 * 2;"}, "case.m:7: cannot read \"*\"");
  expect_refused({.branch = "10 70 0 0 0 0 0 0 0 0 1"}, "case.m:5: mpc.branch: branches of zero impedance");
  expect_refused({.gen = "10 0 0 99 -99 1 100 1 200 0 0 200", .gencost = "2 0 0 0"}, "4: mpc.gen: capability curves");
  expect_refused({.gen = "10 0 0 0 -9 1 100 1 0 -20", .gencost = "2 0 0 0"}, "4: mpc.gen: dispatchable loads");
  EXPECT_THAT(refusal("function [baseMVA, bus, gen] = old\n"), HasSubstr("case.m:1: case format version 1"));
}

TEST(OpfCase, NamesTheLineOfWrongData) {
  const std::string bus = "10 3 0 0 0 0 1 1 0 230 1 1 1\n";
  expect_refused({.bus = bus + bus}, "case.m:4: mpc.bus: bus 10 is listed twice");
  expect_refused({.bus = bus + "70 3 0"}, "case.m:4: mpc.bus: this row has 3 columns, and the first has 13");
  expect_refused({.bus = bus}, "case.m:5: mpc.gen: GEN_BUS is 70, and there is no such bus");
  expect_refused({.bus = ""}, "case.m:3: mpc.bus: no bus is in service");
  expect_refused({.bus = "1.5 3"}, "BUS_I is 1.5, which is not a whole number");
  expect_refused({.bus = "1 7"}, "BUS_TYPE is 7");
  expect_refused({.bus = "1 3 0 0 0 0 1 1 0 230 1 0.9 1.1"}, "no value lies between VMIN = 1.1 and VMAX = 0.9");
  expect_refused({.branch = "10 70 0 1/3"}, "case.m:5: mpc.branch: \"1/3\" is not a number");
  expect_refused({.branch = "10 70 NaN"}, "\"NaN\" is not a number");
  expect_refused({.branch = "10 70 0 Inf 0 0 0 0 0 0 1"}, "BR_X must be finite");
  expect_refused({.branch = "10 70 0 0.1"}, "the row ends before column 11, BR_STATUS");
  expect_refused({.branch = "10 10 0 0.1 0 0 0 0 0 0 1"}, "joins a bus to itself");
  expect_refused({.gencost = "2 0 0 2 10 0"}, "case.m:6: mpc.gencost needs one or two rows for each of the 2");
  expect_refused({.gencost = "2 0 0 3 10 0; 2 0 0 0"}, "the row ends before column 7, COST");
  expect_refused({.rest = "mpc.baseMVA = 0;"}, "case.m:7: mpc.baseMVA must be one positive number");
  expect_refused({.rest = "mpc.areas = [\n1 2"}, "case.m:7: mpc.areas has no closing ]");
  EXPECT_EQ(refusal(""), "case.m: the case has no mpc.baseMVA");
}

TEST(OpfCase, RefusesEveryTruncation) {
  const std::string text = read_file(two_bus);
  for (std::size_t length = 0; length <= text.rfind(']'); ++length) {
    EXPECT_THAT(refusal(text.substr(0, length)), testing::StartsWith("case.m:")) << length;
  }
}

Outcome run_opf(std::vector<std::string> arguments) {
  return ChildProcess(EIPA_OPF_PROGRAM, std::move(arguments)).wait();
}

using OpfProgram = ProgramTest;

TEST_F(OpfProgram, GivesTheCostTheDispatchAndThePrices) {
  const Outcome outcome = run_opf({two_bus, "--json", "--solution", path("out.json")});
  ASSERT_EQ(outcome.exit_code, 0) << outcome.err;
  const json result = json::parse(outcome.out);
  EXPECT_EQ(result["name"], "two_bus");
  EXPECT_NEAR(result["objective"].get<double>(), two_bus_cost, 1e-4);

  const json solution = json::parse(read_file(path("out.json")));
  EXPECT_EQ(solution["variable_names"][4], "Pg[1]");
  EXPECT_NEAR(solution["x"][4].get<double>(), 0.4998933, 1e-6);
  EXPECT_EQ(solution["constraint_names"][2], "P[70]");
  EXPECT_NEAR(solution["y"][2].get<double>() / 100, 30, 1e-5);
}

TEST_F(OpfProgram, TellsAnUnsolvedCaseFromAnUnreadableOne) {
  const Outcome cut_short = run_opf({two_bus, "--iteration-limit", "1"});
  EXPECT_EQ(cut_short.exit_code, 1);
  EXPECT_THAT(cut_short.out, HasSubstr("buses 2, generators 2, branches 1"));

  const Case short_of_power{.gen = "10 0 0 99 -99 1 100 1 20 0; 70 0 0 99 -99 1 100 1 20 0"};
  const std::string file = write("short.m", short_of_power.text());
  EXPECT_EQ(json::parse(run_opf({file, "--json"}).out)["status"], "infeasible");

  expect_refusal(run_opf({file, "--solution", file}), "it is the case's own file");
  expect_refusal(run_opf({path("absent.m")}), "cannot read " + path("absent.m"));
  expect_refusal(run_opf({write("code.m", "\ndefine_constants;"), "--json"}), "code.m:2: cannot read");
}

TEST_F(OpfProgram, TheBenchmarkRunsCases) {
  write("a grid.m", read_file(two_bus));
  write("broken.m", "mpc.bus = [");
  const std::string list = write("list.txt", "a grid.m\nbroken.m\na grid.m N=3\n");
  const Outcome outcome =
      ChildProcess(EIPA_BENCH_PROGRAM, {"--list", list, "--out", path("results"), "--solvers", "auto"}).wait();
  ASSERT_EQ(outcome.exit_code, 0) << outcome.err;
  const apps::CsvTable table = apps::read_csv(path("results/auto.csv"));
  ASSERT_EQ(table.rows.size(), 3);
  EXPECT_NEAR(table.number(0, table.column("objective")), two_bus_cost, 1e-4);
  EXPECT_THAT(table.rows[1][table.column("message")], HasSubstr("broken.m:1: mpc.bus has no closing ]"));
  EXPECT_THAT(table.rows[2][table.column("message")], HasSubstr("has no parameters"));
}

TEST(SharedOpf, EachGridReachesThePublishedObjective) {
  const std::filesystem::path folder = EIPA_SHARED_DIR "/opf";
  if (!std::filesystem::exists(folder / "objectives.csv")) GTEST_SKIP() << "the grids are not in " << folder;
  const apps::CsvTable published = apps::read_csv(folder / "objectives.csv");
  ASSERT_EQ(published.rows.size(), 9);
  for (std::size_t row = 0; row < published.rows.size(); ++row) {
    const std::string& name = published.rows[row][published.column("name")];
    const Result result = solve(opf::optimal_power_flow(opf::grid_of(opf::read_case(folder / (name + ".m")))));
    EXPECT_TRUE(result.solved()) << name << ": " << result.message;
    EXPECT_EQ(fmt::format("{:.4e}", result.objective),
              fmt::format("{:.4e}", published.number(row, published.column("objective"))))
        << name;
  }
}

}  // namespace
}  // namespace eipa::test
