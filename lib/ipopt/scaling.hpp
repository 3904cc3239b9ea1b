#pragma once

#include <vector>

#include "eipa/options.hpp"
#include "eipa/problem.hpp"

namespace eipa::ipopt {

/// A point and its multipliers. A vector that is not known is empty.
struct Point {
  std::vector<double> x{};
  std::vector<double> g{};
  Multipliers multipliers{};
};

/// The user's scaling: the solver minimises `objective`·f, with the variables x[j]·x_j and the constraints g[i]·g_i.
struct Scaling {
  double objective = 1;
  std::vector<double> x{};  ///< Empty if all are 1, as is `g`.
  std::vector<double> g{};

  [[nodiscard]] double of_variable(Index j) const { return x.empty() ? 1 : x[j]; }
  [[nodiscard]] double of_constraint(Index i) const { return g.empty() ? 1 : g[i]; }

  /// The problem that the solver sees, without a start. It refers to `user` and to this object.
  [[nodiscard]] Problem scale(const Problem& user) const;
  [[nodiscard]] Point scale(Point point) const;
  [[nodiscard]] Point unscale(Point point, const Problem& user) const;
  /// Tightens the tolerances that are in the user's units, so that they hold after unscaling.
  void tighten(Options& options) const;
};

}  // namespace eipa::ipopt
