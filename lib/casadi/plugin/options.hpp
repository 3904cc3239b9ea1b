#pragma once

#include <casadi/core/options.hpp>

#include "casadi/session.hpp"

namespace eipa::plugin {

/// Those of CasADi's Ipopt, and `eipa`.
const casadi::Options& declared_options();

/// From the dictionaries under `ipopt` and `eipa`. Throws CasadiException.
Settings to_settings(const casadi::Dict& options);

}  // namespace eipa::plugin
