#include <cmath>
#include <cstdio>
#include <eipa/model.hpp>
#include <iostream>

int main() {  // Fit amount·exp(-rate·t) + background to readings at t = 0, 1, ..., each with a deviation of 0.1.
  const std::vector<double> readings{5.6, 3.9, 3.0, 2.1, 1.7, 1.3, 1.0, 0.9};
  eipa::Model model;
  const auto amount = model.variable({.start = 1, .name = "amount"});
  const auto rate = model.variable({.lower = 0, .start = 1, .name = "rate"});
  const auto background = model.parameter(0.5, "background");
  eipa::Expression misfit = 0;
  for (int t = 0; t < std::ssize(readings); ++t) {
    misfit += pow((amount * exp(-rate * t) + background - readings[t]) / 0.1, 2);
  }
  model.minimize(misfit / 2);
  const eipa::Result fit = model.solve();
  if (!fit.solved()) { std::cerr << fit.message << '\n'; return 1; }

  const auto half_life = std::log(2) / rate;
  const auto sensitivity = model.sensitivity(fit);
  const auto covariance = sensitivity.covariance({amount, half_life});
  std::printf("amount %.2f ± %.2f\n", amount.value(fit), std::sqrt(covariance[0][0]));
  std::printf("half-life %.2f ± %.2f\n", half_life.value(fit), std::sqrt(covariance[1][1]));
  std::printf("and %.2f for each unit of background\n", sensitivity.derivative(half_life, background));
}
