#pragma once

#include <optional>

#include "scaling/evidence.hpp"
#include "scaling/sizes.hpp"

namespace eipa {

/// Chooses the units of a solve: the user's scales where there are any, and otherwise those in which the variables,
/// and the largest term of each row and of the objective, are near 1.
class Units {
 public:
  Units(StandardForm& form, const UserPoint& start, const StartRules& rules);

  /// The variables', in the user's units.
  [[nodiscard]] const Vector& sizes() const { return sizes_.working; }

  /// Gives the form its units and starts it. Unless `is_automatic`, what the user has not scaled stays as it is.
  bool start(const UserPoint& from, StartRules rules, bool is_automatic, Iterate& point);
  /// Whether some size is so small that it may be what is left of a zero, as in a controller at rest.
  [[nodiscard]] bool has_tiny_sizes() const;
  /// If this step from the start dwarfs such a size, raises them all to their parts of it, for the next start.
  /// The step is in the form's present units. True if it did.
  bool grow_to(const Vector& step);
  /// The sum of the objective's scaled terms at that start, or 0 if it is not known.
  [[nodiscard]] double objective_mass() const { return objective_mass_; }
  /// New units, if the point has outgrown those of the form. They differ from those by powers of two.
  [[nodiscard]] std::optional<Scaling> renewal(const Iterate& point) const;

 private:
  StandardForm& form_;
  Sizes sizes_;
  bool is_automatic_ = true;
  double objective_mass_ = 0;
};

}  // namespace eipa
