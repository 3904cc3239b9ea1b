#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>
#include <vector>

#include "derivatives/hessian_plan.hpp"
#include "eipa/problem.hpp"
#include "linalg/sparse.hpp"
#include "problem/validation.hpp"

namespace eipa {

/// Which of the user's variables and constraints the standard form keeps, and where. Fixed variables and free rows
/// drop out, and each inequality gets a slack. New bounds leave it valid if they select the same.
struct Selection {
  explicit Selection(const Problem& problem);
  bool operator==(const Selection&) const = default;

  std::vector<int> variables;   ///< The user's index of each variable that is kept. The slacks follow these.
  std::vector<int> rows;        ///< The user's index of each row of h.
  std::vector<int> slack_rows;  ///< The row of h of each slack.
};

/// A pattern of the standard form, and where among the user's values each of its entries is.
struct Gathered {
  Gathered() = default;
  /// Only the first `given` positions are the user's.
  Gathered(Assembly assembly, std::size_t given);

  /// Adds each repeat to the first value of its position, and leaves zero in its place.
  void merge_repeats(Vector& user_values) const;
  /// The first of the user's values that matters and is not finite.
  [[nodiscard]] std::optional<int> find_culprit(const Vector& user_values) const;

  Pattern pattern;
  std::vector<int> source;                   ///< -1 where the user has none.
  std::vector<std::pair<int, int>> repeats;  ///< Each with its source.
};

struct Layout : Selection {
  Layout(const Problem& problem, const HessianPlan& hessian_plan);

  /// The fixed variables' part of |J||x| for each row, from the user's Jacobian. A row's rounding grows with it too.
  void sum_fixed_terms(const Problem& problem, const Vector& user_x, const Vector& user_jacobian, Vector& sums) const;

  HessianPlan plan;
  std::vector<std::pair<int, int>> fixed_entries;  ///< Of the user's Jacobian, each with its row of h.
  Gathered jacobian;                               ///< ∇h. A slack's entry is the last of its column.
  Gathered hessian;
};

}  // namespace eipa
