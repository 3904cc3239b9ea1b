#pragma once

#include <algorithm>
#include <chrono>
#include <ctime>

#include "eipa/options.hpp"

namespace eipa::python {

/// The time since it was made. A model's first solve spends some on its formulas, and that counts against the limits.
class Preparation {
 public:
  [[nodiscard]] Options deducted_from(Options options) const {
    const auto deduct = [](double& limit, double spent) { limit = limit > 0 ? std::max(limit - spent, 0.0) : limit; };
    deduct(options.time_limit, std::chrono::duration<double>(std::chrono::steady_clock::now() - began_).count());
    deduct(options.cpu_time_limit, static_cast<double>(std::clock() - cpu_began_) / CLOCKS_PER_SEC);
    return options;
  }

 private:
  std::chrono::steady_clock::time_point began_ = std::chrono::steady_clock::now();
  std::clock_t cpu_began_ = std::clock();
};

}  // namespace eipa::python
