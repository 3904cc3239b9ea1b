#include "step/paired_factor.hpp"

#include <algorithm>
#include <array>

namespace eipa {
namespace {

// H has a norm near 1 and A has unit columns, so these are relative.
/// What is subtracted from a constraint's diagonal: next to nothing, and then more each time its pivot fails.
constexpr std::array regularizations{1e-18, 1e-11, 1e-9, 1e-7};
constexpr double least_pivot = 1e-13;

}  // namespace

PairedFactor::PairedFactor(const ScaledSystem& system, Context& context)
    : KktFactor(system), context_(context), matrix_(system) {
  analyze();
}

void PairedFactor::analyze() {
  const Stopwatch::Scope scope(context_.stopwatch, Phase::analysis);
  ldl_.reset();
  invalidate();
  factorizations_ = 0;
  ++analyses_;
  dependence_.assign(system().constraints(), 0);
  ldl_ = matrix_.analyze(context_);
}

bool PairedFactor::renew() {
  if (system().constraints() == 0 || factorizations_ < 4 * analyses_) return false;
  analyze();
  return true;
}

bool PairedFactor::compute(Shifts shift) {
  if (!ldl_->is_allocated()) {
    const Stopwatch::Scope scope(context_.stopwatch, Phase::analysis);
    context_.scratch.free_spares();
    Assembly& assembly = matrix_.assembly();
    const std::vector<int> slots = ldl_->allocate(assembly.pattern);
    for (int& slot : assembly.slot) slot = slot < 0 ? -1 : slots[slot];
    assembly.pattern = {};
  }
  const Stopwatch::Scope scope(context_.stopwatch, Phase::cholmod);
  // A wrong inertia of a convex problem is rounding error, which no shift should answer for.
  const auto negative_pivots = system().convexity == Convexity::ignore || system().is_convex
                                   ? std::nullopt
                                   : std::optional(system().constraints());
  const auto regularization = [this](int constraint, double strength) {
    return regularizations[std::max<int>(dependence_[constraint], strength * strength > regularizations[1] ? 0 : 1)];
  };
  bool is_definite = false;
  for (int pass = 0; pass == 0 || (pass < 4 && !context_.interruption.is_due() && regularize_small_pivots()); ++pass) {
    ++context_.counts.cholmod_factorizations;
    ++factorizations_;
    matrix_.fill(shift, regularization, ldl_->values());
    is_definite = ldl_->factorize(negative_pivots);
  }
  return is_definite;
}

/// A dependent constraint's pivot is rounding error, with any sign. True if it found a new one.
bool PairedFactor::regularize_small_pivots() {
  bool found = false;
  for (const int node : ldl_->pivots_between(-least_pivot, system().is_convex ? 1e-6 : least_pivot)) {
    if (node < system().variables() || dependence_[node - system().variables()] + 1 == std::ssize(regularizations))
      continue;
    ++dependence_[node - system().variables()];
    found = true;
  }
  return found;
}

void PairedFactor::solve_in_place(Vector& b) {
  matrix_.transform(b);
  ldl_->solve_in_place(b);
  matrix_.transform_back(b);
}

}  // namespace eipa
