#pragma once

#include <cmath>
#include <vector>

#include "eipa/problem.hpp"

namespace eipa::ipopt {

/// A point and its multipliers. A vector that is not known is empty.
struct Point {
  std::vector<double> x{};
  std::vector<double> g{};
  Multipliers multipliers{};
};

/// The user's scaling: Ipopt would minimise `objective`·f, with the variables x[j]·x_j and the constraints g[i]·g_i.
struct Scaling {
  double objective = 1;
  std::vector<double> x{};  ///< Empty if all are 1, as is `g`.
  std::vector<double> g{};

  [[nodiscard]] bool is_identity() const { return std::abs(objective) == 1 && x.empty() && g.empty(); }
  [[nodiscard]] double of_variable(Index j) const { return x.empty() ? 1 : x[j]; }
  [[nodiscard]] double of_constraint(Index i) const { return g.empty() ? 1 : g[i]; }

  [[nodiscard]] Point scale(Point point) const;
  /// Turns eipa's multipliers into Ipopt's, and back. Ipopt's satisfy ∇f + J'y - zl + zu = 0 even at a maximum.
  [[nodiscard]] Multipliers signed_like_ipopt(Multipliers multipliers) const;
};

}  // namespace eipa::ipopt
