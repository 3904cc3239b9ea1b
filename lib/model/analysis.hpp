#pragma once

#include "model/splitting.hpp"

namespace eipa::modelling {

/// What follows from a model's formulas, whatever its bounds, starts and parameters.
struct Analysis {
  Functions functions;
  Problem problem;  ///< The callbacks and the patterns alone.
  /// The constraints whose variables all cancel and that have no parameter, with their values.
  std::vector<std::pair<Id, double>> constant_rows;
};

inline ModelError too_large(const expression::ExpressionError& error) {
  return ModelError(std::string("the model is too large: ") + error.what());
}

/// Throws ModelError beyond a limit.
Analysis analyze(const Tape& tape, Functions functions);

}  // namespace eipa::modelling
