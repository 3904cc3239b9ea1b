#pragma once

#include <optional>
#include <vector>

#include "certificate/feasibility.hpp"
#include "certificate/newton_system.hpp"

namespace eipa::certificate {

/// A point that is as feasible as the one under test, and has a lower objective.
struct BetterPoint {
  Vector x;
  double f = 0;
  double decrease = 0;
};

/// Looks for a better point by evaluating the problem itself, where the quadratic model cannot be trusted: in a valley,
/// on a plateau, or along negative curvature. Trial points stay inside the bounds, and are bent back to the
/// constraints.
class Probe {
 public:
  struct Terms {
    double barrier = 0;  ///< The parameter of the barrier problem, or 0.
    Tolerances tolerances;
    double least_decrease = 0;  ///< A smaller decrease refutes nothing.
    double noise = 0;           ///< Of the objective.
  };

  /// The point has the best multipliers that are known.
  Probe(SlackForm& form, NewtonSystem& system, const Iterate& point, const Feasibility& feasibility, const Terms& terms,
        const Interruption& interruption);

  /// Evaluates `trial` at from + step, with each variable stopped short of its bounds.
  static bool move(SlackForm& form, const Point& from, const Vector& step, Point& trial);
  /// The largest move of a variable in this step, relative to its magnitude or its unit.
  [[nodiscard]] double relative_length(const Vector& step) const;
  [[nodiscard]] const Vector& magnitudes() const { return magnitudes_; }

  [[nodiscard]] const Iterate& point() const { return point_; }
  [[nodiscard]] double least_decrease() const { return terms_.least_decrease; }
  /// A decrease has been set aside, because the objective is as noisy there.
  [[nodiscard]] bool has_met_noise() const { return has_met_noise_; }

  /// What the step adds to the Lagrangian, or infinity where that has no value.
  double change_after(const Vector& step);

  struct Search {
    std::optional<BetterPoint> better;
    Vector risen;  ///< Without that, the x at which the objective has clearly risen, if it has.
  };
  /// Lengthens the step by `growth` until the objective rises, or stays level for very long. A `slope` along the step
  /// that is not 0 keeps it going for as long as that slope needs to show.
  Search lengthen(const Point& from, Vector step, double slope = 0, double growth = 2);
  /// Quarters the step until the objective falls, or no longer changes.
  std::optional<BetterPoint> shorten(Vector step);
  /// Judges one step by the objective and the rows alone.
  std::optional<BetterPoint> try_without_multipliers(const Vector& step);
  /// Tries every magnitude for these variables, on which the objective does not depend near the point.
  std::optional<BetterPoint> scan(const std::vector<int>& variables);

 private:
  [[nodiscard]] double barrier_objective(const Point& at) const;
  [[nodiscard]] double change(const Point& trial) const;
  bool passes_as_feasible(const Point& trial);
  std::optional<BetterPoint> confirm(Point trial);
  std::optional<BetterPoint> unless_noise(std::optional<BetterPoint> better);

  SlackForm& form_;
  NewtonSystem& system_;
  const Iterate& point_;
  const Feasibility& feasibility_;
  Terms terms_;
  const Interruption& interruption_;
  Vector magnitudes_;
  bool has_met_noise_ = false;
};

}  // namespace eipa::certificate
