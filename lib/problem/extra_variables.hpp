#pragma once

#include <vector>

#include "base/source.hpp"

/// A model gives a long sum an extra variable, and an extra row that ties the two. While that row is violated, the
/// problem's functions differ from the model's, and it is the model's that the user must be told of.
namespace eipa {

/// The model's functions at a point. They are NaN where they have no value.
struct ModelValues {
  std::vector<double> constraints;  ///< Without the extra rows.
  std::vector<double> violations;   ///< Of each of those. Infinite where it has no value.
  double objective = 0;
  double violation = 0;  ///< The largest.
};

/// The number of extra variables, or 0 if the user has bounded one or loosened its row.
int count_free_extras(const Problem& problem);

/// The functions below take a problem with extra variables, and vectors of its full lengths.
ModelValues model_values(const Problem& problem, In x);
/// Sets the extra variables so that their rows hold. One whose part has no value stays as it is.
void settle_extra_variables(const Problem& problem, Out x);
/// Sets the extra rows' multipliers so that the Lagrangian's gradient is the model's, and zero in the extra variables.
void settle_extra_multipliers(const Problem& problem, In x, Out y);

}  // namespace eipa
