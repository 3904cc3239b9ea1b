#include "scaling/derivative_terms.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

namespace eipa {
namespace {

/// A length beyond these comes from an entry that is zero except for rounding, or for the push off a bound.
constexpr double shortest_reach = 1e-18;
constexpr double longest_reach = 1e18;
constexpr double least_row_term = 1e-30;

bool is_credible(double reach) { return reach > shortest_reach && reach < longest_reach; }

/// Calls `visit(row, column, |value|)` for the entries that are not zero, in the pattern's first `rows` rows.
template <typename Visit>
void for_entries(const Pattern& pattern, const Vector& values, Eigen::Index rows, const Visit& visit) {
  if (values.size() == 0) return;
  for (int j = 0; j < pattern.columns; ++j) {
    for (int k = pattern.start[j]; k < pattern.start[j + 1]; ++k) {
      if (values[k] != 0 && pattern.row[k] < rows) visit(pattern.row[k], j, std::abs(values[k]));
    }
  }
}

/// The lower median of the positive entries, which neither a steep variable nor rounding noise can move. 0 if none.
double typical(const Vector& terms) {
  std::vector<double> positive;
  std::copy_if(terms.begin(), terms.end(), std::back_inserter(positive), [](double term) { return term > 0; });
  if (positive.empty()) return 0;
  const auto middle = positive.begin() + (std::ssize(positive) - 1) / 2;
  std::nth_element(positive.begin(), middle, positive.end());
  return *middle;
}

/// Without any known magnitude, what Newton's step on one variable typically predicts replaces a term.
double typical_objective_term(const DerivativeTerms& derivatives, const Vector& known) {
  if (const double term = typical(derivatives.objective_terms(known)); term > 0) return term;
  Vector decreases = Vector::Zero(known.size());
  for_entries(derivatives.hessian_pattern, derivatives.objective_hessian, known.size(),
              [&](int i, int j, double entry) {
                if (i == j) decreases[i] = derivatives.gradient[i] * derivatives.gradient[i] / entry;
              });
  return typical(decreases);
}

}  // namespace

DerivativeTerms::DerivativeTerms(const StandardForm& form, const Iterate& point)
    : scratch(form.scratch()),
      jacobian_pattern(form.jacobian_pattern()),
      hessian_pattern(form.hessian_pattern()),
      gradient(point.gradient),
      jacobian(&point.jacobian),
      variables(form.first_slack()),
      row_gaps(scratch.lend(form.constraints())) {
  for (int j = 0; j < form.constraints(); ++j) {
    const auto [lower, upper] = form.row_range(j);
    const double value = form.row_value(point, j);
    row_gaps[j] = form.scaling().rows[j] * std::min(std::abs(value - lower), std::abs(upper - value));
  }
}

void DerivativeTerms::add_objective_curvature(StandardForm& form, const Vector& x) {
  HessianValues hessian;
  if (!form.problem().objective) return;
  if (form.evaluate_exact_hessian(x, 1, Vector::Zero(form.constraints()), hessian))
    objective_hessian.swap(hessian.values);
  lacks_curvature = lacks_curvature || objective_hessian.size() == 0 || hessian.product;
}

void DerivativeTerms::add_constraint_curvature(StandardForm& form, const Vector& x, const Vector& typical_x) {
  if (form.constraints() == 0) return;
  const Scratch::Loan rows = largest_row_terms(typical_x);
  // Unequal weights keep the rows' terms from cancelling.
  const Vector weights = Vector::LinSpaced(rows.size(), 0.7, 1.3).cwiseQuotient(rows);
  HessianValues hessian;
  if (form.evaluate_exact_hessian(x, 0, (rows.array() > least_row_term).select(weights, 0), hessian)) {
    constraint_hessian.swap(hessian.values);
  }
  lacks_curvature = lacks_curvature || constraint_hessian.size() == 0 || hessian.product;
}

Scratch::Loan DerivativeTerms::largest_row_terms(const Vector& typical_x) const {
  Scratch::Loan largest = scratch.lend(row_gaps);
  const Pattern& pattern = jacobian_pattern;
  for (int row = 0; row < pattern.columns; ++row) {
    double term = largest[row];
    for (int k = pattern.start[row]; k < pattern.start[row + 1] && pattern.row[k] < typical_x.size(); ++k)
      term = std::max(term, std::abs((*jacobian)[k]) * typical_x[pattern.row[k]]);
    largest[row] = term;
  }
  return largest;
}

Scratch::Loan DerivativeTerms::objective_terms(const Vector& typical_x, const Vector& hessian) const {
  Scratch::Loan terms = scratch.lend(gradient.head(typical_x.size()).cwiseAbs().cwiseProduct(typical_x));
  for_entries(hessian_pattern, hessian, typical_x.size(), [&](int i, int j, double entry) {
    const double term = entry * typical_x[i] * typical_x[j];
    terms[i] = std::max(terms[i], term);
    terms[j] = std::max(terms[j], term);
  });
  return terms;
}

Vector DerivativeTerms::influence_lengths(const Vector& known) const {
  const Eigen::Index n = known.size();
  Vector reach = Vector::Constant(n, inf);
  const auto limit = [&](Eigen::Index variable, double length) {
    if (is_credible(length)) reach[variable] = std::min(reach[variable], length);
  };
  const auto limit_by_curvature = [&](const Vector& hessian, double term) {
    for_entries(hessian_pattern, hessian, n, [&](int i, int j, double entry) {
      if (i == j) return limit(i, std::sqrt(term / entry));
      limit(i, term / (entry * known[j]));
      limit(j, term / (entry * known[i]));
    });
  };

  // One row in which a variable matters confirms its known magnitude. An unknown one is a compromise among its rows.
  const Scratch::Loan rows = largest_row_terms(known);
  Vector logarithms = Vector::Zero(n);
  Vector counts = Vector::Zero(n);
  for_entries(jacobian_pattern, *jacobian, n, [&](int variable, int row, double entry) {
    const double length = rows[row] / entry;
    if (known[variable] > 0 || !is_credible(length)) return limit(variable, length);
    logarithms[variable] += std::log(length);
    ++counts[variable];
  });
  limit_by_curvature(constraint_hessian, 1);

  const double term = typical_objective_term(*this, known);
  limit_by_curvature(objective_hessian, term);
  // A linear variable's own term, however tiny, may be the typical one. It has to matter relative to the largest.
  const double largest_term = max_norm(objective_terms(known));
  const Eigen::ArrayX<bool> linear = is_linear();
  for (Eigen::Index i = 0; i < n; ++i) {
    limit(i, (linear[i] && known[i] > 0 ? largest_term : term) / std::abs(gradient[i]));
    if (counts[i] > 0) limit(i, std::exp(logarithms[i] / counts[i]));
  }
  return (reach.array() < inf).select(reach, 0);
}

Eigen::ArrayX<bool> DerivativeTerms::is_linear() const {
  Eigen::ArrayX<bool> linear = Eigen::ArrayX<bool>::Constant(variables, !lacks_curvature);
  for (const Vector* hessian : {&objective_hessian, &constraint_hessian}) {
    for_entries(hessian_pattern, *hessian, variables,
                [&](int i, int j, double /*entry*/) { linear[i] = linear[j] = false; });
  }
  return linear;
}

Vector DerivativeTerms::curvature_lengths() const {
  Vector lengths = Vector::Constant(hessian_pattern.columns, inf);
  for (int i = 0; i < lengths.size() && constraint_hessian.size() > 0; ++i) {
    lengths[i] = 1 / std::sqrt(std::abs(constraint_hessian[hessian_pattern.start[i]]));
  }
  return lengths;
}

}  // namespace eipa
