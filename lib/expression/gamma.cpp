#include "expression/gamma.hpp"

#include <array>
#include <cmath>
#include <limits>
#include <numbers>

namespace eipa::expression {
namespace {

using std::numbers::pi;

/// B₂, B₄, ... With these the asymptotic series reach full precision from `series_start` on.
constexpr std::array bernoulli{1.0 / 6, -1.0 / 30, 1.0 / 42, -1.0 / 30, 5.0 / 66, -691.0 / 2730, 7.0 / 6};
constexpr double series_start = 12;

/// πx, less a multiple of π. At a pole of Γ it is NaN.
double reflection_angle(double x) {
  const double fraction = x - std::round(x);
  return fraction == 0 ? std::numeric_limits<double>::quiet_NaN() : pi * fraction;
}

}  // namespace

double log_gamma(double x) {
  int sign = 0;
  return lgamma_r(x, &sign);
}

double digamma(double x) {
  if (x <= 0) return digamma(1 - x) - pi / std::tan(reflection_angle(x));
  double sum = 0;
  for (; x < series_start; ++x) sum -= 1 / x;
  double power = 1;
  double order = 0;
  for (const double number : bernoulli) {
    power /= x * x;
    order += 2;
    sum -= number * power / order;
  }
  return sum + std::log(x) - 0.5 / x;
}

double trigamma(double x) {
  if (x <= 0) return std::pow(pi / std::sin(reflection_angle(x)), 2) - trigamma(1 - x);
  double sum = 0;
  for (; x < series_start; ++x) sum += 1 / (x * x);
  double power = 1 / x;
  for (const double number : bernoulli) {
    power /= x * x;
    sum += number * power;
  }
  return sum + (1 + 0.5 / x) / x;
}

}  // namespace eipa::expression
