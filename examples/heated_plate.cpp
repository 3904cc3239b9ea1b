#include <cstdio>
#include <eipa/model.hpp>
#include <iostream>

int main() {  // Keep a plate near a temperature of 1, with -Δt + t⁴ = heat inside, t = 0 at the edge, and a budget.
  constexpr int n = 50;
  constexpr double h = 1.0 / n;
  eipa::Model model;
  const auto t = model.variables({n + 1, n + 1}, {.name = "t"});
  const auto heat = model.variables({n - 1, n - 1}, {.lower = 0, .upper = 50, .name = "heat"});
  eipa::Expression cost = 0;
  for (int i = 0; i <= n; ++i) {
    for (int j = 0; j <= n; ++j) {
      if (i == 0 || j == 0 || i == n || j == n) { model.set_bounds(t(i, j), {0, 0}); continue; }
      const auto laplacian = (t(i - 1, j) + t(i + 1, j) + t(i, j - 1) + t(i, j + 1) - 4 * t(i, j)) / (h * h);
      model.subject_to(pow(t(i, j), 4) - laplacian == heat(i - 1, j - 1), "balance");
      cost += h * h * (pow(t(i, j) - 1, 2) + 1e-4 * pow(heat(i - 1, j - 1), 2));
    }
  }
  const eipa::Constraint budget = model.subject_to(h * h * sum(heat) <= 10, "budget");
  model.minimize(cost);

  const eipa::Result result = model.solve();
  if (!result.solved()) { std::cerr << result.message << '\n'; return 1; }
  std::printf("cost %.3f, centre %.2f; one more unit of heat would save %.3f\n", result.objective,
              t(n / 2, n / 2).value(result), budget.multiplier(result));
}
