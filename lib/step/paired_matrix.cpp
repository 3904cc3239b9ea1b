#include "step/paired_matrix.hpp"

#include <algorithm>

#include "linalg/capacity.hpp"
#include "step/pairing.hpp"

namespace eipa {
namespace {

constexpr double primal_regularization = 1e-12;  // H has a norm near 1.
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

std::unique_ptr<SparseLdl> PairedMatrix::analyze(Context& context) {
  const Pattern& a = system_.jacobian_pattern;
  context.scratch.free_spares();  // an analysis would else set the peak of the memory
  require_room_to_assemble(system_.hessian_pattern, a);
  multiples_.setZero(a.columns);

  paired_ = pair_constraints_with_variables(system_);
  NodePairs pairs;
  pairs.reserve(a.columns);
  for (int j = 0; j < a.columns; ++j) {
    if (paired_[j] >= 0) pairs.emplace_back(a.row[paired_[j]], a.rows + j);
  }
  assembly_ = assemble_extended(system_.hessian_pattern, a, paired_);
  auto with_pairs = std::make_unique<SparseLdl>(assembly_.pattern, context.team, pairs);
  if (pairs.empty() || with_pairs->factorization_cost() < 300.0 * assembly_.pattern.entries()) return with_pairs;

  std::vector<int> unpaired(a.columns, -1);
  Assembly plain = assemble_extended(system_.hessian_pattern, a, unpaired);
  auto without = std::make_unique<SparseLdl>(plain.pattern, context.team);
  if (pairing_price_limit * without->factorization_cost() > with_pairs->factorization_cost()) return with_pairs;
  paired_ = std::move(unpaired);
  assembly_ = std::move(plain);
  return without;
}

void PairedMatrix::fill(KktFactor::Shifts shift, const Regularization& regularization, Vector& values) {
  const Pattern& a = system_.jacobian_pattern;
  values.setZero();
  const int* slot = assembly_.slot.data();
  for (const double entry : system_.hessian) values[*slot++] = entry;
  for (int i = 0; i < system_.variables(); ++i) {
    values[assembly_.slot[system_.hessian_pattern.start[i]]] +=
        shift.metric * system_.metric[i] + shift.identity + primal_regularization;
  }
  for (int j = 0; j < a.columns; ++j) {
    const int own = paired_[j];
    const double strength = own >= 0 ? system_.jacobian[own] : 0;
    // In proportion, since a weak pair would only spread the constraint's larger entries over H.
    const double multiple = multiples_[j] = pairing_multiple * strength;
    values[*slot++] = -regularization(j, strength);
    for (int k = a.start[j]; k < a.start[j + 1]; ++k) {
      values[*slot++] = system_.jacobian[k];
      if (own >= 0) values[*slot++] += (k == own ? 2 : 1) * multiple * system_.jacobian[k];
    }
  }
}

void PairedMatrix::transform(Vector& b) const {
  const Pattern& a = system_.jacobian_pattern;
  for (int j = 0; j < a.columns; ++j) {
    if (paired_[j] >= 0) b[a.row[paired_[j]]] += multiples_[j] * b[a.rows + j];
  }
}

void PairedMatrix::transform_back(Vector& solution) const {
  const Pattern& a = system_.jacobian_pattern;
  for (int j = 0; j < a.columns; ++j) {
    if (paired_[j] >= 0) solution[a.rows + j] += multiples_[j] * solution[a.row[paired_[j]]];
  }
}

}  // namespace eipa
