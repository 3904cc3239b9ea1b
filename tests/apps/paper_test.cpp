#include <algorithm>
#include <cmath>
#include <map>
#include <string>

#include "apps/program_test.hpp"
#include "cli/csv.hpp"

namespace eipa::test {
namespace {

Outcome run_paper(std::vector<std::string> arguments) {
  return ChildProcess(EIPA_PAPER_PROGRAM, std::move(arguments)).wait();
}

struct Line {
  std::string table;
  std::string problem;
  double objective;
  double violation;
  double iterations;
  double printed_iterations;
  bool reached;
};

/// One method's lines of `eipa-paper --csv`: the designs, or the Hock-Schittkowski rows.
std::vector<Line> lines_of(std::string_view method, bool designs = false) {
  static const apps::CsvTable csv = apps::parse_csv(run_paper({"--csv"}).out, "the output");
  std::vector<Line> lines;
  for (std::size_t i = 0; i < csv.rows.size(); ++i) {
    const auto text = [&](std::string_view column) { return csv.rows[i][csv.column(column)]; };
    const auto number = [&](std::string_view column) { return csv.number(i, csv.column(column)); };
    if (text("method") != method || text("problem").starts_with("HS") == designs) continue;
    const double error = std::abs(number("objective") - number("optimum")) / std::max(1.0, std::abs(number("optimum")));
    const bool reached = (text("status") == "solved" || text("status") == "acceptable") && error <= 1e-6;
    EXPECT_EQ(text("reached"), reached ? "yes" : "no") << text("problem");
    lines.push_back({text("table"), text("problem"), number("objective"), number("violation"), number("iterations"),
                     number("printed_iterations"), reached});
  }
  return lines;
}

TEST(PaperProgram, TheDefaultReachesEveryOptimumInFewerIterationsThanPrinted) {
  std::map<std::string, int> rows;
  double iterations = 0;
  double printed = 0;
  for (const Line& line : lines_of("primal_dual")) {
    EXPECT_TRUE(line.reached) << line.table << " " << line.problem;
    ++rows[line.table];
    iterations += line.iterations;
    printed += line.printed_iterations;
  }
  EXPECT_EQ(rows, (std::map<std::string, int>{{"4.2", 12}, {"4.3", 19}, {"4.4", 8}}));
  EXPECT_EQ(printed, 416);
  EXPECT_LT(iterations, printed);
}

TEST(PaperProgram, TheDefaultFindsTheThreeDesigns) {
  const std::vector<Line> designs = lines_of("primal_dual", true);
  ASSERT_EQ(designs.size(), 3U);
  EXPECT_NEAR(designs[0].objective, 0.0126652, 1e-7);
  EXPECT_NEAR(designs[1].objective, 1.724852, 1e-6);
  EXPECT_NEAR(designs[2].objective, 7049.24802, 1e-3);
  for (const Line& design : designs) {
    EXPECT_TRUE(design.reached) << design.problem;
    EXPECT_LE(design.violation, 1e-6) << design.problem;
  }
}

// Rounding decides HS35, HS62, HS71, HS76, HS93 and HS100: from a start that is moved by a few units in its last place,
// the growing penalty now and then stalls them just short of the stopping test, or they come near the iteration limit.
TEST(PaperProgram, ThePapersMethodReachesTheOptimaThatRoundingDoesNotDecide) {
  std::vector<std::string> reached;
  for (const Line& line : lines_of("paper")) {
    if (line.reached) reached.push_back(line.problem);
  }
  EXPECT_THAT(reached, testing::IsSupersetOf({"HS6",  "HS7",  "HS9",  "HS12", "HS21", "HS27", "HS28", "HS30", "HS31",
                                              "HS32", "HS34", "HS37", "HS41", "HS42", "HS43", "HS48", "HS51", "HS52",
                                              "HS53", "HS60", "HS65", "HS66", "HS74", "HS75", "HS81"}));
}

TEST(PaperProgram, ThePapersMethodTakesOneIterationOnAQuadraticWithLinearEqualities) {
  const std::vector<Line> lines = lines_of("paper");
  for (const std::string name : {"HS28", "HS48", "HS51", "HS52"}) {
    const auto line = std::ranges::find(lines, name, &Line::problem);
    ASSERT_NE(line, lines.end()) << name;
    EXPECT_TRUE(line->reached) << name;
    EXPECT_EQ(line->iterations, 1) << name;
  }
}

TEST(PaperProgram, TheTablesShowFailuresAndTheDesignsConstraints) {
  const Outcome outcome = run_paper({});
  EXPECT_EQ(outcome.exit_code, 0);
  EXPECT_EQ(outcome.err, "");
  EXPECT_THAT(outcome.out, AllOf(HasSubstr("Table 4.4"), HasSubstr("13.8577330"), HasSubstr("FAILED"),
                                 HasSubstr("WIRE in [0.05, 2]"), HasSubstr("BUCKLING >= 0")));
}

TEST(PaperProgram, LogsEachRowOfAProblemAndRefusesAnUnknownOne) {
  EXPECT_THAT(run_paper({"--log", "HS29"}).out,
              AllOf(HasSubstr("Table 4.3, HS29, method paper"), HasSubstr("Table 4.4, HS29, method primal_dual")));
  expect_refusal(run_paper({"--log", "HS1"}), "no problem 'HS1'");
}

}  // namespace
}  // namespace eipa::test
