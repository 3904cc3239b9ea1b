#include "problem/false_evidence.hpp"

#include <algorithm>
#include <cmath>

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

/// The longest move that a row asks for, among those whose breach dwarfs all their terms.
double move_for_rows(const StandardForm& form, const Iterate& point, const Vector& magnitudes, bool is_warm) {
  const Pattern& pattern = form.jacobian_pattern();
  double longest = 0;
  for (int row = 0; row < pattern.columns; ++row) {
    double terms = 0;
    double steepest = 0;
    for (int k = pattern.start[row]; k < pattern.start[row + 1] && pattern.row[k] < magnitudes.size(); ++k) {
      terms += std::abs(point.jacobian[k]) * magnitudes[pattern.row[k]];
      steepest = std::max(steepest, std::abs(point.jacobian[k]));
    }
    if (steepest == 0 || (terms == 0 && !is_warm)) continue;  // a cold start's zeros are just the default
    const auto [lower, upper] = form.row_range(row);
    const double breach = std::max(lower - form.row_value(point, row), form.row_value(point, row) - upper);
    if (terms < dwarfed_share * breach) longest = std::max(longest, breach / steepest);
  }
  return longest;
}

/// The longest of Newton's steps on one variable, among those that dwarf it and that no multiplier holds back.
double move_for_objective(StandardForm& form, const Iterate& point, const Vector& magnitudes) {
  Evidence evidence(form, point);
  evidence.add_objective_curvature(form, point.x);
  double longest = 0;
  for (int i = 0; i < magnitudes.size(); ++i) {
    const double slope = point.gradient[i];
    if (magnitudes[i] == 0 || slope == 0 || point.lagrangian_gradient[i] / slope < 0.5) continue;
    // Without a curvature, the step that would use up the objective stands in.
    const double curvature = evidence.lacks_curvature ? slope * slope / std::abs(point.f)
                                                      : evidence.objective_hessian[form.hessian_pattern().start[i]];
    const double move = newton_move(form, point, i, slope, curvature);
    if (magnitudes[i] < dwarfed_share * std::min(move, 1.0)) longest = std::max(longest, move);
  }
  return longest;
}

}  // namespace

Leftovers find_leftovers(StandardForm& form, const Iterate& point, const Vector& magnitudes, bool is_warm) {
  if (!(magnitudes.array() > 0 && magnitudes.array() < dwarfed_share).any()) return {};
  const double move = std::max(move_for_rows(form, point, magnitudes, is_warm),
                               is_warm ? move_for_objective(form, point, magnitudes) : 0);
  return {std::min(move, 1.0)};
}

void drop_leftovers(const StandardForm& form, const Iterate& point, const Leftovers& leftovers, Vector& magnitudes) {
  const Pattern& pattern = form.jacobian_pattern();
  Vector kept = magnitudes.unaryExpr([&](double each) { return leftovers.include(each) ? 0 : each; });
  for (int row = 0; row < pattern.columns; ++row) {
    const auto term = [&](int k) { return std::abs(point.jacobian[k]) * magnitudes[pattern.row[k]]; };
    double largest = 0;
    double anchor = 0;
    int end = pattern.start[row];
    for (; end < pattern.start[row + 1] && pattern.row[end] < magnitudes.size(); ++end) {
      largest = std::max(largest, term(end));
      if (!leftovers.include(magnitudes[pattern.row[end]])) anchor = std::max(anchor, term(end));
    }
    for (int k = pattern.start[row]; k < end; ++k) {
      if (std::min(term(k), anchor) > notable_share * largest) kept[pattern.row[k]] = magnitudes[pattern.row[k]];
    }
  }
  magnitudes = kept;
}

Leftovers find_hidden_leftovers(const StandardForm& form, const Iterate& point, double objective_size) {
  if (!form.has_hessian_entries() || point.hessian.values.size() == 0) return {};
  const Scratch::Loan residual = stationarity_residual(form, point);
  double longest = 0;
  for (int i = 0; i < form.first_slack(); ++i) {
    const double move = newton_move(form, point, i, residual[i], point.hessian.values[form.hessian_pattern().start[i]]);
    const bool is_hidden = form.sizes_at(point)[i] < Leftovers::share * move;
    if (is_hidden && std::abs(residual[i]) * move > notable_gain * objective_size)
      longest = std::max(longest, move * form.scaling().sizes[i]);
  }
  return {std::min(longest, 1.0)};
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
