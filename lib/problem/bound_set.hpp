#pragma once

#include <algorithm>
#include <vector>

#include "base/vector.hpp"

namespace eipa {

/// The linear term, in units of the barrier parameter, that keeps the barrier from driving a variable with one bound to
/// infinity.
inline constexpr double barrier_damping = 1e-5;

/// The finite bounds, lower and upper alike, as the inequalities distance = B x - b > 0. Each row of B has one entry,
/// 1 for a lower bound and -1 for an upper. Distances and bound multipliers are vectors over this set.
class BoundSet {
 public:
  BoundSet() = default;
  BoundSet(const Vector& lower, const Vector& upper, Team& team, double damping = barrier_damping);

  [[nodiscard]] int size() const { return static_cast<int>(variable_.size()); }
  [[nodiscard]] bool empty() const { return variable_.empty(); }
  [[nodiscard]] int variable(int bound) const { return variable_[bound]; }
  [[nodiscard]] bool is_lower(int bound) const { return sign_[bound] > 0; }
  [[nodiscard]] double damping() const { return damping_; }
  /// For a bound whose variable has no other, the weight of the damping. It is at least 1, and 0 for the other bounds.
  [[nodiscard]] const Vector& damping_weights() const { return damping_weights_; }
  /// Sets those weights from the factors by which the variables' units have grown.
  void weigh(const Vector& growth);

  /// The first bound of this variable or of a later one.
  [[nodiscard]] int first_from(int variable) const {
    return static_cast<int>(std::ranges::lower_bound(variable_, variable) - variable_.begin());
  }
  /// The bounds of a block of the variables.
  [[nodiscard]] Block of(Block variables) const {
    const auto first = [&](std::size_t index) { return first_of_block_[std::min(index, first_of_block_.size() - 1)]; };
    return {first(variables.begin / block_length), first(variables.begin / block_length + 1)};
  }
  /// Calls `pass` with those of each block.
  void for_parts(const auto& pass) const {
    if (!empty()) for_blocks(*team_, variables_, [&](Block variables) { pass(of(variables)); });
  }

  void distances(const Vector& x, Vector& distance) const;
  // Each of the next is there for all the bounds, and for a part of them.
  /// out = B v.
  void multiply(const Vector& v, Vector& out) const;
  void multiply(const Vector& v, Vector& out, Block part) const {
    for (int b = part.begin; b < part.end; ++b) out[b] = sign_[b] * v[variable_[b]];
  }
  /// out += diag(weights) B v. This and the next take an expression, so that it needs no vector of its own.
  void add_weighted_product(const auto& weights, const auto& v, Vector& out, Block part) const {
    for (int b = part.begin; b < part.end; ++b) out[b] += weights[b] * (sign_[b] * v[variable_[b]]);
  }
  /// out -= B'z.
  void subtract_transposed(const auto& z, Vector& out) const {
    for_parts([&](Block part) { subtract_transposed(z, out, part); });
  }
  void subtract_transposed(const auto& z, Vector& out, Block part) const {
    for (int b = part.begin; b < part.end; ++b) out[variable_[b]] -= sign_[b] * z[b];
  }
  /// diagonal += the diagonal of B' diag(weights) B.
  void add_to_diagonal(const Vector& weights, Vector& diagonal) const;
  void add_to_diagonal(const Vector& weights, Vector& diagonal, Block part) const {
    for (int b = part.begin; b < part.end; ++b) diagonal[variable_[b]] += weights[b];
  }

  /// The longest step, up to 1, that leaves at least the fraction 1 - tau of each distance, or of each multiplier.
  [[nodiscard]] double step_to_boundary(const Vector& values, const Vector& steps, double tau) const;
  /// -Σ log(distance), with the damping of variables that have one bound, and its derivative along a step.
  [[nodiscard]] double barrier_term(const Vector& distance) const;
  [[nodiscard]] double barrier_slope(const Vector& distance, const Vector& step) const;

  /// Shortens each entry of a step that would cover more than this share of a distance. Returns how many it did.
  int clip(const Vector& distance, double share, Vector& step) const;
  /// Brings x and the distances, which took the same step, back into agreement. Close to a large bound x cannot
  /// resolve the distance, so there the distance leads and x is rounded to it, never past the bound.
  void reconcile(Vector& x, Vector& distance, Block part) const;

 private:
  Team* team_ = nullptr;
  int variables_ = 0;
  std::vector<int> first_of_block_{0};
  std::vector<int> variable_;
  std::vector<signed char> sign_;
  Vector value_;
  Vector damping_weights_;
  double damping_ = 0;
};

}  // namespace eipa
