#include "problem/finite_differences.hpp"

#include <algorithm>
#include <cmath>

#include "problem/layout.hpp"

namespace eipa {
namespace {

constexpr double not_a_number = std::numeric_limits<double>::quiet_NaN();

/// Two more values of one variable, from which a parabola gives the slope.
struct Stencil {
  Stencil(double at, double size, const Bounds& range) : x(at) {
    const double step = FiniteDifferences::relative_step * std::max(size, std::abs(x));
    const double below = x - range.lower;
    const double above = range.upper - x;
    if (std::min(below, above) > step) {
      near = x + step;
      far = x - step;
    } else {
      const double inward = above >= below ? std::min(step, above / 3) : -std::min(step, below / 3);
      near = x + inward;
      far = x + 2 * inward;
    }
  }

  [[nodiscard]] bool can_move() const { return near != x && far != near; }
  [[nodiscard]] double slope(double at_x, double at_near, double at_far) const {
    const double a = near - x;
    const double b = far - x;
    return ((at_near - at_x) * b / a - (at_far - at_x) * a / b) / (b - a);
  }

  double x;
  double near = 0;
  double far = 0;
};

}  // namespace

void FiniteDifferences::gradient(const std::function<double(const Vector&)>& objective, const Vector& x,
                                 Vector& values) const {
  const double at_x = objective(x);
  Vector moved = x;
  for (int j = 0; j < x.size(); ++j) {
    if (interruption_.is_due()) {
      values.setConstant(not_a_number);
      return;
    }
    const Stencil stencil(x[j], size(j), variable_range(problem_, j));
    if (!stencil.can_move()) continue;
    moved[j] = stencil.near;
    const double at_near = objective(moved);
    moved[j] = stencil.far;
    values[j] = stencil.slope(at_x, at_near, objective(moved));
    moved[j] = x[j];
  }
}

void FiniteDifferences::jacobian(const Operator& constraints, const Vector& x, Vector& values) {
  if (colors_.empty()) color_columns();
  Vector at_x;
  Vector at_near;
  Vector at_far;
  constraints(x, at_x);
  Vector moved = x;
  std::vector<std::pair<int, Stencil>> stencils;
  for (const std::vector<int>& color : colors_) {
    if (interruption_.is_due()) {
      values.setConstant(not_a_number);
      return;
    }
    stencils.clear();
    for (const int j : color) {
      if (const Stencil stencil(x[j], size(j), variable_range(problem_, j)); stencil.can_move())
        stencils.emplace_back(j, stencil);
    }
    for (const auto& [j, stencil] : stencils) moved[j] = stencil.near;
    constraints(moved, at_near);
    for (const auto& [j, stencil] : stencils) moved[j] = stencil.far;
    constraints(moved, at_far);
    for (const auto& [j, stencil] : stencils) {
      moved[j] = x[j];
      for (int k = by_columns_.start[j]; k < by_columns_.start[j + 1]; ++k) {
        const int i = by_columns_.row[k];
        values[user_entry_[k]] = stencil.slope(at_x[i], at_near[i], at_far[i]);
      }
    }
  }
}

// Greedy: each variable takes the first colour that none of its constraints has yet.
void FiniteDifferences::color_columns() {
  const int m = static_cast<int>(problem_.constraint_bounds.size());
  const int n = static_cast<int>(problem_.start.size());
  std::vector<Position> positions;
  positions.reserve(problem_.jacobian.pattern.size());
  for (const auto [row, column] : problem_.jacobian.pattern)
    positions.push_back({static_cast<int>(row), static_cast<int>(column)});
  Assembly assembly = assemble(m, n, positions);
  by_columns_ = std::move(assembly.pattern);
  user_entry_.resize(by_columns_.entries());
  for (int k = static_cast<int>(positions.size()) - 1; k >= 0; --k) user_entry_[assembly.slot[k]] = k;

  std::vector<std::vector<int>> colors_in_row(m);
  std::vector<int> last_barred_for;  // for each colour
  for (int j = 0; j < n; ++j) {
    if (by_columns_.count(j) == 0) continue;
    const std::span rows(&by_columns_.row[by_columns_.start[j]], by_columns_.count(j));
    for (const int i : rows) {
      for (const int color : colors_in_row[i]) last_barred_for[color] = j;
    }
    const auto color =
        std::find_if(last_barred_for.begin(), last_barred_for.end(), [j](int last) { return last != j; }) -
        last_barred_for.begin();
    if (color == std::ssize(colors_)) {
      colors_.emplace_back();
      last_barred_for.push_back(j);
    }
    colors_[color].push_back(j);
    for (const int i : rows) colors_in_row[i].push_back(static_cast<int>(color));
  }
}

}  // namespace eipa
