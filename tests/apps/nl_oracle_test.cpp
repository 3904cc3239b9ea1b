// Our reader and writer against the AMPL Solver Library.

#include <fmt/format.h>

#include <cmath>
#include <eipa/derivatives.hpp>
#include <eipa/read.hpp>

#include "apps/asl_oracle.hpp"
#include "apps/nl_file.hpp"
#include "apps/program_test.hpp"
#include "cli/ampl/sol_writer.hpp"
#include "io/nl/file.hpp"
#include "support/evaluation.hpp"

namespace eipa::test {
namespace {

NlValues values_by_eipa(const Problem& problem, const Doubles& x, const Doubles& y) {
  NlValues found{constraints_at(problem, x), gradient_at(problem, x), jacobian_at(problem, x),
                 sparse(problem.hessian.pattern, hessian_values(problem, x, 1, y))};
  found.functions.push_back(problem.objective ? problem.objective(x) : 0);
  return found;
}

/// Sums cancel, so each entry may differ by the rounding of the largest.
bool have_same_entries(NlValues::Matrix ours, const NlValues::Matrix& theirs) {
  double largest = 0;
  for (const auto& [place, value] : theirs) {
    if (std::isfinite(value)) largest = std::max(largest, std::abs(value));
    ours.try_emplace(place);
  }
  return std::ranges::all_of(ours, [&](const auto& entry) {
    const double wanted = theirs.contains(entry.first) ? theirs.at(entry.first) : 0;
    return !std::isfinite(wanted) || std::abs(entry.second - wanted) <= 1e-9 * std::abs(wanted) + 1e-12 * largest;
  });
}

NlValues::Matrix as_column(In values) {
  NlValues::Matrix column;
  for (Index k = 0; k < std::ssize(values); ++k) column[{k, 0}] = values[k];
  return column;
}

/// At a point near the start. False if the library has no values there, or other derivatives. It drops some terms of
/// defined variables, so finite differences must then side with ours.
bool agrees_with_asl(const std::filesystem::path& file) {
  Problem problem = read(file, {.relax_integrality = true}).problem;
  std::vector<double> x = problem.start;
  std::vector<double> y(problem.constraint_bounds.size());
  for (std::size_t j = 0; j < x.size(); ++j) {
    const auto [lower, upper] = problem.variable_bounds[j];
    const double push = 0.01 * std::min(upper - lower, x[j] == 0 ? 1 : std::abs(x[j])) * (2 + std::sin(j));
    x[j] = std::clamp(x[j] + push, lower + push, upper - push);
  }
  for (std::size_t i = 0; i < y.size(); ++i) y[i] = std::cos(i);
  const std::optional<NlValues> theirs = values_by_asl(file, x, y);
  if (!theirs) return false;
  const NlValues ours = values_by_eipa(problem, x, y);
  EXPECT_TRUE(have_same_entries(as_column(ours.functions), as_column(theirs->functions)));
  if (have_same_entries(as_column(ours.gradient), as_column(theirs->gradient)) &&
      have_same_entries(ours.jacobian, theirs->jacobian) && have_same_entries(ours.hessian, theirs->hessian))
    return true;
  problem.start = x;
  for (const DerivativeError& error : check_derivatives(problem)) ADD_FAILURE() << error.message;
  return false;
}

using NlOracle = FolderTest;

TEST_F(NlOracle, EveryOperatorHasTheLibrarysValuesAndDerivatives) {
  std::vector<std::string> formulas{"o52 o0 v0 n2",
                                    "o35 o22 v0 v1 v0 v1",
                                    "o35 o29 v0 v1 v0 o43 v1",
                                    "o64 3 n-1 n-2 n2 n0.2 n5 v0",
                                    "o64 2 n3 n-1 n4 v1",

                                    "o4 o2 n9 v0 v1",
                                    "o5 v0 n2.5",
                                    "o5 n3 v1",
                                    "o5 v0 n-2"};
  for (const int code : {13, 14, 15, 16, 37, 38, 39, 40, 41, 42, 43, 44, 45, 46, 47, 49, 50, 51, 53})
    formulas.push_back(fmt::format("o{} o2 v0 v1", code));
  for (const std::string_view order : {"v0 v1", "v1 v0", "v0 v0"}) {
    for (const int code : {0, 1, 2, 3, 5, 6, 48}) formulas.push_back(fmt::format("o{} {}", code, order));
    for (const int code : {11, 12, 54, 60}) formulas.push_back(fmt::format("o{} 3 {} n0.5", code, order));
    std::vector<std::string> conditions;
    for (const int code : {22, 23, 24, 28, 29, 30}) conditions.push_back(fmt::format("o{} {}", code, order));
    const std::string two = fmt::format("o22 {} o23 {}", order, order);
    for (const int code : {20, 21, 73}) conditions.push_back(fmt::format("o{} {}", code, two));
    for (const int code : {70, 71}) conditions.push_back(fmt::format("o{} 3 {} o23 n0 v0", code, two));
    for (const int code : {62, 63, 66, 67, 68, 69}) conditions.push_back(fmt::format("o{} n1 o59 2 {}", code, two));
    for (const int code : {74, 75}) conditions.push_back(fmt::format("o{} 3 {} n0.5", code, order));
    conditions.push_back(fmt::format("o34 o22 {}", order));
    for (const std::string& condition : conditions) formulas.push_back(fmt::format("o35 {} v0 v1", condition));
  }
  for (std::string formula : formulas) {
    SCOPED_TRACE(formula);
    std::ranges::replace(formula, ' ', '\n');
    const std::string model = changed("x1\n", "x3\n0 0.3\n1 0.7\n", changed("v0\n", formula + '\n'));
    EXPECT_TRUE(agrees_with_asl(write("model.nl", model)));
  }
}

// The library crashes on these.
TEST_F(NlOracle, RoundingAndImplicationHaveTheirValues) {
  for (const auto& [formula, value] :
       {std::pair("o55\nv0\nn-4\n", -9.0), std::pair("o56\nv0\nn2\n", 37.0), std::pair("o57\nv0\nn1\n", 36.9),
        std::pair("o58\nv0\nn-1\n", 30.0), std::pair("o72\no22\nv0\nv1\nn0\nn1\n", 1.0)}) {
    const Problem problem = read(write("model.nl", changed("C0\nn0.0\n", std::string("C0\n") + formula))).problem;
    std::vector<double> row(1);
    problem.constraints(std::vector{36.88, -36.88, 0.0}, row);
    EXPECT_NEAR(row[0], value, 1e-12) << formula;
  }
}

TEST_F(NlOracle, ASolFileHasTheLibrarysBytes) {
  const std::vector<double> x{0.25, 0, -3};
  const char* const message = "one line\n\nand another";
  for (const std::string& form : {text_model(), binary_model()}) {
    for (const auto& [from, to] : {std::pair("3 1 1 0\n", "3 1 1 0\n"), std::pair("3 1 1 0\n", "3 1 3 0 0.5\n"),
                                   std::pair("3 1 1 0\n", "\n"), std::pair(" 0 0 0 1\n", " 0 0 0 0\n")}) {
      const std::string file = write("model.nl", changed(from, to, form));
      write_sol_by_asl(file, message, 400, x, {1.5});
      const apps::NlSolution solution{message, 400, x, {{-1.5}, x, {-0.25, 0, 3}}};
      EXPECT_EQ(apps::sol_bytes(nl::File(file).header(), solution), read_file(path("model.sol"))) << to;
    }
  }
}

TEST(SharedNlOracle, EveryFileHasTheLibrarysValuesAndDerivatives) {
  if (!std::filesystem::exists(EIPA_SHARED_DIR)) GTEST_SKIP() << EIPA_SHARED_DIR << " is absent";
  int files = 0;
  int compared = 0;
  for (const auto& entry : std::filesystem::recursive_directory_iterator(EIPA_SHARED_DIR)) {
    // The library cannot read those.
    const std::filesystem::path folder = entry.path().parent_path().filename();
    if (entry.path().extension() != ".nl" || folder == "unread" || folder == "files") continue;
    SCOPED_TRACE(entry.path());
    ++files;
    compared += agrees_with_asl(entry.path()) ? 1 : 0;
  }
  EXPECT_GT(compared, 0.9 * files);
}

}  // namespace
}  // namespace eipa::test
