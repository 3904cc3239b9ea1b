#pragma once

#include <optional>

#include "mpi/crew.hpp"
#include "step/paired_matrix.hpp"

namespace eipa::mpi {

/// The KKT factor on MUMPS, spread over the ranks. It pivots, but is far slower where it must, so it too gets the
/// pairs.
class DistributedFactor final : public KktFactor {
 public:
  /// Orders the matrix, on this rank alone.
  DistributedFactor(const ScaledSystem& system, Context& context, Crew& crew);
  ~DistributedFactor() override { DistributedFactor::release(); }

  [[nodiscard]] FactorCost cost() const override { return cost_; }
  /// Pivots more carefully, while it can.
  bool renew() override;
  void reset() override { dependence_ = 0; }
  /// MUMPS frees a factor only with its instance. The order stays.
  void release() override;
  void solve_in_place(Vector& b) override;

 private:
  bool compute(Shifts shift) override;

  Context& context_;
  Crew& crew_;
  PairedMatrix matrix_;
  Structure structure_;
  FactorCost cost_;
  std::optional<int> handle_;   // the crew's number for the matrix
  std::size_t dependence_ = 0;  // how often the constraints have proved dependent
  std::size_t caution_ = 0;     // how often the solves have proved poor
};

}  // namespace eipa::mpi
