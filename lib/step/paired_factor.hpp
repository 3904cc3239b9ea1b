#pragma once

#include <memory>
#include <vector>

#include "linalg/sparse_ldl.hpp"
#include "step/paired_matrix.hpp"

namespace eipa {

/// The KKT factor on CHOLMOD, which does not pivot, and so relies on PairedMatrix. Only a constraint that still has no
/// good pivot is regularised. Regularising all would blur the smooth modes of a finely discretised problem.
class PairedFactor final : public KktFactor {
 public:
  /// Pairs by the current values, orders the matrix and predicts the costs.
  PairedFactor(const ScaledSystem& system, Context& context);

  [[nodiscard]] FactorCost cost() const override {
    const FactorCost more = matrix_.condensation().cost();
    return {ldl_->factorization_cost() + more.factorization, ldl_->solve_cost() + more.solve, ldl_->ordering_cost()};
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
  void solve_first_block(Vector& b) override {
    matrix_.condensation().empty() ? ldl_->solve_in_place(b) : solve_in_place(b);
  }
  bool regularize_small_pivots();

  Context& context_;
  PairedMatrix matrix_;
  std::unique_ptr<SparseLdl> ldl_;
  std::vector<unsigned char> dependence_;  // how often each constraint's pivot has failed
  int factorizations_ = 0;                 // since the analysis
  int analyses_ = 0;
};

}  // namespace eipa
