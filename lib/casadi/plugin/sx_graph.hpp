#pragma once

#include <casadi/core/function.hpp>

#include "casadi/session.hpp"

/// An NLP as an SXFunction from (x, p) to (f, g), which is a list of scalar instructions on a work vector.
namespace eipa::plugin {

/// Whether it is one, and eipa has each of its operations.
bool can_import(const casadi::Function& nlp);

Functions import_graph(const casadi::Function& nlp);

/// CasADi's lam_p, -∂(f + y'g)/∂p, by one reverse sweep. To make CasADi's own function for it would take longer than
/// the rest of the set-up. `scratch` keeps its memory between calls.
void compute_parameter_multipliers(const casadi::Function& nlp, In x, In p, In y, Out multipliers,
                                   std::vector<double>& scratch);

}  // namespace eipa::plugin
