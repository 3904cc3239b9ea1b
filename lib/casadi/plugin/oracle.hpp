#pragma once

#include <casadi/core/nlpsol_impl.hpp>

#include "casadi/session.hpp"

/// An NLP that CasADi evaluates itself. Its functions have the names and outputs that CasADi's Ipopt gives them, so a
/// problem that was compiled for either solver serves both.
namespace eipa::plugin {

/// What `Function::factory` takes.
struct Signature {
  std::vector<std::string> inputs, outputs;
  casadi::Function::AuxOut lagrangian{};
};

Signature signature_of(const std::string& function_name);

/// Throws if a function that the user gave has the wrong shape.
void check_shapes(const casadi::Nlpsol& solver);

/// With `are_errors_fatal`, what a function throws ends the solve. Otherwise the solver backs off.
Functions call_functions(const casadi::Nlpsol& solver, casadi::NlpsolMemory& memory, bool are_errors_fatal);

/// Has the statistics count and time imported functions as they do CasADi's.
void time_functions(Functions& functions, casadi::NlpsolMemory& memory);

}  // namespace eipa::plugin
