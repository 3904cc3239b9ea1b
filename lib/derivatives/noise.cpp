#include "derivatives/noise.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>

namespace eipa {
namespace {

constexpr int samples = 8;
constexpr int mantissa_bits = std::numeric_limits<double>::digits;
constexpr std::array spacings{2e-3, 2e-2, 0.25};  // as shares of the steps
constexpr int highest_order = 6;
constexpr double agreement = 4;  // between the estimates of three successive orders

/// For independent errors of variance σ², a difference of order k has the variance σ²·(2k)!/(k!)².
double noise_in(Eigen::Matrix<double, samples, 1> table) {
  std::array<double, highest_order + 1> level{};
  std::array<bool, highest_order + 1> changes_sign{};
  double growth = 1;
  for (int k = 1; k <= highest_order; ++k) {
    const int count = samples - k;
    for (int i = 0; i < count; ++i) table[i] = table[i + 1] - table[i];
    growth *= 2 * (2 * k - 1.0) / k;
    level[k] = table.head(count).stableNorm() / std::sqrt(growth * count);
    changes_sign[k] = table.head(count).minCoeff() < 0 && table.head(count).maxCoeff() > 0;
  }
  for (int k = 2; k + 2 <= highest_order; ++k) {
    const auto [least, greatest] = std::minmax({level[k], level[k + 1], level[k + 2]});
    if (changes_sign[k] && greatest <= agreement * least) return level[k];
  }
  return 0;
}

/// The greatest power of two that divides all the values, unless they are equal. Values in single precision may climb
/// in stairs too even for their differences to show any noise.
double granularity(const Eigen::Matrix<double, samples, 1>& table) {
  if (table.minCoeff() == table.maxCoeff()) return 0;
  double grain = std::numeric_limits<double>::infinity();
  for (const double value : table) {
    int exponent = 0;
    const auto digits = static_cast<std::uint64_t>(std::ldexp(std::frexp(std::abs(value), &exponent), mantissa_bits));
    if (digits != 0) grain = std::min(grain, std::ldexp(1.0, exponent - mantissa_bits + std::countr_zero(digits)));
  }
  return grain;
}

}  // namespace

Vector measure_noise(const Operator& function, const Box& box, const Vector& x, const Vector& at_x,
                     const Vector& steps) {
  Vector direction(x.size());
  for (int j = 0; j < x.size(); ++j) {
    const double above = box.upper[j] - x[j];
    const double below = x[j] - box.lower[j];
    const double length = std::min(std::abs(scattered(j)) * steps[j], std::max(above, below) / 4);
    const bool has_room = std::min(above, below) > 4 * length;
    direction[j] = (has_room ? scattered(j) > 0 : above > below) ? length : -length;
  }

  // The least spacing at which the values change is the one that is least likely to take their shape for noise.
  Vector values;
  double spacing = 0;
  for (const double each : spacings) {
    spacing = each;
    function(x + spacing * direction, values);
    if ((values.array() != at_x.array()).all()) break;
  }
  Matrix table(samples, at_x.size());
  for (int k = 0; k < samples; ++k) {
    if (k > 0) function(x + (k + 1) * spacing * direction, values);
    table.row(k) = values;
  }
  Vector noise(at_x.size());
  for (int i = 0; i < noise.size(); ++i)
    noise[i] =
        table.col(i).allFinite() ? std::max(noise_in(table.col(i)), granularity(table.col(i)) / std::sqrt(12.0)) : 0;
  return noise;
}

}  // namespace eipa
