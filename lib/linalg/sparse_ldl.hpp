#pragma once

#include <limits>
#include <optional>
#include <variant>
#include <vector>

#include "linalg/simplicial_ldl.hpp"
#include "linalg/sparse.hpp"
#include "linalg/supernodal_ldl.hpp"

namespace eipa {

/// The owner of CHOLMOD: LDL' factorisations, without pivoting, of symmetric matrices with one pattern.
/// CHOLMOD's analysis chooses the ordering, and a simplicial or a supernodal factor, by their predicted cost.
class SparseLdl {
 public:
  SparseLdl(const Pattern& lower, Team& team, NodePairs pairs = {});

  /// Rough times in nanoseconds. Only their ratios to other predictions matter.
  [[nodiscard]] double factorization_cost() const { return factorization_cost_; }
  [[nodiscard]] double solve_cost() const { return solve_cost_; }
  /// What `allocate` has yet to spend on the ordering.
  [[nodiscard]] double ordering_cost() const { return ordering_cost_; }
  /// Of the present ordering.
  [[nodiscard]] double flops() const { return flops_; }
  [[nodiscard]] bool is_supernodal() const { return is_supernodal_; }

  /// Tries nested dissection if that should pay, and returns the order of elimination. It is valid until `allocate`.
  const std::vector<int>& complete_order(const Pattern& lower);
  /// Completes the ordering, allocates the matrix, and returns where in `values()` each entry of the pattern belongs.
  /// Throws TooLarge if the factor would not fit.
  std::vector<int> allocate(const Pattern& lower);
  [[nodiscard]] bool is_allocated() const { return kernel_.has_value(); }
  /// Frees the numbers, until `values()` is asked for again.
  void release();
  /// To be zeroed and filled before each factorisation.
  [[nodiscard]] Vector& values();

  /// True if it went through with exactly this many negative pivots, if that matters.
  bool factorize(std::optional<int> negative_pivots);
  /// The nodes whose pivots lay in this range, as far as the last factorisation got.
  [[nodiscard]] std::vector<int> pivots_between(double low, double high) const;
  void solve_in_place(Vector& b);

 private:
  /// Takes it if it needs less than this many times the operations of the present one.
  void try_order(const Pattern& lower, std::vector<int> order, double allowance = 1);
  /// For this share of the present order's operations.
  void set_costs(double share);

  Team& team_;
  double ordering_cost_ = 0;
  double flops_ = std::numeric_limits<double>::infinity();
  NodePairs pairs_;       // until it is allocated
  EliminationTree tree_;  // likewise
  double entries_ = 0;    // of the factor
  bool is_supernodal_ = false;
  double factorization_cost_ = 0;
  double solve_cost_ = 0;
  Vector pivots_;
  std::optional<std::variant<SimplicialLdl, SupernodalLdl>> kernel_;
};

}  // namespace eipa
