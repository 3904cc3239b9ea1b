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

}  // namespace

Assembly PairedMatrix::assemble_with(const std::vector<int>& paired) const {
  const Pattern& hessian = system_.hessian_pattern;
  const Pattern& a = system_.jacobian_pattern;
  std::vector<Position> positions;
  positions.reserve(static_cast<std::size_t>(most_entries(hessian, a)));
  for (int j = 0; j < hessian.columns; ++j) {
    for (int k = hessian.start[j]; k < hessian.start[j + 1]; ++k) positions.push_back({hessian.row[k], j});
  }
  for (int j = 0; j < a.columns; ++j) {
    const int row = condensation_.has(j) ? -1 : a.rows + j;
    for (int k = a.start[j]; k < a.start[j + 1]; ++k) positions.push_back({row, a.row[k]});
  }
  for (int j = 0; j < a.columns; ++j) {
    const int partner = paired[j] < 0 || condensation_.has(j) ? -1 : a.row[paired[j]];
    for (int k = a.start[j]; k < a.start[j + 1]; ++k)
      positions.push_back({partner < 0 ? -1 : std::max(a.row[k], partner), std::min(a.row[k], partner)});
  }
  for (int j = 0; j < a.columns; ++j) positions.push_back({a.rows + j, a.rows + j});
  condensation_.add_positions(positions);
  return assemble(a.rows + a.columns, a.rows + a.columns, positions);
}

std::unique_ptr<SparseLdl> PairedMatrix::analyze(Context& context) {
  const Pattern& a = system_.jacobian_pattern;
  context.scratch.free_spares();  // an analysis would else set the peak of the memory
  require_room_to_assemble(system_.hessian_pattern, a);
  multiples_.setZero(a.columns);

  // A second analysis answers poor solves, which the huge weights of active inequalities may have caused.
  condensation_.choose(paired_.empty() ? 0 : strong_if_private);
  paired_ = pair_constraints_with_variables(system_, condensation_.slacks());
  partners_.assign(a.columns, -1);
  NodePairs pairs;
  pairs.reserve(a.columns);
  for (int j = 0; j < a.columns; ++j) {
    if (paired_[j] >= 0 && !condensation_.has(j)) pairs.emplace_back(partners_[j] = a.row[paired_[j]], a.rows + j);
  }
  assembly_ = assemble_with(paired_);
  auto with_pairs = std::make_unique<SparseLdl>(assembly_.pattern, context.team, pairs);
  if (pairs.empty() || with_pairs->factorization_cost() < 300.0 * assembly_.pattern.entries()) return with_pairs;

  std::vector<int> unpaired = paired_;
  for (const auto& [variable, node] : pairs) unpaired[node - a.rows] = -1;
  Assembly plain = assemble_with(unpaired);
  auto without = std::make_unique<SparseLdl>(plain.pattern, context.team);
  if (pairing_price_limit * without->factorization_cost() > with_pairs->factorization_cost()) return with_pairs;
  paired_ = std::move(unpaired);
  partners_.assign(a.columns, -1);
  assembly_ = std::move(plain);
  return without;
}

void PairedMatrix::fill(KktFactor::Shifts shift, const Regularization& regularization, Vector& values) {
  const Pattern& hessian = system_.hessian_pattern;
  const Pattern& a = system_.jacobian_pattern;
  const int* of_hessian = assembly_.slot.data();
  const int* of_a = of_hessian + hessian.entries();
  const int* of_pairs = of_a + a.entries();
  const int* of_diagonal = of_pairs + a.entries();
  Team& team = system_.team;
  set_zero(team, values, values.size());
  for_blocks(team, hessian.column_blocks(), [&](Block block) {
    for (int i = block.begin; i < block.end; ++i) {
      const int first = hessian.start[i];
      values[of_hessian[first]] =
          system_.hessian[first] + (shift.metric * system_.metric[i] + shift.identity + primal_regularization);
      for (int k = first + 1; k < hessian.start[i + 1]; ++k) values[of_hessian[k]] = system_.hessian[k];
    }
  });
  // Two constraints meet at an entry of AT' + TA' only if one adds to its partner's column, and one to its row.
  for_blocks(team, a.column_blocks(), [&](Block block) {
    for (int j = block.begin; j < block.end; ++j) {
      const int own = paired_[j];
      if (condensation_.has(j)) {
        values[of_hessian[hessian.start[a.row[own]]]] = 1;
        values[of_diagonal[j]] = -1;
        continue;
      }
      const double strength = own >= 0 ? system_.jacobian[own] : 0;
      values[of_diagonal[j]] = -regularization(j, strength);
      for (int k = a.start[j]; k < a.start[j + 1]; ++k) values[of_a[k]] = system_.jacobian[k];
      if (own < 0) continue;
      // In proportion, since a weak pair would only spread the constraint's larger entries over H.
      const double multiple = multiples_[j] = pairing_multiple * strength;
      values[of_pairs[own]] += 2 * multiple * strength;
      for (int k = own + 1; k < a.start[j + 1]; ++k) values[of_pairs[k]] += multiple * system_.jacobian[k];
    }
  });
  for_blocks(team, a.column_blocks(), [&](Block block) {
    for (int j = block.begin; j < block.end; ++j) {
      if (partners_[j] < 0) continue;
      for (int k = a.start[j]; k < paired_[j]; ++k) values[of_pairs[k]] += multiples_[j] * system_.jacobian[k];
    }
  });
  condensation_.fill({shift.metric, shift.identity + primal_regularization}, regularization, of_diagonal + a.columns,
                     values);
}

void PairedMatrix::transform(Vector& b) const {
  const int n = system_.variables();
  condensation_.reduce(b);
  for_blocks(system_.team, system_.constraints(), [&](Block block) {
    for (int j = block.begin; j < block.end; ++j) {
      if (partners_[j] >= 0) b[partners_[j]] += multiples_[j] * b[n + j];
    }
  });
}

void PairedMatrix::transform_back(Vector& solution) const {
  const int n = system_.variables();
  for_blocks(system_.team, system_.constraints(), [&](Block block) {
    for (int j = block.begin; j < block.end; ++j) {
      if (partners_[j] >= 0) solution[n + j] += multiples_[j] * solution[partners_[j]];
    }
  });
  condensation_.recover(solution);
}

}  // namespace eipa
