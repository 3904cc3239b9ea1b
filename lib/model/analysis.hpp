#pragma once

#include "base/source.hpp"
#include "model/splitting.hpp"

namespace eipa::modelling {

/// `Functions` that outlast the tape's collections.
class PinnedFunctions {
 public:
  /// The constraints must be the tape's rows.
  PinnedFunctions(Tape& tape, const Functions& functions);
  /// With the nodes' present places.
  [[nodiscard]] Functions now() const;

 private:
  Id variable_count_;
  Id row_count_;
  std::shared_ptr<Pin> objective_;
  std::vector<std::pair<std::shared_ptr<Pin>, double>> lifted_;
};

/// What follows from a model's formulas, whatever its bounds, starts and parameters.
struct Analysis {
  PinnedFunctions functions;
  Problem problem;  ///< The callbacks, the patterns, the structure and the source alone.
  /// The constraints whose variables all cancel and that have no parameter, with their values.
  std::vector<std::pair<Id, double>> constant_rows;
  std::shared_ptr<ProblemSource> source;
};

inline ModelError too_large(const expression::ExpressionError& error) {
  return ModelError(std::string("the model is too large: ") + error.what());
}

/// Throws ModelError beyond a limit of size, and Interrupted.
Analysis analyze(Tape& tape, Functions functions, const Interruption& interruption);

/// A model's starts, bounds, names and scales, with an analysis's problem and its extra variables.
Problem with_functions(Problem data, Problem analyzed, bool has_objective);

}  // namespace eipa::modelling
