#pragma once

#include <memory>
#include <vector>

#include "linalg/sparse_ldl.hpp"
#include "step/kkt_factor.hpp"

namespace eipa {

/// The KKT factor on CHOLMOD, which does not pivot.
///
/// K's zero block calls for 2 x 2 pivots, which CHOLMOD lacks. So each constraint is paired with a variable, and a
/// multiple of its row and column is added to the variable's: H becomes H + AT' + TA'. That changes neither the inertia
/// nor the solution, but the variable and then the constraint now make two good 1 x 1 pivots. Only a constraint that
/// still has none is regularised. Regularising all would blur the smooth modes of a finely discretised problem.
class PairedFactor final : public KktFactor {
 public:
  /// Pairs by the current values, orders the matrix and predicts the costs.
  PairedFactor(const ScaledSystem& system, Context& context);

  [[nodiscard]] FactorCost cost() const override {
    return {ldl_->factorization_cost(), ldl_->solve_cost(), ldl_->ordering_cost()};
  }
  /// Pairs anew, unless it is too soon for that.
  bool renew() override;
  void reset() override { dependence_.assign(dependence_.size(), 0); }
  void release() override {
    invalidate();
    ldl_->release();
  }
  void solve_in_place(Vector& b) override;

 private:
  void analyze();
  bool compute(Shifts shift) override;
  void solve_first_block(Vector& b) override { ldl_->solve_in_place(b); }
  void fill(Shifts shift);
  bool regularize_small_pivots();

  Context& context_;
  std::vector<int> paired_;  // for each constraint, its entry of A with the variable, or -1
  Assembly assembly_;        // of the entries in the order in which `fill` visits them
  std::unique_ptr<SparseLdl> ldl_;
  std::vector<unsigned char> dependence_;  // how often each constraint's pivot has failed
  Vector multiples_;                       // the entries of T
  int factorizations_ = 0;                 // since the analysis
  int analyses_ = 0;
};

}  // namespace eipa
