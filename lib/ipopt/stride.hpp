#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "eipa/options.hpp"
#include "ipopt/scaling.hpp"

namespace eipa::ipopt {

/// Follows the iterates, since Ipopt reports the size of each step before the line search cut it.
class Stride {
 public:
  double measure(const Iteration& now, const Scaling& scaling) {
    double norm = 0;
    for (Index j = 0; j < std::ssize(last_x_) && now.step_length > 0; ++j)
      norm = std::max(norm, scaling.of_variable(j) * std::abs(now.x[j] - last_x_[j]) / now.step_length);
    last_x_.assign(now.x.begin(), now.x.end());
    return norm;
  }

 private:
  std::vector<double> last_x_;
};

}  // namespace eipa::ipopt
