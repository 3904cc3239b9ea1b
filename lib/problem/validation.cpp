#include "problem/validation.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "base/no_constraints.hpp"
#include "base/source.hpp"

namespace eipa {
namespace {

using Fault = std::optional<std::string>;

constexpr std::string_view scale_rule = "but must be finite and not negative";
bool is_scale(double factor) { return factor >= 0 && factor < inf; }

Fault check_length(std::string_view field, Index length, std::string_view kind, Index expected) {
  if (length == 0 || length == expected) return std::nullopt;
  return fmt::format("{} has {} entries, but the problem has {} {}", field, length, expected, kind);
}

Fault check_sizes(const Problem& problem) {
  const Index n = std::ssize(problem.start);
  const Index m = std::ssize(problem.constraint_bounds);
  if (n == 0) return "the problem has no variables: start is empty";
  if (n + m > size_limit) {
    return fmt::format("{} variables and constraints are past the limit of {}", n + m, size_limit);
  }
  const Index entries = std::ssize(problem.jacobian.pattern) + std::ssize(problem.hessian.pattern);
  if (entries > size_limit) {
    return fmt::format("{} Jacobian and Hessian entries are past the limit of {}", entries, size_limit);
  }
  if (Fault fault = check_length("variable_bounds", std::ssize(problem.variable_bounds), "variables", n)) return fault;
  if (Fault fault = check_length("variable_names", std::ssize(problem.variable_names), "variables", n)) return fault;
  return check_length("constraint_names", std::ssize(problem.constraint_names), "constraints", m);
}

Fault check_callbacks(const Problem& problem) {
  const bool constrained = !problem.constraint_bounds.empty();
  if (problem.gradient && !problem.objective) return "there is a gradient callback, but no objective";
  if (constrained && !problem.constraints) return "there are constraint_bounds, but no constraints callback";
  if (constrained && !problem.jacobian.values && problem.jacobian.pattern.empty()) {
    return "there are constraints, but no jacobian.pattern; finite differences need it too";
  }
  return std::nullopt;
}

Fault check_values(const Problem& problem) {
  for (Index j = 0; j < std::ssize(problem.start); ++j) {
    if (!std::isfinite(problem.start[j])) {
      return fmt::format("the start of {} is {}", describe_variable(problem, j), problem.start[j]);
    }
  }
  for (Index j = 0; j < std::ssize(problem.variable_bounds); ++j) {
    if (Fault fault = find_fault(problem.variable_bounds[j])) return describe_variable(problem, j) + " " + *fault;
  }
  for (Index i = 0; i < std::ssize(problem.constraint_bounds); ++i) {
    if (Fault fault = find_fault(problem.constraint_bounds[i])) return describe_constraint(problem, i) + " " + *fault;
  }
  return std::nullopt;
}

/// `ranges` are those of the variables, if the multipliers are theirs. A fixed one's are not read.
Fault check_multipliers(std::string_view field, const std::vector<double>& values, std::string_view kind,
                        Index expected, std::span<const Bounds> ranges = {}) {
  if (Fault fault = check_length(field, std::ssize(values), kind, expected)) return fault;
  for (Index k = 0; k < std::ssize(values); ++k) {
    if (!std::isfinite(values[k]) && (ranges.empty() || ranges[k].lower != ranges[k].upper))
      return fmt::format("entry {} of {} is {}", k, field, values[k]);
  }
  return std::nullopt;
}

Fault check_scales(std::string_view field, const std::vector<double>& factors, std::string_view kind, Index expected) {
  if (Fault fault = check_length(field, std::ssize(factors), kind, expected)) return fault;
  for (Index k = 0; k < std::ssize(factors); ++k) {
    if (!is_scale(factors[k])) return fmt::format("entry {} of {} is {}, {}", k, field, factors[k], scale_rule);
  }
  return std::nullopt;
}

Fault check_indices(std::string_view field, const std::vector<Entry>& pattern, Index rows, Index columns) {
  for (Index k = 0; k < std::ssize(pattern); ++k) {
    const auto [row, column] = pattern[k];
    if (row >= 0 && row < rows && column >= 0 && column < columns) continue;
    return fmt::format("entry {} of {} is ({}, {}), outside the {} x {} matrix; indices start at 0", k, field, row,
                       column, rows, columns);
  }
  return std::nullopt;
}

/// A pair given in both triangles would count twice, which is never what was meant.
Fault check_one_triangle(const std::vector<Entry>& pattern) {
  if (std::none_of(pattern.begin(), pattern.end(), [](const Entry& e) { return e.row < e.column; }))
    return std::nullopt;
  std::vector<std::pair<Index, Index>> below;
  for (const auto [row, column] : pattern) {
    if (row > column) below.emplace_back(row, column);
  }
  std::sort(below.begin(), below.end());
  for (Index k = 0; k < std::ssize(pattern); ++k) {
    const auto [row, column] = pattern[k];
    if (row >= column || !std::binary_search(below.begin(), below.end(), std::pair(column, row))) continue;
    return fmt::format("entry {} of hessian.pattern is ({}, {}), and ({}, {}) is there too; give one triangle only", k,
                       row, column, column, row);
  }
  return std::nullopt;
}

}  // namespace

std::optional<std::string> find_fault(const Problem& problem) {
  const Index n = std::ssize(problem.start);
  const Index m = std::ssize(problem.constraint_bounds);
  if (Fault fault = check_sizes(problem)) return fault;
  if (Fault fault = check_values(problem)) return fault;
  const Multipliers& warm = problem.start_multipliers;
  if (Fault fault = check_multipliers("start_multipliers.y", warm.y, "constraints", m)) return fault;
  if (Fault fault = check_multipliers("start_multipliers.zl", warm.zl, "variables", n, problem.variable_bounds))
    return fault;
  if (Fault fault = check_multipliers("start_multipliers.zu", warm.zu, "variables", n, problem.variable_bounds))
    return fault;
  const Scales& scales = problem.scales;
  if (!is_scale(scales.objective)) return fmt::format("scales.objective is {}, {}", scales.objective, scale_rule);
  if (Fault fault = check_scales("scales.variables", scales.variables, "variables", n)) return fault;
  if (Fault fault = check_scales("scales.constraints", scales.constraints, "constraints", m)) return fault;
  if (Fault fault = check_indices("jacobian.pattern", problem.jacobian.pattern, m, n)) return fault;
  if (Fault fault = check_indices("hessian.pattern", problem.hessian.pattern, n, n)) return fault;
  if (Fault fault = check_one_triangle(problem.hessian.pattern)) return fault;
  return check_callbacks(problem);
}

std::optional<std::string> find_oversight(const Problem& problem) {
  if (!problem.constraints || !problem.constraint_bounds.empty()) return std::nullopt;
  if (problem.constraints.target<NoConstraints>() != nullptr) return std::nullopt;
  return "the constraints callback is ignored, because constraint_bounds is empty";
}

}  // namespace eipa
