#include "io/matpower/costs.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <vector>

namespace eipa::matpower {
namespace {

constexpr Column model_column{1, "MODEL"};
constexpr Column count_column{4, "NCOST"};
constexpr Index piecewise_linear_model = 1;
constexpr Index polynomial_model = 2;

/// How far a point may lie above a convex curve, as a fraction of the spread of the costs. Points of one straight line
/// do so once they are rounded for printing.
constexpr double printing_error = 1e-5;
/// Within this fraction, a point lies on the line through its neighbours.
constexpr double rounding_error = 1e-12;

struct Point {
  double power;  ///< In MW or MVAr.
  double cost;
};

/// The k-th number after NCOST, from 0.
double parameter(const Cells& row, std::size_t k) { return row.finite({count_column.number + 1 + k, "COST"}); }

double slope(Point from, Point to) { return (to.cost - from.cost) / (to.power - from.power); }

double height_above_chord(Point point, Point from, Point to) {
  return point.cost - from.cost - slope(from, to) * (point.power - from.power);
}

Cost polynomial_cost(const Cells& row, std::size_t count, double base_mva) {
  Cost cost;
  for (std::size_t k = 0; k < count; ++k) {
    cost.polynomial.push_back(parameter(row, k) * std::pow(base_mva, static_cast<double>(count - 1 - k)));
  }
  return cost;
}

std::vector<Point> points_of(const Cells& row, std::size_t count) {
  if (count < 2) row.refuse(fmt::format("a piecewise-linear cost needs two points or more, and NCOST is {}", count));
  std::vector<Point> points;
  for (std::size_t k = 0; k < count; ++k) {
    const Point point{parameter(row, 2 * k), parameter(row, 2 * k + 1)};
    if (k > 0 && point.power <= points.back().power) {
      row.refuse(fmt::format("the powers of a piecewise-linear cost must rise, and {} follows {}", point.power,
                             points.back().power));
    }
    points.push_back(point);
  }
  return points;
}

/// The corners of the points' lower hull, at each of which the slope rises. Refuses points that lie well above it.
std::vector<Point> corners_of(const std::vector<Point>& points, const Cells& row, RowNotices& notices) {
  const auto [cheapest, dearest] = std::ranges::minmax(points, {}, &Point::cost);
  const double spread = dearest.cost - cheapest.cost;
  std::vector<Point> corners;
  for (const Point point : points) {
    while (corners.size() >= 2 &&
           height_above_chord(corners.back(), corners[corners.size() - 2], point) >= -rounding_error * spread) {
      corners.pop_back();
    }
    corners.push_back(point);
  }

  double greatest_height = 0;
  double its_power = 0;
  std::size_t next = 1;
  for (const Point point : points) {
    if (point.power > corners[next].power) ++next;
    const double height = height_above_chord(point, corners[next - 1], corners[next]);
    if (height <= greatest_height) continue;
    greatest_height = height;
    its_power = point.power;
  }
  if (greatest_height > printing_error * spread) {
    row.refuse(
        fmt::format("nonconvex piecewise-linear costs are not supported: the slope falls at the power {}", its_power));
  }
  if (greatest_height > rounding_error * spread) {
    notices.add(row, "a point just above a convex cost curve is taken for rounded, and left out");
  }
  return corners;
}

Cost piecewise_linear_cost(const std::vector<Point>& corners, double base_mva) {
  const Point first = corners.front();
  if (corners.size() == 2) {
    const double price = slope(first, corners.back());
    return {.polynomial = {price * base_mva, first.cost - price * first.power}};
  }
  Cost cost{.polynomial = {first.cost}, .first_power = first.power / base_mva};
  for (std::size_t k = 1; k < corners.size(); ++k) {
    cost.segments.push_back({.width = (corners[k].power - corners[k - 1].power) / base_mva,
                             .price = slope(corners[k - 1], corners[k]) * base_mva});
  }
  return cost;
}

bool is_finite(const Cost& cost) {
  return std::isfinite(cost.first_power) &&
         std::ranges::all_of(cost.polynomial, [](double coefficient) { return std::isfinite(coefficient); }) &&
         std::ranges::all_of(cost.segments, [](Segment part) { return std::isfinite(part.width * part.price); });
}

}  // namespace

Cost cost_of(const Cells& row, double base_mva, RowNotices& notices) {
  const Index model = row.whole(model_column);
  if (model != piecewise_linear_model && model != polynomial_model) {
    row.refuse(fmt::format("MODEL is {}, not 1 or 2", model));
  }
  const auto count = static_cast<std::size_t>(row.whole(count_column));
  Cost cost = model == polynomial_model
                  ? polynomial_cost(row, count, base_mva)
                  : piecewise_linear_cost(corners_of(points_of(row, count), row, notices), base_mva);
  if (!is_finite(cost)) row.refuse("the cost overflows when power is per unit of baseMVA");
  if (row.has_nonzero_after(count_column.number + (model == polynomial_model ? count : 2 * count))) {
    notices.add(row, "the numbers beyond those that NCOST counts are ignored");
  }
  return cost;
}

}  // namespace eipa::matpower
