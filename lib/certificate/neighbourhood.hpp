#pragma once

#include <optional>

#include "certificate/duality_gap.hpp"
#include "certificate/probe.hpp"

namespace eipa::certificate {

/// The directions in which a point that the quadratic model has passed may still be no minimum.
class Neighbourhood {
 public:
  /// `gap` is that of the probe's point, and the system has its factors.
  Neighbourhood(SlackForm& form, NewtonSystem& system, Probe& probe, const DualityGap& gap)
      : form_(form), system_(system), probe_(probe), gap_(gap) {}

  std::optional<BetterPoint> follow_newton_step();
  std::optional<BetterPoint> follow_second_correction(double allowed_decrease);
  /// Unless a long step along it must raise the objective by more than `negligible`.
  std::optional<BetterPoint> follow_least_curvature(const Eigenpair& lowest, double negligible);
  /// The same, with curvatures that change the objective by less than this taken for none. It may replace the factors.
  std::optional<BetterPoint> follow_faint_curvature(const Eigenpair& lowest, double negligible);
  /// Tries other magnitudes for each variable that is in no row, and changes the objective by less than this.
  std::optional<BetterPoint> leave_plateau(double negligible);
  /// Moves single variables of the rows whose slopes, over the variables' units, are all under this.
  std::optional<BetterPoint> leave_crossing(double vanishing);

  /// Whether differences promise a fall of more than this along a free direction. If no search has found one, they are
  /// wrong, as across a valley that is narrower than their steps.
  [[nodiscard]] bool promises_fall(const Eigenpair& lowest, double notable) const;

  /// A search that needed it is incomplete.
  [[nodiscard]] bool has_failed_to_solve() const { return has_failed_to_solve_; }

 private:
  bool find_residual(Iterate& at, Vector& residual);
  bool solve(const Vector& residual, Vector& dx);
  std::optional<BetterPoint> follow_valley(Vector step);
  std::optional<BetterPoint> follow_both_ways(const Vector& direction, double relative_length);

  SlackForm& form_;
  NewtonSystem& system_;
  Probe& probe_;
  const DualityGap& gap_;
  bool has_failed_to_solve_ = false;
};

/// Negative curvature that no step confirms may come from multipliers that are not unique, or point out of the bounds.
/// That of a variable which is free of both is real.
std::optional<int> find_concave_variable(const SlackForm& form, const Iterate& point);

/// An eigenvalue of the reduced Hessian, whose norm is about 1, is clearly negative below this.
inline constexpr double clearly_negative = -1e-7;

}  // namespace eipa::certificate
