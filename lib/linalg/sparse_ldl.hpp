#pragma once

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
  using Pairs = std::vector<std::pair<int, int>>;

  /// The second node of each pair is eliminated right after the first. Nested dissection is slow to compute,
  /// so a caller that only wants a rough cost can forbid it.
  SparseLdl(const Pattern& lower, Team& team, const Pairs& pairs = {}, bool may_dissect = true);

  /// Rough times in nanoseconds. Only their ratios to other predictions matter.
  [[nodiscard]] double factorization_cost() const { return factorization_cost_; }
  [[nodiscard]] double solve_cost() const { return solve_cost_; }
  [[nodiscard]] bool is_supernodal() const { return is_supernodal_; }

  /// Allocates the matrix, and returns where in `values()` each entry of the pattern belongs. Throws TooLarge if the
  /// factor would not fit.
  std::vector<int> allocate(const Pattern& lower);
  [[nodiscard]] bool is_allocated() const { return kernel_.has_value(); }
  /// To be zeroed and filled before each factorisation.
  [[nodiscard]] Vector& values();

  /// True if it went through with exactly this many negative pivots, if that matters.
  bool factorize(std::optional<int> negative_pivots);
  /// The nodes whose pivots lay in this range, as far as the last factorisation got.
  [[nodiscard]] std::vector<int> pivots_between(double low, double high) const;
  void solve_in_place(Vector& b);

 private:
  Team& team_;
  EliminationTree tree_;  // until it is allocated
  double entries_ = 0;    // of the factor
  bool is_supernodal_ = false;
  double factorization_cost_ = 0;
  double solve_cost_ = 0;
  Vector pivots_;
  std::optional<std::variant<SimplicialLdl, SupernodalLdl>> kernel_;
};

}  // namespace eipa
