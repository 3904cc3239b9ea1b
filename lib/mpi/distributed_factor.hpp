#pragma once

#include <optional>

#include "mpi/crew.hpp"
#include "step/kkt_factor.hpp"

namespace eipa::mpi {

/// The KKT factor on MUMPS, spread over the ranks. It pivots, so K needs no pairs added as PairedFactor's does.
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
  void fill(Shifts shift, Vector& values) const;

  Context& context_;
  Crew& crew_;
  Structure structure_;  // with the entries in the order in which `fill` visits them
  FactorCost cost_;
  std::optional<int> matrix_;   // the crew's number for it
  std::size_t dependence_ = 0;  // how often the constraints have proved dependent
  std::size_t caution_ = 0;     // how often the solves have proved poor
};

}  // namespace eipa::mpi
