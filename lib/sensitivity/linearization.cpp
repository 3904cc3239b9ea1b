#include "sensitivity/linearization.hpp"

#include "derivatives/callbacks.hpp"
#include "problem/layout.hpp"
#include "problem/validation.hpp"

namespace eipa::sensitivity {

Bounds range_of(const Problem& problem, Index quantity) {
  const Index n = std::ssize(problem.start);
  return quantity < n ? variable_range(problem, quantity) : effective(problem.constraint_bounds[quantity - n]);
}

std::string describe_quantity(const Problem& problem, Index quantity) {
  const Index n = std::ssize(problem.start);
  return quantity < n ? describe_variable(problem, quantity) : describe_constraint(problem, quantity - n);
}

FirstOrder::FirstOrder(const Problem& problem, Quantities point) : problem_(&problem), point_(std::move(point)) {
  const Out gradient = zeroed(gradient_, problem.start.size());
  const In x = view(point_.values).first(n());
  if (problem.objective) {
    objective_ = problem.objective(x);
    problem.gradient(x, gradient);
  }
  point_.values.tail(m()).setZero();
  if (m() > 0) problem.constraints(x, Out(point_.values.data() + n(), m()));
  if (!problem.jacobian.pattern.empty()) problem.jacobian.values(x, zeroed(jacobian_, problem.jacobian.pattern.size()));
}

Vector FirstOrder::lagrangian_gradient() const {
  return sign() * gradient_ + transposed_jacobian_times(point_.multipliers.tail(m()));
}

Vector FirstOrder::gradient_terms() const {
  Vector terms = gradient_.cwiseAbs();
  for (Index k = 0; k < jacobian_.size(); ++k) {
    const auto [row, column] = problem_->jacobian.pattern[k];
    terms[column] += std::abs(jacobian_[k] * point_.multipliers[n() + row]);
  }
  return terms;
}

Vector FirstOrder::jacobian_times(const Vector& v) const {
  Vector product = Vector::Zero(m());
  for (Index k = 0; k < jacobian_.size(); ++k) {
    const auto [row, column] = problem_->jacobian.pattern[k];
    if (v[column] != 0) product[row] += jacobian_[k] * v[column];
  }
  return product;
}

Vector FirstOrder::transposed_jacobian_times(const Vector& v) const {
  Vector product = Vector::Zero(n());
  for (Index k = 0; k < jacobian_.size(); ++k) {
    const auto [row, column] = problem_->jacobian.pattern[k];
    if (v[row] != 0) product[column] += jacobian_[k] * v[row];
  }
  return product;
}

Linearization::Linearization(const Problem& problem, Quantities at) : FirstOrder(problem, std::move(at)) {
  if (!problem.hessian.values || problem.hessian.pattern.empty()) return;
  problem.hessian.values(view(point().values).first(n()), sign(), view(point().multipliers).last(m()),
                         zeroed(hessian_, problem.hessian.pattern.size()));
}

Vector Linearization::hessian_times(const Vector& v) const {
  Vector product;
  if (problem().hessian.values) {
    multiply_user_hessian(problem(), hessian_, v, product);
  } else {
    problem().hessian.product(view(point().values).first(n()), sign(), view(point().multipliers).last(m()), view(v),
                              zeroed(product, n()));
  }
  return product;
}

}  // namespace eipa::sensitivity
