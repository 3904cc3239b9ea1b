#include "base/names.hpp"

#include <fmt/format.h>

#include <optional>

#include "base/source.hpp"

namespace eipa {
namespace {

std::string describe(std::string_view kind, const std::vector<std::string>& names, Index index) {
  if (index >= std::ssize(names) || names[index].empty()) return fmt::format("{} {}", kind, index);
  return fmt::format("{} {} ({})", kind, index, names[index]);
}

/// The constraint whose formula an extra variable is a part of, or none for the objective.
std::optional<Index> owner_of_extra(const Problem& problem, std::size_t extra) {
  const auto n = static_cast<Index>(problem.source->variables);
  const auto m = static_cast<Index>(problem.source->constraints);
  // The extra rows that read it, directly or through others, come in the order of their reading.
  std::vector<bool> reads_it(problem.start.size());
  reads_it[n + extra] = true;
  for (const auto [row, column] : problem.jacobian.pattern) {
    if (row >= m && reads_it[column]) reads_it[n + row - m] = true;
  }
  for (const auto [row, column] : problem.jacobian.pattern) {
    if (row < m && reads_it[column]) return row;
  }
  return std::nullopt;
}

/// An extra variable and its row are not the user's, who knows them by the formula that they come from.
std::optional<std::string> describe_extra(const Problem& problem, Index index, std::size_t count) {
  const Index extra = index - static_cast<Index>(count - extra_count(problem));
  if (extra < 0 || extra_count(problem) == 0) return std::nullopt;
  const std::optional<Index> owner = owner_of_extra(problem, extra);
  return "a part of " + (owner ? describe("constraint", problem.constraint_names, *owner) : "the objective");
}

}  // namespace

std::string describe_variable(const Problem& problem, Index index) {
  if (auto extra = describe_extra(problem, index, problem.start.size())) return *extra;
  return describe("variable", problem.variable_names, index);
}

std::string describe_constraint(const Problem& problem, Index index) {
  if (auto extra = describe_extra(problem, index, problem.constraint_bounds.size())) return *extra;
  return describe("constraint", problem.constraint_names, index);
}

}  // namespace eipa
