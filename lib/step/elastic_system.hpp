#pragma once

#include "step/scaled_newton.hpp"

namespace eipa {

/// The patterns of the restoration's Newton system and their analysis, which outlive one restoration.
/// Each constraint gets a free residual r, so that h(x) - r = 0 can always be met, whatever the rank of ∇h.
struct ElasticSystem {
  ElasticSystem(const Pattern& jacobian, const Pattern& hessian, Context& context);

  Pattern jacobian_pattern;
  Pattern hessian_pattern;
  ScaledNewton newton;
};

}  // namespace eipa
