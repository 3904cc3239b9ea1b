#pragma once

#include <optional>
#include <vector>

#include "eipa/options.hpp"
#include "eipa/problem.hpp"
#include "ipopt/scaling.hpp"

namespace eipa::ipopt {

/// How far a point is from each optimality condition.
struct Violations {
  std::vector<double> x_lower{};
  std::vector<double> x_upper{};
  std::vector<double> x_lower_complementarity{};
  std::vector<double> x_upper_complementarity{};
  std::vector<double> lagrangian_gradient{};
  std::vector<double> g{};
  std::vector<double> g_complementarity{};
};

struct Measures {
  double objective = 0;
  double violation = 0;
  double stationarity = 0;
};

/// What the intermediate callback may ask about an iteration. The problem is evaluated only for
/// the parts that are wanted, and nothing comes back if that fails.
struct CurrentIterate {
  const Problem& user;
  const Scaling& scaling;
  const Iteration& iteration;
  mutable std::optional<Measures> known_measures{};

  [[nodiscard]] std::optional<Point> point(bool scaled, bool wants_constraints) const;
  [[nodiscard]] std::optional<Violations> violations(bool scaled, bool wants_constraints, bool wants_gradient) const;
  /// In the user's scaling, as the log and the callback give them.
  [[nodiscard]] const Measures& scaled_measures() const;
};

}  // namespace eipa::ipopt
