#include "problem/hessian_model.hpp"

#include <fmt/format.h>

#include <cmath>
#include <random>

#include "base/wording.hpp"
#include "problem/validation.hpp"

namespace eipa {

/// For v of random signs, (Hv)ᵢ² has the mean |row i|².
Vector estimate_row_norms(const Operator& product, int size) {
  constexpr int probes = 4;
  std::minstd_rand random(1);  // NOLINT(cert-msc32-c,cert-msc51-cpp): runs must repeat
  Vector squares = Vector::Zero(size);
  Vector signs(size);
  Vector result;
  for (int probe = 0; probe < probes; ++probe) {
    // Unequal magnitudes keep a row of equal entries from cancelling exactly.
    for (double& sign : signs)
      sign = (random() % 1024 < 512 ? 1 : -1) * (0.9 + 2e-4 * static_cast<double>(random() % 1000));
    product(signs, result);
    squares += result.cwiseAbs2();
  }
  return (squares / probes).cwiseSqrt();
}

HessianModel::HessianModel(const Problem& problem, const Layout& layout, Callbacks& callbacks,
                           const Interruption& interruption)
    : problem_(problem), layout_(layout), callbacks_(callbacks), interruption_(interruption) {
  reset();
}

void HessianModel::reset() {
  is_approximated_ = takes_differences() && !layout_.plan.is_colored;
  differences_.reset();
}

DifferencedHessian& HessianModel::differences() {
  if (differences_) return *differences_;
  const Index n = std::ssize(problem_.start);
  std::vector<Entry> triangle = layout_.plan.is_written_out ? DifferencedHessian::full_triangle(n)
                                : layout_.plan.is_colored   ? problem_.hessian.pattern
                                                            : std::vector<Entry>();
  return differences_.emplace(n, std::move(triangle), interruption_);
}

void HessianModel::restart(int quasi_newton_memory) {
  if (!is_approximated_) return;
  quasi_newton_ = QuasiNewton(quasi_newton_memory);
  last_x_.resize(0);
}

void HessianModel::rescale(const Vector& typical_x, double objective) {
  if (!is_approximated_) return;
  quasi_newton_.rescale(typical_x, objective);
  last_x_.resize(0);
}

bool HessianModel::evaluate(const Vector& user_x, double weight, const Vector& user_y, const Vector& typical_x,
                            HessianValues& hessian, std::string& failure) {
  if (layout_.plan.has_pattern()) return evaluate_matrix(user_x, weight, user_y, typical_x, hessian.values, failure);

  hessian.values.setZero(layout_.hessian.pattern.entries());
  Operator product = [this, typical_x, unscaled = user_product(user_x, weight, user_y), user_v = Vector(),
                      user_out = Vector()](const Vector& v, Vector& out) mutable {
    user_v.setZero(std::ssize(problem_.start));
    user_v(layout_.variables) = typical_x.cwiseProduct(v);
    unscaled(user_v, user_out);
    out = typical_x.cwiseProduct(user_out(layout_.variables));
  };
  if (layout_.plan.is_written_out) {
    write_out(product, hessian.values);
  } else {
    hessian.row_norms = estimate_row_norms(product, variables());
    hessian.product = std::move(product);
  }
  if (all_finite(hessian.values) && all_finite(hessian.row_norms)) return true;
  failure = takes_differences() ? "a second difference is not finite" : "a product with the Hessian is not finite";
  return false;
}

bool HessianModel::evaluate_matrix(const Vector& user_x, double weight, const Vector& user_y, const Vector& typical_x,
                                   Vector& values, std::string& failure) {
  if (takes_differences()) {
    differences().entries(callbacks_.lagrangian(user_x, weight, user_y), callbacks_.box(), user_x, user_values_);
  } else {
    callbacks_.hessian(user_x, weight, user_y, user_values_);
  }
  const Gathered& gathered = layout_.hessian;
  const Pattern& pattern = gathered.pattern;
  gathered.merge_repeats(user_values_);
  values.resize(pattern.entries());
  values.tail(pattern.columns - variables()).setZero();  // the slacks'
  const auto scale_columns = [&](Block block) {
    for (int j = block.begin; j < block.end; ++j) {
      const double size = typical_x[j];
      for (int k = pattern.start[j]; k < pattern.start[j + 1]; ++k)
        values[k] = gathered.source[k] < 0 ? 0 : user_values_[gathered.source[k]] * (typical_x[pattern.row[k]] * size);
    }
    return all_finite(pattern.entries_of(block)(values));
  };
  if (all_blocks(callbacks_.team(), {variables(), pattern.column_blocks().length}, scale_columns)) return true;

  failure = "the Hessian overflowed";
  if (const std::optional<int> k = gathered.find_culprit(user_values_)) {
    const auto [row, column] = problem_.hessian.pattern[*k];
    failure = fmt::format("the Hessian is {} for {} and {}", printable(user_values_[*k]),
                          describe_variable(problem_, row), describe_variable(problem_, column));
  }
  return false;
}

/// It owns its copy of the point, so it stays valid while other points are evaluated. Where the problem has only
/// a matrix, the products are taken with that.
Operator HessianModel::user_product(const Vector& user_x, double weight, const Vector& user_y) {
  if (takes_differences()) {
    SplitFunction lagrangian = callbacks_.lagrangian(user_x, weight, user_y);
    if (!layout_.plan.is_written_out) return differences().product(std::move(lagrangian), callbacks_.box(), user_x);
    Matrix matrix;
    differences().matrix(lagrangian, callbacks_.box(), user_x, matrix);
    return [matrix = std::move(matrix)](const Vector& v, Vector& out) { out = matrix.lazyProduct(v); };
  }
  if (problem_.hessian.product) {
    return [this, user_x, weight, user_y](const Vector& v, Vector& out) {
      callbacks_.hessian_product(user_x, weight, user_y, v, out);
    };
  }
  Vector entries;
  callbacks_.hessian(user_x, weight, user_y, entries);
  return [this, entries = std::move(entries)](const Vector& v, Vector& out) {
    multiply_user_hessian(problem_, entries, v, out);
  };
}

void HessianModel::write_out(const Operator& product, Vector& values) const {
  const int n = variables();
  Vector column;
  for (int j = 0; j < n; ++j) {
    product(Vector::Unit(n, j), column);
    values.segment(layout_.hessian.pattern.start[j], n - j) = column.tail(n - j);
  }
}

void HessianModel::approximate(Iterate& point) {
  const int n = variables();
  if (last_x_.size() > 0 && last_x_ != point.x.head(n)) {
    // Both gradients of the Lagrangian are taken with the new multipliers.
    Vector change = point.gradient - last_gradient_;
    add_product(layout_.jacobian.pattern, point.jacobian - last_jacobian_, point.y, change);
    quasi_newton_.update(point.x.head(n) - last_x_, change.head(n));
  }
  last_x_ = point.x.head(n);
  last_gradient_ = point.gradient;
  last_jacobian_ = point.jacobian;

  Operator product = [this](const Vector& v, Vector& out) { quasi_newton_.multiply(v, out); };
  point.hessian.values.setZero(layout_.hessian.pattern.entries());
  if (layout_.plan.is_written_out) {
    write_out(product, point.hessian.values);
  } else {
    // With σ as each row's norm, Z'HZ is the identity except for twice as many eigenvalues as there are pairs.
    point.hessian.row_norms.setConstant(n, quasi_newton_.sigma());
    point.hessian.product = std::move(product);
  }
}

}  // namespace eipa
