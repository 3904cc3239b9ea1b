#pragma once

#include "base/vector.hpp"

namespace eipa {

/// The units in which the method sees a problem. Its variables are the user's divided by `typical_x`, and its rows and
/// objective are the user's times their factors.
struct Scaling {
  Vector typical_x;  ///< The typical magnitudes of the kept variables. The slacks have their rows' units.
  Vector rows;
  double objective = 1;
};

/// `chosen` where it is positive, and `otherwise` elsewhere. A magnitude or a factor of 0 is one that is not known.
inline Vector either(const Vector& chosen, const Vector& otherwise) {
  return (chosen.array() > 0).select(chosen, otherwise);
}

}  // namespace eipa
