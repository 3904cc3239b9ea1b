#pragma once

#include <cmath>
#include <functional>
#include <vector>

#include "eipa/eipa.hpp"

namespace eipa::test {

/// A value with its derivatives along two directions, and the mixed second derivative.
struct Number {
  Number(double constant = 0, double first = 0, double second = 0,
         double mixed = 0)  // NOLINT(google-explicit-constructor)
      : value(constant), a(first), b(second), ab(mixed) {}

  double value;
  double a;
  double b;
  double ab;

  /// g(this), from g and its two derivatives at the value.
  [[nodiscard]] Number chain(double g, double dg, double ddg) const {
    return {g, dg * a, dg * b, dg * ab + ddg * a * b};
  }
};

inline Number operator+(Number x, Number y) { return {x.value + y.value, x.a + y.a, x.b + y.b, x.ab + y.ab}; }
inline Number operator-(Number x) { return {-x.value, -x.a, -x.b, -x.ab}; }
inline Number operator-(Number x, Number y) { return x + -y; }
inline Number operator*(Number x, Number y) {
  return {x.value * y.value, x.a * y.value + x.value * y.a, x.b * y.value + x.value * y.b,
          x.ab * y.value + x.a * y.b + x.b * y.a + x.value * y.ab};
}
inline Number square(Number x) { return x * x; }
inline Number pow(Number x, double p) {
  return x.chain(std::pow(x.value, p), p * std::pow(x.value, p - 1), p * (p - 1) * std::pow(x.value, p - 2));
}
inline Number exp(Number x) { return x.chain(std::exp(x.value), std::exp(x.value), std::exp(x.value)); }
inline Number log(Number x) { return x.chain(std::log(x.value), 1 / x.value, -1 / (x.value * x.value)); }

using Numbers = std::vector<Number>;
using Formula = std::function<Number(const Numbers& x)>;

struct Row {
  Formula value;
  Bounds bounds{0, 0};
};

/// A small problem from its formulas, with exact dense derivatives.
Problem make_problem(std::vector<double> start, std::vector<Bounds> bounds, const Formula& objective,
                     const std::vector<Row>& rows = {});

/// Hock and Schittkowski's problem 71, and its published solution.
Problem hs71();
inline constexpr double hs71_objective = 17.0140173;

/// Steer x' = u - x³ from 1 over [0, 1] at the least ∫x² + u², with u >= lowest_control, in Euler steps. The
/// variables are x[0], u[0], x[1], ..., x[steps].
Problem control_problem(int steps, double lowest_control = -0.3);

}  // namespace eipa::test
