#pragma once

#include <casadi/core/nlpsol_impl.hpp>

namespace eipa::plugin {

/// CasADi's forward or reverse derivative through a solve, on the right active set.
///
/// On its own it holds each bound whose multiplier is not 0. But an interior-point method leaves every inequality a
/// multiplier, and an equality may have none.
casadi::Function on_active_set(const casadi::Nlpsol& solver, const casadi::Function& derivative, casadi::Dict options);

}  // namespace eipa::plugin
