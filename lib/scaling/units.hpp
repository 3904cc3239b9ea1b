#pragma once

#include <optional>

#include "scaling/derivative_terms.hpp"
#include "scaling/typical_magnitudes.hpp"

namespace eipa {

/// Chooses the units of a solve: the user's scales where there are any, and otherwise those in which the variables,
/// and the largest term of each row and of the objective, are near 1.
class Units {
 public:
  Units(StandardForm& form, const UserPoint& start, const StartRules& rules);

  /// The variables', in the user's units.
  [[nodiscard]] const Vector& typical_x() const { return typical_x_.working; }

  /// Gives the form its units and starts it. Unless `is_automatic`, what the user has not scaled stays as it is.
  bool start(const UserPoint& from, StartRules rules, bool is_automatic, Iterate& point);
  /// Whether some magnitude is so small that it may be what is left of a zero, as in a controller at rest.
  [[nodiscard]] bool has_tiny_magnitudes() const;
  /// If this step from the start dwarfs such a magnitude, raises them all to their parts of it, for the next start.
  /// The step is in the form's present units. True if it did.
  bool grow_to(const Vector& step);
  /// The sum of the objective's scaled terms at that start, or 0 if it is not known.
  [[nodiscard]] double sum_of_objective_terms() const { return sum_of_objective_terms_; }
  /// New units, if the form's no longer suit the point. They differ from those by powers of two.
  [[nodiscard]] std::optional<Scaling> rescaling(const Iterate& point) const;

 private:
  StandardForm& form_;
  TypicalMagnitudes typical_x_;
  bool is_automatic_ = true;
  double sum_of_objective_terms_ = 0;
};

}  // namespace eipa
