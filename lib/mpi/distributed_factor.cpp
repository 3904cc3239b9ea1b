#include "mpi/distributed_factor.hpp"

#include <array>
#include <utility>

namespace eipa::mpi {
namespace {

// H has a norm near 1 and A has unit columns, so these are relative.
/// What is subtracted from the constraints' diagonal: nothing, and then more each time that the matrix is singular.
constexpr std::array regularizations{0.0, 1e-11, 1e-9, 1e-7};
/// A low threshold delays few pivots, and refinement mostly makes up for it.
constexpr std::array pivot_thresholds{1e-6, 1e-4, 1e-2};

}  // namespace

DistributedFactor::DistributedFactor(const ScaledSystem& system, Context& context, Crew& crew)
    : KktFactor(system), context_(context), crew_(crew), matrix_(system) {
  const Stopwatch::Scope scope(context.stopwatch, Phase::analysis);
  // Debian's MUMPS has no good ordering for meshes, so it gets the one that we would use ourselves.
  const std::unique_ptr<SparseLdl> ldl = matrix_.analyze(context);
  const Pattern lower = std::exchange(matrix_.assembly().pattern, {});
  const std::vector<int>& order = ldl->complete_order(lower);
  cost_ = {ldl->factorization_cost(), ldl->solve_cost()};

  structure_.place.resize(lower.columns);
  structure_.rows.resize(lower.entries());
  structure_.columns.resize(lower.entries());
  for (int j = 0; j < lower.columns; ++j) {
    structure_.place[order[j]] = j + 1;
    for (int k = lower.start[j]; k < lower.start[j + 1]; ++k) {
      structure_.rows[k] = lower.row[k] + 1;
      structure_.columns[k] = j + 1;
    }
  }
}

bool DistributedFactor::renew() {
  if (caution_ + 1 == pivot_thresholds.size()) return false;
  ++caution_;
  invalidate();
  return true;
}

void DistributedFactor::release() {
  invalidate();
  if (handle_) crew_.discard(*handle_);
  handle_.reset();
}

bool DistributedFactor::compute(Shifts shift) {
  if (structure_.place.empty()) return true;
  if (!handle_) {
    const Stopwatch::Scope scope(context_.stopwatch, Phase::analysis);
    handle_ = crew_.analyze(structure_);
  }
  const Stopwatch::Scope scope(context_.stopwatch, Phase::cholmod);
  // A wrong inertia of a convex problem is rounding error, which no shift should answer for.
  const bool needs_inertia = system().convexity != Convexity::ignore && !system().is_convex;
  const int m = system().constraints();
  Vector values(std::ssize(structure_.rows));
  for (;; ++dependence_) {
    matrix_.fill(
        shift, [this](int /*constraint*/, double /*strength*/) { return regularizations[dependence_]; }, values);
    if (!all_finite(values)) return false;  // MUMPS would crash.
    ++context_.counts.cholmod_factorizations;
    const Mumps::Counts counts =
        crew_.factorize(*handle_, {values.data(), static_cast<std::size_t>(values.size())}, pivot_thresholds[caution_]);
    if (crew_.is_asked_to_stop()) context_.interruption.ask();
    if (needs_inertia && counts.negative_pivots > m) return false;
    // A dependent constraint's null pivot could hide a negative one of H's.
    const bool is_deficient = counts.negative_pivots < m || (counts.null_pivots > 0 && dependence_ == 0);
    if (!is_deficient || dependence_ + 1 == regularizations.size())
      return counts.entries > 0 && (!is_deficient || !needs_inertia);
  }
}

void DistributedFactor::solve_in_place(Vector& b) {
  if (!handle_) return;
  matrix_.transform(b);
  crew_.solve_in_place(*handle_, {b.data(), static_cast<std::size_t>(b.size())});
  matrix_.transform_back(b);
  if (crew_.is_asked_to_stop()) context_.interruption.ask();
}

}  // namespace eipa::mpi
