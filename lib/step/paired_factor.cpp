#include "step/paired_factor.hpp"

#include <array>
#include <cmath>

#include "linalg/capacity.hpp"
#include "step/pairing.hpp"

namespace eipa {
namespace {

// H has a norm near 1 and A has unit columns, so these are relative.
constexpr double primal_regularization = 1e-12;
/// What is subtracted from a constraint's diagonal: next to nothing, and then more each time its pivot fails.
constexpr std::array regularizations{1e-18, 1e-11, 1e-9, 1e-7};
constexpr double least_pivot = 1e-13;
/// Any number near 1 will do, but a round one would cancel exactly in matrices of small integers.
constexpr double pairing_multiple = 0.7310585786;
/// Pairs constrain the ordering. They are given up where they make the factorisation this many times as costly.
constexpr double pairing_price_limit = 1.7;

/// Pairing adds A's entries to H's block, so they count twice.
double most_entries(const Pattern& hessian, const Pattern& a) {
  return hessian.entries() + 2.0 * a.entries() + a.columns;
}

void require_room_to_assemble(const Pattern& hessian, const Pattern& a) {
  constexpr std::string_view name = "the KKT matrix";
  constexpr double bytes_an_entry = sizeof(Position) + 3 * sizeof(int);
  require_memory(bytes_an_entry * checked_count(most_entries(hessian, a), name), name);
}

Assembly assemble_extended(const Pattern& hessian, const Pattern& a, const std::vector<int>& paired) {
  std::vector<Position> positions;
  positions.reserve(static_cast<std::size_t>(most_entries(hessian, a)));
  for (int j = 0; j < hessian.columns; ++j) {
    for (int k = hessian.start[j]; k < hessian.start[j + 1]; ++k) positions.push_back({hessian.row[k], j});
  }
  for (int j = 0; j < a.columns; ++j) {
    positions.push_back({a.rows + j, a.rows + j});
    for (int k = a.start[j]; k < a.start[j + 1]; ++k) {
      positions.push_back({a.rows + j, a.row[k]});
      if (paired[j] >= 0)
        positions.push_back({std::max(a.row[k], a.row[paired[j]]), std::min(a.row[k], a.row[paired[j]])});
    }
  }
  return assemble(a.rows + a.columns, a.rows + a.columns, positions);
}

}  // namespace

PairedFactor::PairedFactor(const ScaledSystem& system, Context& context) : KktFactor(system), context_(context) {
  analyze();
}

void PairedFactor::analyze() {
  const Stopwatch::Scope scope(context_.stopwatch, Phase::analysis);
  const Pattern& a = system().jacobian_pattern;
  ldl_.reset();
  context_.scratch.free_spares();  // an analysis would else set the peak of the memory
  require_room_to_assemble(system().hessian_pattern, a);
  invalidate();
  factorizations_ = 0;
  ++analyses_;
  dependence_.assign(a.columns, 0);
  multiples_.setZero(a.columns);

  paired_ = pair_constraints_with_variables(system());
  NodePairs pairs;
  pairs.reserve(a.columns);
  for (int j = 0; j < a.columns; ++j) {
    if (paired_[j] >= 0) pairs.emplace_back(a.row[paired_[j]], a.rows + j);
  }
  assembly_ = assemble_extended(system().hessian_pattern, a, paired_);
  ldl_ = std::make_unique<SparseLdl>(assembly_.pattern, context_.team, pairs);
  if (pairs.empty() || ldl_->factorization_cost() < 300.0 * assembly_.pattern.entries()) return;

  std::vector<int> unpaired(a.columns, -1);
  Assembly plain = assemble_extended(system().hessian_pattern, a, unpaired);
  auto ldl = std::make_unique<SparseLdl>(plain.pattern, context_.team);
  if (pairing_price_limit * ldl->factorization_cost() > ldl_->factorization_cost()) return;
  paired_ = std::move(unpaired);
  assembly_ = std::move(plain);
  ldl_ = std::move(ldl);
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
    const std::vector<int> slots = ldl_->allocate(assembly_.pattern);
    for (int& slot : assembly_.slot) slot = slots[slot];
    assembly_.pattern = {};
  }
  const Stopwatch::Scope scope(context_.stopwatch, Phase::cholmod);
  // A wrong inertia of a convex problem is rounding error, which no shift should answer for.
  const auto negative_pivots = system().convexity == Convexity::ignore || system().is_convex
                                   ? std::nullopt
                                   : std::optional(system().constraints());
  bool is_definite = false;
  for (int pass = 0; pass == 0 || (pass < 4 && !context_.interruption.is_due() && regularize_small_pivots()); ++pass) {
    ++context_.counts.cholmod_factorizations;
    ++factorizations_;
    fill(shift);
    is_definite = ldl_->factorize(negative_pivots);
  }
  return is_definite;
}

void PairedFactor::fill(Shifts shift) {
  const Pattern& a = system().jacobian_pattern;
  Vector& values = ldl_->values();
  values.setZero();
  const int* slot = assembly_.slot.data();
  for (const double entry : system().hessian) values[*slot++] = entry;
  for (int i = 0; i < system().variables(); ++i) {
    values[assembly_.slot[system().hessian_pattern.start[i]]] +=
        shift.metric * system().metric[i] + shift.identity + primal_regularization;
  }
  for (int j = 0; j < a.columns; ++j) {
    const int own = paired_[j];
    const double strength = own >= 0 ? system().jacobian[own] : 0;
    const int level = std::max<int>(dependence_[j], strength * strength > regularizations[1] ? 0 : 1);
    // In proportion, since a weak pair would only spread the constraint's larger entries over H.
    const double multiple = multiples_[j] = pairing_multiple * strength;
    values[*slot++] = -regularizations[level];
    for (int k = a.start[j]; k < a.start[j + 1]; ++k) {
      values[*slot++] = system().jacobian[k];
      if (own >= 0) values[*slot++] += (k == own ? 2 : 1) * multiple * system().jacobian[k];
    }
  }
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
  const Pattern& a = system().jacobian_pattern;
  for (int j = 0; j < a.columns; ++j) {
    if (paired_[j] >= 0) b[a.row[paired_[j]]] += multiples_[j] * b[a.rows + j];
  }
  ldl_->solve_in_place(b);
  for (int j = 0; j < a.columns; ++j) {
    if (paired_[j] >= 0) b[a.rows + j] += multiples_[j] * b[a.row[paired_[j]]];
  }
}

}  // namespace eipa
