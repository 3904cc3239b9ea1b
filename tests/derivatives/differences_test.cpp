// Differences against derivatives that are known in closed form.

#include <gtest/gtest.h>

#include <cmath>
#include <functional>
#include <random>

#include "derivatives/differenced_hessian.hpp"
#include "derivatives/noise.hpp"

namespace eipa::test {
namespace {

const Interruption never;

Box box_of(int size, double lower = -inf) { return {Vector::Constant(size, lower), Vector::Constant(size, inf)}; }

/// Also checks that the estimate of the error is not far too small.
void expect_slope(const std::function<double(double)>& function, double x, double slope, double tolerance,
                  double lower = -inf) {
  FiniteDifferences differences(1, 1, FiniteDifferences::one_full_row(1), never);
  const auto wrapped = [&](const Vector& at, Vector& value) {
    EXPECT_GE(at[0], lower);
    value.setConstant(1, function(at[0]));
  };
  Vector values;
  differences.differentiate(wrapped, box_of(1, lower), Vector::Constant(1, x), values,
                            FiniteDifferences::Effort::audited);
  EXPECT_NEAR(values[0] / slope, 1, tolerance);
  EXPECT_LE(std::abs(values[0] - slope), 10 * differences.errors()[0]);
}

TEST(Steps, GrowUntilTheyClearTheRounding) {
  expect_slope([](double x) { return 1 + std::pow(x / 1e9 - 1, 2); }, 1, 2e-9 * (1e-9 - 1), 1e-6);
  expect_slope([](double x) { return 1 + std::pow(x - 3, 2); }, 1e-12, -6, 1e-8);
  expect_slope([](double x) { return 1e12 + std::pow(x - 3, 2); }, 1, -4, 1e-3);
}

TEST(Steps, ShrinkUntilTheyResolveTheCurvature) {
  const auto peak = [](double t) { return 2 - std::exp(-std::pow((t - 1.7e9) / 600, 2)); };
  expect_slope(peak, 1.7e9 + 120, 0.4 / 600 * std::exp(-0.04), 1e-5);
  expect_slope([](double x) { return std::log(x); }, 1e-12, 1e12, 1e-6, 0);
  expect_slope([](double x) { return std::sqrt(x - 1); }, 1 + 1e-8, 0.5 / std::sqrt((1 + 1e-8) - 1), 1e-4);
}

TEST(Steps, ServeSinglePrecision) {
  const auto bowl = [](double x) {
    const float offset = static_cast<float>(x) - 300.0F;
    return static_cast<double>(1 + offset * offset);
  };
  expect_slope(bowl, 0, -600, 1e-2);
  expect_slope(bowl, 299, -2, 1e-2);
}

TEST(Noise, IsMeasuredWithinAFactorOfAFew) {
  std::minstd_rand random(1);
  const auto noisy = [&](const Vector& x, Vector& values) {
    const double error = static_cast<double>(random()) / std::minstd_rand::max() - 0.5;  // its deviation is 1/√12
    values = Eigen::Vector2d(std::exp(x[0]) + 1e-6 * error, std::exp(x[0]));
  };
  const Vector noise =
      measure_noise(noisy, box_of(1), Vector::Ones(1), Vector::Constant(2, std::exp(1)), Vector::Constant(1, 1e-3));
  EXPECT_NEAR(std::log10(noise[0] * std::sqrt(12) / 1e-6), 0, 0.7);
  EXPECT_LT(noise[1], 1e-14);
}

// f = (x + y)²/2 + λ(x - y)²/2, whose curvature along (1, -1) is 4λ.
TEST(DifferencedHessian, ResolvesACurvatureFarBelowItsEntries) {
  constexpr double flat = 1e-11;
  const auto gradient = [](const Vector& x, Vector& g) {
    g = Eigen::Vector2d(x[0] + x[1] + flat * (x[0] - x[1]), x[0] + x[1] - flat * (x[0] - x[1]));
  };
  const auto value = [](const Vector& x) {
    return 1 + std::pow(x[0] + x[1], 2) / 2 + flat * std::pow(x[0] - x[1], 2) / 2;
  };
  for (const SplitFunction& function :
       {SplitFunction{gradient, {}, Vector::Ones(2), 0}, SplitFunction{{}, value, {}, 1}}) {
    Matrix hessian;
    DifferencedHessian(2, DifferencedHessian::full_triangle(2), never)
        .matrix(function, box_of(2), Eigen::Vector2d(0.3, 0.2), hessian);
    EXPECT_NEAR(hessian(0, 1), 1, 1e-5);
    EXPECT_NEAR((hessian(0, 0) - 2 * hessian(0, 1) + hessian(1, 1)) / (4 * flat), 1, 0.1);
  }
}

}  // namespace
}  // namespace eipa::test
