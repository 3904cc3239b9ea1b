// model-script control|pde N: the models of with_eipa.py, in C++.

#include <cstdio>
#include <string>
#include <utility>

#include "../families.hpp"

namespace {

using eipa::Expression;

eipa::Problem control(int n) {
  const double h = 5.0 / n;
  eipa::Model model;
  const eipa::Variables z = model.variables({n + 1, 3}, {.name = "z"});
  Expression cost = 0;
  for (int k = 0; k <= n; ++k) {
    const Expression x = z(k, 0), v = z(k, 1), u = z(k, 2);
    model.set_start(x, static_cast<double>(n - k) / n);
    model.set_bounds(u, {-0.3, 1});
    cost += x * x + v * v + u * u;
    if (k == n) break;
    const auto slope = [&](const Expression& p, const Expression& q) { return std::pair(q, (1 - p * p) * q - p + u); };
    const auto [x1, v1] = slope(x, v);
    const auto [x2, v2] = slope(x + h / 2 * x1, v + h / 2 * v1);
    const auto [x3, v3] = slope(x + h / 2 * x2, v + h / 2 * v2);
    const auto [x4, v4] = slope(x + h * x3, v + h * v3);
    model.subject_to(z(k + 1, 0) == x + h / 6 * (x1 + 2 * (x2 + x3) + x4), "step");
    model.subject_to(z(k + 1, 1) == v + h / 6 * (v1 + 2 * (v2 + v3) + v4), "step");
  }
  model.set_bounds(z(0, 0), {1, 1});
  model.set_bounds(z(0, 1), {0, 0});
  model.minimize(h * cost);
  return model.problem();
}

}  // namespace

int main(int count, char** arguments) {
  if (count != 3) return 2;
  const int n = std::stoi(arguments[2]);
  const eipa::Result result =
      eipa::solve(arguments[1] == std::string("control") ? control(n) : eipa::families::semilinear(n));
  std::printf("%d %.17g %lld %g\n", result.solved() ? 1 : 0, result.objective,
              static_cast<long long>(result.iterations), result.seconds);
}
