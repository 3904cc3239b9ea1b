#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <vector>

#include "expression/chain.hpp"
#include "expression/program.hpp"
#include "expression/structure.hpp"

namespace eipa::expression {

/// A group with a function g of its own. It contributes scale·g(α), where α is its row's argument.
struct OuterFunction {
  Id row = 0;
  Id value = 0;      ///< The position of g in the work vector.
  Id slope = 0;      ///< That of g'.
  Id curvature = 0;  ///< That of g'', or no_id if g is linear.
  double scale = 1;
};

/// An element's share of one entry of a row's gradient: slopes[target] gets weight·work[source].
struct SlopeTerm {
  Id target = 0;
  Id source = 0;
  double weight = 0;
};

/// Entries (i, j) and (j, i) of an element's Hessian, where both stand for one variable and so fall on the diagonal.
struct MirroredEntry {
  Id member = 0;
  Id entry = 0;
};

/// Where the Hessians of one batch of elements go.
struct ElementHessians {
  Id batch = 0;
  std::size_t first_multiplier = 0;
  std::size_t first_slot = 0;  ///< Entry k of member e goes to slots[first_slot + k * size + e].
  std::vector<MirroredEntry> mirrored{};
};

/// Neighbouring entries of the Hessian.
struct Run {
  Id first = 0;
  Id length = 0;
};

/// Groups whose long gradients have the same variables. Their terms g''∇α∇α' share one dense triangle, which takes
/// a few runs to a column and no index to an entry.
struct DenseBlock {
  Id length = 0;
  Array<Id> outers{};
  Array<Run> runs{};  ///< Column after column.
};

/// Members of a batch of elements, and the rows that can be computed once those are.
struct StageStep {
  Id batch = 0;
  Id first_member = 0;
  Id end_member = 0;
  Id end_row = 0;
};

/// Everything about the evaluation that does not depend on the point.
///
/// A row has an argument α = constant + Σ weight·work[source] + its products. The rows are the constraints, the
/// definitions, then the objective's groups that have an outer function, and last one row for the sum of its other
/// groups. The work vector holds x, the rows' arguments, the results of the batches, and some constants.
///
/// The slopes and the Hessian are local: they treat each varying definition as one more variable, whose column is its
/// position in the work vector. The chain turns them into derivatives by x alone.
struct Plan {
  Id n = 0;
  Id m = 0;
  std::size_t work_size = 0;
  Array<double> constants;  ///< The end of the work vector.
  std::vector<Batch> elements, groups;

  Array<double> row_constants;
  Array<Id> term_starts, term_sources;
  Array<double> term_weights;
  Array<OuterFunction> outers;  ///< By row, so the constraints' come first.
  std::size_t constraint_outers = 0;
  Array<Coefficient> quadratic;  ///< A lower triangle without repeats.
  Array<Product> products;       ///< By row.
  Definitions definitions;
  Array<StageStep> stages;

  // The gradients ∇α, by rows. Those of the constraints have the Jacobian's pattern.
  Array<Id> slope_starts, slope_variables;
  Array<double> constant_slopes;
  Array<SlopeTerm> first_slope_terms;  ///< One for each entry that depends on x.
  Array<SlopeTerm> further_slope_terms;

  std::size_t hessian_size = 0;
  std::size_t multiplier_count = 0;
  Array<Coefficient> multiplier_terms;  ///< Element `column` has this weight in the row.
  std::vector<ElementHessians> element_hessians;
  Array<Id> short_outers;  ///< Those with a slot for each entry of ∇α∇α'.
  std::vector<DenseBlock> dense_blocks;
  /// Positions in the Hessian, for the quadratic term, the products, the short outers and the elements, in that order.
  Array<Id> slots;

  std::optional<Chain> chain;

  [[nodiscard]] Id row_count() const { return static_cast<Id>(row_constants.size()); }
  /// The rows of the varying definitions.
  [[nodiscard]] Id first_varying() const { return end_varying() - definitions.varying; }
  [[nodiscard]] Id end_varying() const { return m + definitions.count(); }
  /// Of the local derivatives.
  [[nodiscard]] Id column_count() const { return definitions.varying > 0 ? n + end_varying() : n; }
  [[nodiscard]] std::span<const Id> columns_of(Id row) const {
    return {slope_variables.data() + slope_starts[row], slope_variables.data() + slope_starts[row + 1]};
  }
  [[nodiscard]] bool varies(Id column) const { return column < n || column >= n + first_varying(); }
  [[nodiscard]] std::size_t jacobian_size() const { return chain ? chain->jacobian_size() : slope_starts[m]; }
};

}  // namespace eipa::expression
