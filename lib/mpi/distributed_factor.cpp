#include "mpi/distributed_factor.hpp"

#include <array>

#include "linalg/capacity.hpp"
#include "linalg/sparse_ldl.hpp"
#include "step/pairing.hpp"

namespace eipa::mpi {
namespace {

// H has a norm near 1 and A has unit columns, so these are relative.
constexpr double primal_regularization = 1e-12;
/// What is subtracted from the constraints' diagonal: nothing, and then more each time that the matrix is singular.
constexpr std::array regularizations{0.0, 1e-11, 1e-9, 1e-7};
/// A low threshold delays few pivots, and refinement mostly makes up for it.
constexpr std::array pivot_thresholds{1e-6, 1e-4, 1e-2};

std::vector<Position> positions_of(const ScaledSystem& system) {
  const Pattern& hessian = system.hessian_pattern;
  const Pattern& a = system.jacobian_pattern;
  std::vector<Position> positions;
  positions.reserve(checked_count(static_cast<double>(hessian.entries()) + a.entries() + a.columns, "the KKT matrix"));
  for (int j = 0; j < hessian.columns; ++j) {
    for (int k = hessian.start[j]; k < hessian.start[j + 1]; ++k) positions.push_back({hessian.row[k], j});
  }
  for (int j = 0; j < a.columns; ++j) {
    for (int k = a.start[j]; k < a.start[j + 1]; ++k) positions.push_back({a.rows + j, a.row[k]});
  }
  for (int j = 0; j < a.columns; ++j) positions.push_back({a.rows + j, a.rows + j});
  return positions;
}

/// A constraint that follows one of its variables has a pivot at hand, so that MUMPS need not delay it far.
NodePairs pairs_of(const ScaledSystem& system) {
  const Pattern& a = system.jacobian_pattern;
  const std::vector<int> paired = pair_constraints_with_variables(system);
  NodePairs pairs;
  for (int j = 0; j < a.columns; ++j) {
    if (paired[j] >= 0) pairs.emplace_back(a.row[paired[j]], a.rows + j);
  }
  return pairs;
}

}  // namespace

DistributedFactor::DistributedFactor(const ScaledSystem& system, Context& context, Crew& crew)
    : KktFactor(system), context_(context), crew_(crew) {
  const Stopwatch::Scope scope(context.stopwatch, Phase::analysis);
  context.scratch.free_spares();
  const int unknowns = system.variables() + system.constraints();
  const std::vector<Position> positions = positions_of(system);
  structure_.rows.reserve(positions.size());
  structure_.columns.reserve(positions.size());
  for (const auto [row, column] : positions) {
    structure_.rows.push_back(row + 1);
    structure_.columns.push_back(column + 1);
  }

  // Debian's MUMPS has no good ordering for meshes, so it gets the one that we would use ourselves.
  const Pattern lower = assemble(unknowns, unknowns, positions).pattern;
  SparseLdl ldl(lower, context.team, pairs_of(system));
  const std::vector<int>& order = ldl.complete_order(lower);
  structure_.place.resize(unknowns);
  for (int k = 0; k < unknowns; ++k) structure_.place[order[k]] = k + 1;
  cost_ = {ldl.factorization_cost(), ldl.solve_cost()};
}

bool DistributedFactor::renew() {
  if (caution_ + 1 == pivot_thresholds.size()) return false;
  ++caution_;
  invalidate();
  return true;
}

void DistributedFactor::release() {
  invalidate();
  if (matrix_) crew_.discard(*matrix_);
  matrix_.reset();
}

bool DistributedFactor::compute(Shifts shift) {
  if (structure_.place.empty()) return true;
  if (!matrix_) {
    const Stopwatch::Scope scope(context_.stopwatch, Phase::analysis);
    matrix_ = crew_.analyze(structure_);
  }
  const Stopwatch::Scope scope(context_.stopwatch, Phase::cholmod);
  // A wrong inertia of a convex problem is rounding error, which no shift should answer for.
  const bool needs_inertia = system().convexity != Convexity::ignore && !system().is_convex;
  const int m = system().constraints();
  Vector values;
  for (;; ++dependence_) {
    fill(shift, values);
    if (!all_finite(values)) return false;  // MUMPS would crash.
    ++context_.counts.cholmod_factorizations;
    const Mumps::Counts counts =
        crew_.factorize(*matrix_, {values.data(), static_cast<std::size_t>(values.size())}, pivot_thresholds[caution_]);
    if (needs_inertia && counts.negative_pivots > m) return false;
    // A dependent constraint's null pivot could hide a negative one of H's.
    const bool is_deficient = counts.negative_pivots < m || (counts.null_pivots > 0 && dependence_ == 0);
    if (!is_deficient || dependence_ + 1 == regularizations.size())
      return counts.entries > 0 && (!is_deficient || !needs_inertia);
  }
}

void DistributedFactor::fill(Shifts shift, Vector& values) const {
  const ScaledSystem& k = system();
  values.resize(std::ssize(structure_.rows));
  values << k.hessian, k.jacobian, Vector::Constant(k.constraints(), -regularizations[dependence_]);
  for (int i = 0; i < k.variables(); ++i)
    values[k.hessian_pattern.start[i]] += shift.metric * k.metric[i] + shift.identity + primal_regularization;
}

void DistributedFactor::solve_in_place(Vector& b) {
  if (matrix_) crew_.solve_in_place(*matrix_, {b.data(), static_cast<std::size_t>(b.size())});
}

}  // namespace eipa::mpi
