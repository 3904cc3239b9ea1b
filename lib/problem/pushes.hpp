#pragma once

#include <algorithm>

#include "eipa/options.hpp"

namespace eipa {

/// How far inside its bounds a start is moved: by a share of its magnitude or a share of its range, whichever is less.
struct Push {
  double of_magnitude = 0.01;
  double of_range = 0.01;
  bool is_absolute = false;  ///< The magnitude is 1 in the user's units, or the bound if that is more.
};

struct Pushes {
  Push variables{};
  Push slacks{};
  double least_multiplier = 0;  ///< Of a bound, in the user's units.

  /// None of these is absolute.
  [[nodiscard]] Pushes at_most(double share) const {
    const auto capped = [share](Push push) {
      return Push{std::min(push.of_magnitude, share), std::min(push.of_range, share)};
    };
    return {capped(variables), capped(slacks)};
  }
};

/// A warm start is disturbed only as far as a small change of the problem needs.
inline constexpr double usual_warm_push = 1e-3;

/// An option that is 0 leaves its share as it is in `otherwise`.
inline Push given_push(double of_magnitude, double of_range, Push otherwise) {
  return {of_magnitude > 0 ? of_magnitude : otherwise.of_magnitude, of_range > 0 ? of_range : otherwise.of_range};
}

inline Push absolute_push(double of_magnitude, Push otherwise) {
  return of_magnitude > 0 ? Push{of_magnitude, otherwise.of_range, true} : otherwise;
}

inline Pushes cold_pushes(const Options& options) {
  constexpr double middle = 0.5;
  const Push usual = given_push(0, options.bound_fraction, {options.bound_push, std::min(options.bound_push, middle)});
  return {absolute_push(options.absolute_bound_push, usual),
          given_push(options.slack_push, options.slack_fraction, usual)};
}

inline Pushes warm_pushes(const Options& options) {
  const Pushes usual = cold_pushes(options).at_most(usual_warm_push);
  const Push slacks = given_push(options.warm_bound_push, options.warm_bound_fraction, usual.slacks);
  return {absolute_push(options.warm_bound_push, given_push(0, options.warm_bound_fraction, usual.variables)),
          given_push(options.warm_slack_push, options.warm_slack_fraction, slacks), options.warm_multiplier_push};
}

}  // namespace eipa
