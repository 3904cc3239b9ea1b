#pragma once

#include <cmath>

#include "eipa/model.hpp"

/// The three scalable problems of data/, as models. Their SIF files state them.
namespace eipa::families {

inline Problem vanderpol(int n) {
  const double h = 5.0 / n;
  Model model;
  Expression cost = 0;
  Expression former_acceleration;
  const Variables all = model.variables({n + 1, 3}, {.name = "z"});
  for (int i = 0; i <= n; ++i) {
    const Expression position = all(i, 0);
    const Expression speed = all(i, 1);
    const Expression force = all(i, 2);
    model.set_start(position, static_cast<double>(n - i) / n);
    model.set_bounds(force, {-0.3, 1});
    cost += (i == 0 || i == n ? h / 2 : h) * (position * position + speed * speed + force * force);
    const Expression acceleration = (1 - position * position) * speed - position + force;
    if (i > 0) {
      model.subject_to(position == all(i - 1, 0) + h / 2 * (speed + all(i - 1, 1)), "dx");
      model.subject_to(speed == all(i - 1, 1) + h / 2 * (acceleration + former_acceleration), "dv");
    }
    former_acceleration = acceleration;
  }
  model.set_bounds(all(0, 0), {1, 1});
  model.set_bounds(all(0, 1), {0, 0});
  model.minimize(cost);
  return model.problem();
}

inline Problem pursuit(int n) {
  Model model;
  const Variables p = model.variables({n, 2}, {.name = "p"});
  Expression cost = 0;
  for (int i = 0; i < n; ++i) {
    cost += pow(p(i, 0) - 4 * std::cos(0.3 * (i + 1)), 2) + pow(p(i, 1) - 3 * std::sin(0.47 * (i + 1)), 2);
    model.subject_to(pow(p(i, 0), 2) + pow(p(i, 1), 2) <= 9, "disc");
  }
  for (int i = 1; i < n; ++i) {
    model.subject_to(pow(p(i, 0) - p(i - 1, 0), 2) + pow(p(i, 1) - p(i - 1, 1), 2) <= 1, "speed");
  }
  model.minimize(cost / 2);
  return model.problem();
}

inline Problem semilinear(int n) {
  const double h = 1.0 / (n + 1);
  const auto wave = [&](int i) { return std::sin(3.1415926536 * h * (i + 1)); };
  Model model;
  const Variables y = model.variables({n, n}, {.start = 1, .name = "y"});
  const Variables u = model.variables({n, n}, {.lower = 0, .upper = 25, .start = 1, .name = "u"});
  const auto inside = [&](int i, int j) { return i < 0 || j < 0 || i == n || j == n ? 0 : y(i, j); };
  Expression cost = 0;
  for (int i = 0; i < n; ++i) {
    for (int j = 0; j < n; ++j) {
      const Expression neighbours = inside(i - 1, j) + inside(i + 1, j) + inside(i, j - 1) + inside(i, j + 1);
      model.subject_to(4 * y(i, j) - neighbours + h * h * (pow(y(i, j), 3) - u(i, j)) == 0, "heat");
      cost += pow(y(i, j) - 2 * wave(i) * wave(j), 2) + 0.001 * pow(u(i, j), 2);
    }
  }
  model.minimize(h * h * cost);
  return model.problem();
}

}  // namespace eipa::families
