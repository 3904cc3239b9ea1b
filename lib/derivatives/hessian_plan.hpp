#pragma once

#include <optional>
#include <string>

#include "eipa/options.hpp"

namespace eipa {

/// How a solve gets its Hessian.
struct HessianPlan {
  HessianSource source = HessianSource::matrix;  ///< Never `automatic`.
  bool is_written_out = false;  ///< An operator is applied to each unit vector, to give a dense matrix.
  bool is_colored = false;      ///< The entries of the user's pattern come from differences.

  /// The matrix has the entries of the user's pattern.
  [[nodiscard]] bool has_pattern() const { return source == HessianSource::matrix || is_colored; }
  [[nodiscard]] bool is_operator() const { return !has_pattern() && !is_written_out; }
  bool operator==(const HessianPlan&) const = default;
};

HessianPlan plan_hessian(const Problem& problem, const Options& options);
/// What keeps the problem's callbacks and the options from going together.
std::optional<std::string> find_hessian_fault(const Problem& problem, const Options& options);

}  // namespace eipa
