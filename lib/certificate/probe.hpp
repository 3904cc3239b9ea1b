#pragma once

#include <optional>

#include "certificate/feasibility.hpp"
#include "certificate/newton_system.hpp"

namespace eipa::certificate {

/// A point that is as feasible as the one under test, and has a lower objective.
struct BetterPoint {
  Vector x;  ///< Without the slacks.
  double gain = 0;
};

/// Looks for a better point by evaluating the problem itself, where the quadratic model cannot be trusted: in a valley,
/// on a plateau, or along negative curvature. Trial points stay inside the bounds, and are bent back to the constraints.
class Probe {
 public:
  struct Terms {
    double barrier = 0;     ///< The parameter of the barrier problem, or 0.
    double tolerance = 0;   ///< The relative one, for the rows.
    double least_gain = 0;  ///< A smaller decrease refutes nothing.
    double noise = 0;       ///< Of the objective.
  };

  /// The point has the best multipliers that are known.
  Probe(SlackForm& form, NewtonSystem& system, const Iterate& point, const Feasibility& feasibility, const Terms& terms,
        const Interruption& interruption);

  /// Evaluates `trial` at from + step, with each variable stopped short of its bounds.
  static bool move(SlackForm& form, const Point& from, const Vector& step, Point& trial);
  /// The largest move of a variable in this step, relative to its magnitude or its unit.
  [[nodiscard]] double stride(const Vector& step) const;

  /// Doubles the step until the objective rises.
  std::optional<BetterPoint> lengthen(const Point& from, Vector step);
  /// Quarters the step until the objective falls, or no longer changes.
  std::optional<BetterPoint> shorten(Vector step);

 private:
  [[nodiscard]] double barrier_objective(const Point& at) const;
  [[nodiscard]] double change(const Point& trial) const;
  std::optional<BetterPoint> confirm(Point trial);

  SlackForm& form_;
  NewtonSystem& system_;
  const Iterate& point_;
  const Feasibility& feasibility_;
  Terms terms_;
  const Interruption& interruption_;
  Vector magnitudes_;
};

}  // namespace eipa::certificate
