#pragma once

#include <algorithm>
#include <chrono>
#include <limits>
#include <nlohmann/json.hpp>
#include <numeric>
#include <vector>

namespace eipa::bench {

double seconds_of(const auto& work) {
  const auto start = std::chrono::steady_clock::now();
  work();
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

/// Everything at one point, with multipliers of 1.
struct Evaluation {
  double objective = 0;
  std::vector<double> constraints, gradient, jacobian, hessian;
};

/// The least time of many evaluations, and sums that do not depend on the order of the entries. The points alternate,
/// so that no cache of the last one helps. peers.py does the same.
nlohmann::json time_evaluations(std::vector<double> x, const Evaluation& all, const auto& evaluate) {
  constexpr int pairs = 25;
  std::vector<double> other = x;
  for (double& entry : other) entry += 0.001;
  double least = std::numeric_limits<double>::infinity();
  for (int pair = 0; pair < pairs; ++pair) {
    for (std::vector<double>* point : {&other, &x}) least = std::min(least, seconds_of([&] { evaluate(*point); }));
  }
  const auto squares = [](const std::vector<double>& v) {
    return std::inner_product(v.begin(), v.end(), v.begin(), 0.0);
  };
  return {{"evaluation", least},
          {"sums", {all.objective, squares(all.gradient), squares(all.jacobian), squares(all.hessian)}}};
}

}  // namespace eipa::bench
