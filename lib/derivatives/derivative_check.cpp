#include "derivatives/derivative_check.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <random>
#include <stdexcept>

#include "base/names.hpp"
#include "base/range.hpp"
#include "derivatives/callbacks.hpp"

namespace eipa {
namespace {

using Kind = DerivativeError::Kind;

constexpr std::size_t most_errors = 100;
/// A large problem's variables move in this many groups, and only a group that disagrees is searched.
constexpr int most_groups = 500;
constexpr double rounding = 100 * std::numeric_limits<double>::epsilon();

/// A function, and the product with its derivative as the user gives it.
struct Claim {
  Kind kind;
  Operator function;
  Operator derivative;
};

class Checker {
 public:
  Checker(const Problem& problem, double tolerance, Context& context)
      : problem_(problem), tolerance_(tolerance), context_(context), callbacks_(problem, context) {
    choose_point();
  }

  std::vector<DerivativeError> run() {
    const bool has_gradient = problem_.gradient || !problem_.objective;
    const bool has_jacobian = problem_.jacobian.values || problem_.constraint_bounds.empty();
    if (problem_.gradient) check_gradient();
    if (!problem_.constraint_bounds.empty()) check_jacobian();  // differences need a right pattern too
    if (errors_.empty() && has_gradient && has_jacobian) check_hessian();
    return std::move(errors_);
  }

 private:
  double uniform() { return 0.5 + 0.5 * static_cast<double>(random_()) / std::minstd_rand::max(); }

  /// At a start of zeros and ones many wrong derivatives look right, so the point is moved a little.
  void choose_point() {
    x_.resize(std::ssize(problem_.start));
    steps_.resize(x_.size());
    for (int j = 0; j < x_.size(); ++j) {
      const Bounds range = variable_range(problem_, j);
      const double start = std::clamp(problem_.start[j], range.lower, range.upper);
      const double room = std::min(0.02 * std::max(1.0, std::abs(start)), 0.2 * (range.upper - range.lower));
      const double move = room * uniform();
      x_[j] = start + 2 * room <= range.upper ? start + move : start - move;
      steps_[j] = 3e-4 * room * uniform();
    }
  }

  void check_gradient() {
    Vector gradient;
    callbacks_.gradient(x_, gradient);
    check({Kind::gradient, [&](const Vector& x, Vector& out) { out.setConstant(1, callbacks_.objective(x)); },
           [&](const Vector& v, Vector& out) {
             out.setConstant(1, (v.array() == 0).select(0, gradient.cwiseProduct(v)).sum());
           }});
  }

  void check_jacobian() {
    Vector values;
    callbacks_.jacobian(x_, values);
    check({Kind::jacobian, [&](const Vector& x, Vector& out) { callbacks_.constraints(x, out); },
           [&](const Vector& v, Vector& out) {
             out.setZero(std::ssize(problem_.constraint_bounds));
             for (int k = 0; k < values.size(); ++k) {
               const auto [row, column] = problem_.jacobian.pattern[k];
               if (v[column] != 0) out[row] += values[k] * v[column];
             }
           }});
  }

  /// With a weight and multipliers that are not 1, so that a callback which ignores them is found out.
  void check_hessian() {
    const double weight = 0.9 * uniform();
    Vector y(std::ssize(problem_.constraint_bounds));
    for (double& entry : y) entry = uniform();
    Vector jacobian;
    const Operator lagrangian_gradient = [&](const Vector& x, Vector& out) {
      callbacks_.gradient(x, out);
      out *= weight;
      callbacks_.jacobian(x, jacobian);
      for (int k = 0; k < jacobian.size(); ++k) {
        out[problem_.jacobian.pattern[k].column] += jacobian[k] * y[problem_.jacobian.pattern[k].row];
      }
    };
    if (problem_.hessian.values) {
      Vector values;
      callbacks_.hessian(x_, weight, y, values);
      check({Kind::hessian, lagrangian_gradient,
             [&](const Vector& v, Vector& out) { multiply_user_hessian(problem_, values, v, out); }});
    }
    if (problem_.hessian.product && errors_.empty()) {
      checks_products_ = true;
      check({Kind::hessian, lagrangian_gradient,
             [&](const Vector& v, Vector& out) { callbacks_.hessian_product(x_, weight, y, v, out); }});
    }
  }

  void check(const Claim& claim) {
    const int n = static_cast<int>(x_.size());
    const int size = 1 + (n - 1) / most_groups;
    for (int first = 0; first < n; first += size) search(claim, first, std::min(size, n - first));
  }

  /// The change of the function along a move, by a central difference over a share of it, and its rounding error.
  void difference(const Claim& claim, const Vector& move, double share, Vector& change, Vector& noise) {
    Vector behind;
    claim.function(x_ + share * move, change);
    claim.function(x_ - share * move, behind);
    noise = rounding / share * change.cwiseAbs();
    change = (change - behind) / (2 * share);
  }

  void search(const Claim& claim, int first, int count) {  // NOLINT(misc-no-recursion)
    Vector move = Vector::Zero(x_.size());
    move.segment(first, count) = steps_.segment(first, count);
    if (errors_.size() >= most_errors || context_.interruption.is_due() || max_norm(move) == 0) return;
    const double shortest = (move.array() > 0).select(move, inf).minCoeff();
    Vector given;
    Vector estimate;
    Vector noise;
    claim.derivative(move, given);
    difference(claim, move, 1, estimate, noise);
    const auto disagrees = [&](Eigen::Index i) {
      const double size = std::max(shortest, std::abs(estimate[i]) / count);
      return std::isfinite(estimate[i]) && !(std::abs(given[i] - estimate[i]) <= tolerance_ * size + noise[i]);
    };
    std::vector<Eigen::Index> suspects;
    for (Eigen::Index i = 0; i < given.size(); ++i) {
      if (disagrees(i)) suspects.push_back(i);
    }
    if (suspects.empty()) return;
    if (count > 1) {
      search(claim, first, count / 2);
      search(claim, first + count / 2, count - count / 2);
      return;
    }
    // A steep function can fool one step size, but not two in the same way.
    const Vector coarse = estimate;
    difference(claim, move, 0.1, estimate, noise);
    for (const Eigen::Index i : suspects) {
      const bool estimates_agree = !(std::abs(coarse[i] - estimate[i]) > 0.3 * std::abs(given[i] - estimate[i]));
      if (disagrees(i) && estimates_agree) report(claim.kind, i, first, given[i] / shortest, estimate[i] / shortest);
    }
  }

  void report(Kind kind, Index row, Index column, double given, double estimate) {
    if (kind == Kind::hessian && steps_[row] == 0) return;  // a fixed variable's entries are never used
    if (kind == Kind::hessian && row < column) std::swap(row, column);
    const bool is_known = std::any_of(errors_.begin(), errors_.end(), [&](const DerivativeError& error) {
      return error.kind == kind && error.row == row && error.column == column;
    });
    if (is_known || errors_.size() >= most_errors) return;

    const std::vector<Entry>& pattern = kind == Kind::hessian ? problem_.hessian.pattern : problem_.jacobian.pattern;
    const bool missing =
        kind != Kind::gradient && !checks_products_ &&
        std::none_of(pattern.begin(), pattern.end(), [&](const Entry& e) {
          return (e.row == row && e.column == column) || (kind == Kind::hessian && e.row == column && e.column == row);
        });
    const std::string variable = describe_variable(problem_, column);
    std::string what = "the gradient for " + variable;
    if (kind == Kind::jacobian)
      what = fmt::format("the Jacobian for {} and {}", describe_constraint(problem_, row), variable);
    if (kind == Kind::hessian)
      what = fmt::format("the Hessian for {} and {}", describe_variable(problem_, row), variable);
    std::string message = fmt::format("{} is {}, but differences give {:.6g}", what,
                                      missing ? "missing from the pattern" : fmt::format("{:.6g}", given), estimate);
    errors_.push_back({kind, row, column, missing, given, estimate, std::move(message)});
  }

  const Problem& problem_;
  double tolerance_;
  Context& context_;
  Callbacks callbacks_;
  std::minstd_rand random_{1};  // NOLINT(cert-msc32-c,cert-msc51-cpp): checks must repeat
  Vector x_;
  Vector steps_;
  bool checks_products_ = false;
  std::vector<DerivativeError> errors_;
};

}  // namespace

std::vector<DerivativeError> find_derivative_errors(const Problem& problem, double tolerance, Context& context) {
  return Checker(problem, tolerance, context).run();
}

}  // namespace eipa
