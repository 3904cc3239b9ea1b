#pragma once

#include <functional>
#include <memory>
#include <vector>

#include "linalg/sparse_ldl.hpp"
#include "step/kkt_factor.hpp"

namespace eipa {

/// K in a form that has good 1 x 1 pivots.
///
/// K's zero block calls for 2 x 2 pivots. So each constraint is paired with a variable, and a multiple of its row and
/// column is added to the variable's: H becomes H + AT' + TA'. That changes neither the inertia nor the solution, but
/// the variable and then the constraint now make two good 1 x 1 pivots.
class PairedMatrix {
 public:
  explicit PairedMatrix(const ScaledSystem& system) : system_(system) {}

  /// Pairs by the current values. Returns the analysis of the pattern that results.
  std::unique_ptr<SparseLdl> analyze(Context& context);
  /// Its lower triangle, and where `fill` writes each entry. A factor may move the slots to its own layout.
  [[nodiscard]] Assembly& assembly() { return assembly_; }

  /// What to subtract from a constraint's diagonal, given its entry with its variable, which is 0 if it has none.
  using Regularization = std::function<double(int constraint, double strength)>;
  void fill(KktFactor::Shifts shift, const Regularization& regularization, Vector& values);

  /// A solve with K is `transform`, a solve with this matrix, and `transform_back`.
  void transform(Vector& b) const;
  void transform_back(Vector& solution) const;

 private:
  const ScaledSystem& system_;
  std::vector<int> paired_;  // for each constraint, its entry of A with the variable, or -1
  Assembly assembly_;        // of the entries in the order in which `fill` visits them
  Vector multiples_;         // the entries of T
};

}  // namespace eipa
