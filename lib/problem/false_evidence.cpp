#include "problem/false_evidence.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

#include "containers/disjoint_sets.hpp"
#include "problem/optimality.hpp"

namespace eipa {
namespace {

constexpr double dwarfed_share = 1e-6;  // of a move
constexpr double notable_gain = 1e-6;   // of the objective's size
constexpr double notable_share = 1e-3;  // of a row's largest term

/// The length of Newton's step on one variable, up to its bound. Without a curvature it tells nothing, and is 0.
double newton_move(const StandardForm& form, const Iterate& point, int i, double slope, double curvature) {
  const double room = slope > 0 ? point.x[i] - form.lower()[i] : form.upper()[i] - point.x[i];
  return curvature != 0 ? std::min(std::abs(slope / curvature), room) : 0;
}

/// The end of a row's entries, without its slack's.
int end_of_variables(const StandardForm& form, int row) {
  const Pattern& pattern = form.jacobian_pattern();
  int end = pattern.start[row];
  while (end < pattern.start[row + 1] && pattern.row[end] < form.first_slack()) ++end;
  return end;
}

/// Raises `moves` to what each row asks of its variables, if its breach dwarfs all its terms.
void ask_rows(const StandardForm& form, const Iterate& point, const Vector& magnitudes, bool is_warm, Vector& moves) {
  const Pattern& pattern = form.jacobian_pattern();
  for (int row = 0; row < pattern.columns; ++row) {
    const int end = end_of_variables(form, row);
    double terms = 0;
    double steepest = 0;
    for (int k = pattern.start[row]; k < end; ++k) {
      terms += std::abs(point.jacobian[k]) * magnitudes[pattern.row[k]];
      steepest = std::max(steepest, std::abs(point.jacobian[k]));
    }
    if (steepest == 0 || (terms == 0 && !is_warm)) continue;  // a cold start's zeros are just the default
    const auto [lower, upper] = form.row_range(row);
    const double breach = std::max(lower - form.row_value(point, row), form.row_value(point, row) - upper);
    if (terms >= dwarfed_share * breach) continue;
    for (int k = pattern.start[row]; k < end; ++k) {
      if (point.jacobian[k] != 0) moves[pattern.row[k]] = std::max(moves[pattern.row[k]], breach / steepest);
    }
  }
}

/// The same with Newton's step on each variable, if that dwarfs it and no multiplier holds it back.
void ask_objective(StandardForm& form, const Iterate& point, const Vector& magnitudes, Vector& moves) {
  Evidence evidence(form, point);
  evidence.add_objective_curvature(form, point.x);
  for (int i = 0; i < magnitudes.size(); ++i) {
    const double slope = point.gradient[i];
    if (magnitudes[i] == 0 || slope == 0 || point.lagrangian_gradient[i] / slope < 0.5) continue;
    // Without a curvature, the step that would use up the objective stands in.
    const double curvature = evidence.lacks_curvature ? slope * slope / std::abs(point.f)
                                                      : evidence.objective_hessian[form.hessian_pattern().start[i]];
    const double move = newton_move(form, point, i, slope, curvature);
    if (magnitudes[i] < dwarfed_share * std::min(move, 1.0)) moves[i] = std::max(moves[i], move);
  }
}

/// Keeps the members that a chain of rows and members links to one that is asked to move.
void keep_linked(const StandardForm& form, const Iterate& point, const Vector& moves, Eigen::ArrayX<bool>& members) {
  const Pattern& pattern = form.jacobian_pattern();
  DisjointSets sets(form.first_slack());
  for (int row = 0; row < pattern.columns; ++row) {
    for (int k = pattern.start[row], end = end_of_variables(form, row), last = -1; k < end; ++k) {
      if (!members[pattern.row[k]] || point.jacobian[k] == 0) continue;
      if (last >= 0) sets.join(last, pattern.row[k]);
      last = pattern.row[k];
    }
  }
  std::vector<bool> is_asked(moves.size());
  for (int i = 0; i < moves.size(); ++i) {
    if (moves[i] > 0) is_asked[sets.find(i)] = true;
  }
  for (int i = 0; i < moves.size(); ++i) members[i] = members[i] && is_asked[sets.find(i)];
}

}  // namespace

Leftovers find_leftovers(StandardForm& form, const Iterate& point, const Vector& magnitudes, bool is_warm) {
  if (!(magnitudes.array() > 0 && magnitudes.array() < dwarfed_share).any()) return {};
  Vector moves = Vector::Zero(magnitudes.size());
  ask_rows(form, point, magnitudes, is_warm, moves);
  if (is_warm) ask_objective(form, point, magnitudes, moves);
  Leftovers leftovers = leftovers_for(std::min(moves.maxCoeff(), 1.0), form, point, magnitudes);
  if (leftovers.move > 0) keep_linked(form, point, moves, leftovers.members);
  return leftovers;
}

// A tiny variable that matters in a row beside a larger one is no leftover.
Leftovers leftovers_for(double move, const StandardForm& form, const Iterate& point, const Vector& magnitudes) {
  if (move == 0) return {};
  const Pattern& pattern = form.jacobian_pattern();
  const auto is_tiny = magnitudes.array() < Leftovers::share * move;
  const auto term = [&](int k) { return std::abs(point.jacobian[k]) * magnitudes[pattern.row[k]]; };
  Leftovers leftovers{move, is_tiny};
  for (int row = 0; row < pattern.columns; ++row) {
    const int end = end_of_variables(form, row);
    double largest = 0;
    double anchor = 0;
    for (int k = pattern.start[row]; k < end; ++k) {
      largest = std::max(largest, term(k));
      if (!is_tiny[pattern.row[k]]) anchor = std::max(anchor, term(k));
    }
    for (int k = pattern.start[row]; k < end; ++k) {
      if (std::min(term(k), anchor) > notable_share * largest) leftovers.members[pattern.row[k]] = false;
    }
  }
  return leftovers;
}

double hidden_move(const StandardForm& form, const Iterate& point, double objective_size) {
  if (!form.has_hessian_entries() || point.hessian.values.size() == 0) return 0;
  const Scratch::Loan residual = stationarity_residual(form, point);
  double longest = 0;
  for (int i = 0; i < form.first_slack(); ++i) {
    const double move = newton_move(form, point, i, residual[i], point.hessian.values[form.hessian_pattern().start[i]]);
    const bool is_hidden = form.sizes_at(point)[i] < Leftovers::share * move;
    if (is_hidden && std::abs(residual[i]) * move > notable_gain * objective_size)
      longest = std::max(longest, move * form.scaling().sizes[i]);
  }
  return std::min(longest, 1.0);
}

bool drop_fleeting_slopes(StandardForm& form, Iterate& point, const Vector& move) {
  Iterate moved = point;
  for (int i = 0; i < move.size(); ++i)
    moved.x[i] += form.upper()[i] - point.x[i] > point.x[i] - form.lower()[i] ? move[i] : -move[i];
  if (!form.evaluate_functions(moved) || !form.evaluate_gradients(moved)) return false;
  bool has_dropped = false;
  const auto check = [&](int variable, double& slope, double later) {
    const bool has_moved = variable < move.size() && move[variable] > 0;
    if (!has_moved || slope == 0 || std::abs(later - slope) <= std::abs(slope)) return;
    slope = 0;
    has_dropped = true;
  };
  for (int i = 0; i < move.size(); ++i) check(i, point.gradient[i], moved.gradient[i]);
  for (int k = 0; k < point.jacobian.size(); ++k)
    check(form.jacobian_pattern().row[k], point.jacobian[k], moved.jacobian[k]);
  return has_dropped;
}

}  // namespace eipa
