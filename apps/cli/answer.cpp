#include "cli/answer.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include "cli/output.hpp"
#include "cli/wording.hpp"

namespace eipa::apps {
namespace {

/// With these the summary still fits a screen.
constexpr std::size_t most_variables_shown = 20;

/// In the layout of the summary's other rows.
void print_row(std::string_view label, std::string_view text) { print_line(fmt::format("{:<17}{}", label, text)); }

void print_values(const Problem& problem, const Result& result) {
  std::vector<std::string> names = problem.variable_names;
  while (names.size() < result.x.size()) names.push_back(fmt::format("x[{}]", names.size()));
  const std::size_t width = std::ranges::max(names, {}, &std::string::size).size();
  // The label keeps a failed run's point from passing for an answer.
  const std::string_view label = result.solved() ? "answer" : "unsolved at";
  for (std::size_t k = 0; k < result.x.size(); ++k) {
    print_row(k == 0 ? label : "", fmt::format("{:<{}} = {:.10g}", names[k], width, printable(result.x[k])));
  }
}

}  // namespace

void print_answer(const Problem& problem, const Result& result, const std::optional<std::filesystem::path>& solution) {
  const bool is_small = result.x.size() <= most_variables_shown;
  if (is_small && !result.x.empty()) print_values(problem, result);
  if (solution) {
    print_row("solution", "written to " + solution->string());
  } else if (!is_small) {
    print_row("solution",
              fmt::format("add --solution OUT.json for the {} variables and the multipliers", result.x.size()));
  }
}

}  // namespace eipa::apps
