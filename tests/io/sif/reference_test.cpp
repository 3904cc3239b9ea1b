// Compares the reader with values that SIFDecode and CUTEst computed. cutest/README.md defines the columns.
#include <fmt/format.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <fstream>
#include <map>
#include <sstream>

#include "eipa/sif.hpp"
#include "support/evaluation.hpp"

namespace eipa::sif {
namespace {

const std::filesystem::path cutest = std::filesystem::path(EIPA_SHARED_DIR) / "cutest";

std::vector<std::string> split(const std::string& line, char separator) {
  std::vector<std::string> words;
  std::istringstream stream(line);
  for (std::string word; std::getline(stream, word, separator);) words.push_back(word);
  return words;
}

double norm(const std::vector<double>& values) {
  long double sum = 0;
  for (const long double value : values) sum += value * value;
  return static_cast<double>(std::sqrt(sum));
}

void append_values(const Problem& problem, const std::vector<double>& x, std::vector<double>& row) {
  std::vector<double> violation = test::constraints_at(problem, x);
  std::vector<double> hessian = test::hessian_values(problem, x);
  for (std::size_t i = 0; i < violation.size(); ++i) {
    violation[i] -= std::clamp(violation[i], problem.constraint_bounds[i].lower, problem.constraint_bounds[i].upper);
  }
  for (std::size_t k = 0; k < hessian.size(); ++k) {
    if (problem.hessian.pattern[k].row != problem.hessian.pattern[k].column) hessian[k] *= std::sqrt(2.0);
  }
  row.insert(row.end(), {problem.objective(x), norm(test::gradient_at(problem, x)), norm(violation),
                         norm(test::jacobian_values(problem, x)), norm(hessian)});
}

std::vector<double> summarise(const Problem& problem) {
  const auto count = [](const std::vector<Bounds>& bounds, auto test) {
    return static_cast<double>(std::ranges::count_if(bounds, test));
  };
  std::vector<double> row{static_cast<double>(problem.start.size()),
                          static_cast<double>(problem.constraint_bounds.size()),
                          count(problem.constraint_bounds, [](Bounds b) { return b.lower == b.upper; }),
                          count(problem.variable_bounds, [](Bounds b) { return std::abs(b.lower) < 1e19; }),
                          count(problem.variable_bounds, [](Bounds b) { return std::abs(b.upper) < 1e19; })};
  std::vector<double> x = problem.start;
  append_values(problem, x, row);
  for (std::size_t j = 0; j < x.size(); ++j) {
    const auto [lower, upper] = problem.variable_bounds[j];
    x[j] = std::min(std::max(x[j] + 0.1 * std::sin(static_cast<double>(j + 1)), lower), upper);
  }
  append_values(problem, x, row);
  return row;
}

/// The reference rounds the literals of these files to single precision.
double tolerance(const std::string& name) { return name.starts_with("HIMMELP") ? 1e-4 : 1e-6; }

struct Comparison {
  int files = 0;
  std::vector<std::string> mismatches;  ///< As "PROBLEM column".
  std::string details;
};

Comparison compare(const std::string& table, const std::vector<std::string>& lists) {
  std::map<std::string, std::vector<std::string>> reference;
  std::ifstream csv(cutest / table);
  for (std::string line; std::getline(csv, line);) reference[split(line, ',').at(0)] = split(line, ',');
  Comparison comparison;
  for (const std::string& list : lists) {
    std::ifstream stream(cutest / list);
    for (std::string line; std::getline(stream, line);) {
      const std::vector<std::string> words = split(line, ' ');
      if (words.empty() || words[0].starts_with('#')) continue;
      ReadOptions options;
      for (std::size_t k = 1; k < words.size(); ++k)
        options.parameters[split(words[k], '=').at(0)] = split(words[k], '=').at(1);
      const std::string name = std::filesystem::path(words[0]).stem().string();
      const std::vector<double> found = summarise(read(cutest / words[0], options).problem);
      const std::vector<std::string>& cells = reference.at(name);
      ++comparison.files;
      for (std::size_t k = 1; k < cells.size(); ++k) {
        if (cells[k].empty()) continue;
        const double expected = std::stod(cells[k]);
        if (std::abs(found.at(k - 1) - expected) <= tolerance(name) * std::max(1.0, std::abs(expected))) continue;
        comparison.mismatches.push_back(name + " " + reference.at("name").at(k));
        comparison.details +=
            fmt::format("{}: {}, expected {}\n", comparison.mismatches.back(), found[k - 1], expected);
      }
    }
  }
  return comparison;
}

class SharedSifReference : public testing::Test {
 protected:
  void SetUp() override {
    if (!std::filesystem::exists(cutest / "values.csv")) GTEST_SKIP() << "the CUTEst files are not in " << cutest;
  }
};

TEST_F(SharedSifReference, MatchesEveryFileAtItsOwnSize) {
  const Comparison comparison = compare("values.csv", {"small.txt", "medium.txt"});
  EXPECT_EQ(comparison.files, 1039);
  // GRIDGENA magnifies the reference's rounding of its start to 11 digits. docs/sif.md has more on both.
  const std::vector<std::string> exceptions{"GRIDGENA hessian_norm_moved", "NET4 violation_norm_moved"};
  EXPECT_EQ(comparison.mismatches, exceptions) << comparison.details;
}

TEST_F(SharedSifReference, MatchesTheLargeProblems) {
  const Comparison comparison = compare("values-large.csv", {"large.txt"});
  EXPECT_EQ(comparison.files, 40);
  EXPECT_EQ(comparison.details, "");
}

}  // namespace
}  // namespace eipa::sif
