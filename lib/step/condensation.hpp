#pragma once

#include <functional>
#include <vector>

#include "step/kkt_factor.hpp"

namespace eipa {

/// What to subtract from a constraint's diagonal, given its entry with its variable, which is 0 if it has none.
using Regularization = std::function<double(int constraint, double strength)>;

/// Whether the constraints far outnumber the variables that occur more than once, which slacks do not.
bool has_many_inequalities(const ScaledSystem& system);

/// Eliminates inequalities from K by hand, where they far outnumber their variables.
///
/// A constraint with the gradient [a; s] and its slack make the pivot [h s; s -δ], which has one eigenvalue of each
/// sign and adds h / (s² + hδ) · aa' to H. A sparse factor would do the same, but one constraint at a time. Here those
/// on one set of variables are summed into a dense block, by a matrix product if their rows are long.
class Condensation {
 public:
  explicit Condensation(const ScaledSystem& system) : system_(system) {}

  /// Takes constraints with a variable of their own, on which they depend by at least this share of their length.
  void choose(double least_strength);
  [[nodiscard]] bool empty() const { return groups_.empty(); }
  [[nodiscard]] bool has(int constraint) const { return !empty() && slacks_[constraint] >= 0; }
  /// Each constraint's entry of A with its slack, or -1 if it is not condensed. Empty if none is.
  [[nodiscard]] const std::vector<int>& slacks() const { return slacks_; }
  /// Appends the lower triangles of the blocks.
  void add_positions(std::vector<Position>& positions) const;
  [[nodiscard]] FactorCost cost() const;

  /// Adds the blocks to K's values at these slots. Each constraint and its slack remain, but with no entries other
  /// than the pivots -1 and 1, so that the inertia and the numbering are K's.
  void fill(KktFactor::Shifts shift, const Regularization& regularization, const int* slots, Vector& values);
  /// Before and after a solve with those values.
  void reduce(Vector& b) const;
  void recover(Vector& solution) const;

 private:
  struct Row {
    int constraint = 0;
    int own = 0;  ///< Its entry of A with its slack, which is its last.
    // The pivot's inverse is [δ s; s -h] / (s² + hδ).
    double slack_part = 0;
    double mixed_part = 0;
    double weight = 0;
  };
  struct Group {
    std::vector<int> variables;
    std::vector<Row> rows;
    double entries = 0;
    double products = 0;  ///< The sum of the squares of the rows' lengths.

    [[nodiscard]] double dense_flops() const;
    [[nodiscard]] bool has_long_rows() const;
  };

  /// Calls `visit(variable, value)` for the entries of a.
  void for_entries(const Row& row, const auto& visit) const;
  void sum_short_rows(const Group& group, Matrix& block) const;
  void sum_long_rows(const Group& group, Matrix& block) const;

  const ScaledSystem& system_;
  std::vector<Group> groups_;
  std::vector<int> slacks_;
  std::vector<int> place_;  // of each variable in its group
};

}  // namespace eipa
