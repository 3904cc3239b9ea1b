#pragma once

#include <memory>
#include <vector>

#include "linalg/sparse_ldl.hpp"
#include "step/condensation.hpp"

namespace eipa {

/// K in a form that has good 1 x 1 pivots.
///
/// K's zero block calls for 2 x 2 pivots. So each constraint is paired with a variable, and a multiple of its row and
/// column is added to the variable's: H becomes H + AT' + TA'. That changes neither the inertia nor the solution, but
/// the variable and then the constraint now make two good 1 x 1 pivots.
class PairedMatrix {
 public:
  explicit PairedMatrix(const ScaledSystem& system) : system_(system), condensation_(system) {}

  /// Pairs by the current values. Returns the analysis of the pattern that results.
  std::unique_ptr<SparseLdl> analyze(Context& context);
  /// Its lower triangle, and where `fill` writes each entry. A factor may move the slots to its own layout.
  /// Some are -1.
  [[nodiscard]] Assembly& assembly() { return assembly_; }

  [[nodiscard]] const Condensation& condensation() const { return condensation_; }

  void fill(KktFactor::Shifts shift, const Regularization& regularization, Vector& values);

  /// A solve with K is `transform`, a solve with this matrix, and `transform_back`.
  void transform(Vector& b) const;
  void transform_back(Vector& solution) const;

 private:
  [[nodiscard]] Assembly assemble_with(const std::vector<int>& paired) const;

  const ScaledSystem& system_;
  Condensation condensation_;
  std::vector<int> paired_;    // for each constraint, its entry of A with the variable, or -1
  std::vector<int> partners_;  // that variable, or -1 if there is none or the constraint is condensed
  Assembly assembly_;          // of H's entries, A's, AT's, the constraints' diagonal and the condensed blocks
  Vector multiples_;           // the entries of T
};

}  // namespace eipa
