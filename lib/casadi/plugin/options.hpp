#pragma once

#include <casadi/core/options.hpp>
#include <optional>

#include "casadi/session.hpp"

namespace eipa::plugin {

/// Those of CasADi's Ipopt, and `eipa`.
const casadi::Options& declared_options();

/// From the dictionaries under `ipopt` and `eipa`. Throws CasadiException.
Settings to_settings(const casadi::Dict& options);

/// Under clip_inactive_lam, the distance beyond which a bound gets the multiplier 0.
std::optional<double> inactive_margin(const casadi::Dict& options, const Settings& settings);

}  // namespace eipa::plugin
