#include "problem/callbacks.hpp"

namespace eipa {

void multiply_user_hessian(const Problem& problem, const Vector& values, const Vector& v, Vector& product) {
  product.setZero(v.size());
  for (int k = 0; k < values.size(); ++k) {
    const auto [row, column] = problem.hessian.pattern[k];
    if (v[column] != 0) product[row] += values[k] * v[column];
    if (row != column && v[row] != 0) product[column] += values[k] * v[row];
  }
}

double Callbacks::objective(const Vector& x) {
  if (!problem_.objective) return 0;
  const Stopwatch::Scope scope(context_.stopwatch, Phase::evaluation);
  ++context_.counts.evaluations;
  return guarded("objective", [&] { return problem_.objective(view(x)); });
}

void Callbacks::constraints(const Vector& x, Vector& values) {
  const Out out = zeroed(values, problem_.constraint_bounds.size());
  if (out.empty()) return;
  const Stopwatch::Scope scope(context_.stopwatch, Phase::evaluation);
  guarded("constraints", [&] { problem_.constraints(view(x), out); });
}

void Callbacks::gradient(const Vector& x, Vector& values) {
  const Out out = zeroed(values, problem_.start.size());
  if (!problem_.objective) return;
  if (!problem_.gradient) return differences_.gradient([this](const Vector& at) { return objective(at); }, x, values);
  const Stopwatch::Scope scope(context_.stopwatch, Phase::evaluation);
  guarded("gradient", [&] { problem_.gradient(view(x), out); });
}

void Callbacks::jacobian(const Vector& x, Vector& values) {
  const Out out = zeroed(values, problem_.jacobian.pattern.size());
  if (out.empty()) return;
  if (!problem_.jacobian.values)
    return differences_.jacobian([this](const Vector& at, Vector& c) { constraints(at, c); }, x, values);
  const Stopwatch::Scope scope(context_.stopwatch, Phase::evaluation);
  guarded("Jacobian", [&] { problem_.jacobian.values(view(x), out); });
}

void Callbacks::hessian(const Vector& x, double weight, const Vector& y, Vector& values) {
  const Out out = zeroed(values, problem_.hessian.pattern.size());
  if (out.empty()) return;
  const Stopwatch::Scope scope(context_.stopwatch, Phase::evaluation);
  guarded("Hessian", [&] { problem_.hessian.values(view(x), weight, view(y), out); });
}

void Callbacks::hessian_product(const Vector& x, double weight, const Vector& y, const Vector& v, Vector& product) {
  const Out out = zeroed(product, problem_.start.size());
  const Stopwatch::Scope scope(context_.stopwatch, Phase::evaluation);
  guarded("Hessian product", [&] { problem_.hessian.product(view(x), weight, view(y), view(v), out); });
}

}  // namespace eipa
