#pragma once

#include "problem/standard_form.hpp"

namespace eipa {

/// How large each kept variable typically is, in the user's units.
struct TypicalMagnitudes {
  Vector estimated;    ///< From the problem alone: a change of units changes these in proportion.
  Vector working;      ///< The method's first units. They are the same, unless the modeller's own are as good.
  Vector push_limits;  ///< For `StartRules`.
};

/// Takes each magnitude from the start, or else from the derivatives there, or else from the bounds. It leaves the form
/// in units of its own.
TypicalMagnitudes estimate_magnitudes(StandardForm& form, const UserPoint& start, const StartRules& rules);

}  // namespace eipa
