#include <cmath>
#include <cstdio>
#include <eipa/model.hpp>

int main() {  // A chain of n links and of length 1.5 hangs between (0, 0) and (1, 0).
  const int n = 10'000;
  eipa::Model model;
  const auto x = model.variables(n + 1, {.name = "x"}), y = model.variables(n + 1, {.name = "y"});
  for (int k = 0; k < n; ++k) model.subject_to(pow(x[k + 1] - x[k], 2) + pow(y[k + 1] - y[k], 2) <= pow(1.5 / n, 2));
  for (const auto& end : {x[0], y[0], x[n] - 1, y[n]}) model.subject_to(end == 0);
  model.minimize(sum(y));
  const eipa::Result result = model.solve();
  if (!result.solved()) { std::puts(result.message.c_str()); return 1; }
  std::printf("the middle sags by %.4f\n", -y[n / 2].value(result));
}
