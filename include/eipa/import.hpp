#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "eipa/expression.hpp"

/// What eipa::model exports for eipa's own readers, and for its CasADi plugin. Any release may change it; write your
/// models with `Model`.
namespace eipa::modelling {

/// An operation that has no value, or no derivative, at a point.
struct DomainError {
  std::optional<Index> row;  ///< A constraint that needs it, or none for the objective.
  std::string operation;     ///< With its operands' values, as in log(-1) or sqrt'(0).
};

/// The formulas of a model from another system. Unlike `Model` it refuses nothing, so crossed bounds or a division by 0
/// end in the solver's status. Its expressions are cheaper to write, and must not outlive it.
class EIPA_EXPORT Import {
 public:
  explicit Import(Index variables, Index parameters = 0);

  [[nodiscard]] Expression variable(Index index) const;
  [[nodiscard]] Expression parameter(Index index) const { return variable(variables_ + index); }
  /// The problems read these at each evaluation, and share in owning them.
  [[nodiscard]] std::shared_ptr<std::vector<double>> parameter_values() const;
  void set_functions(const std::vector<Expression>& rows, const std::optional<Expression>& objective);

  /// Adds the callbacks and the patterns to `data`. Throws ModelError beyond a limit.
  [[nodiscard]] Problem problem(Problem data, bool may_add_variables) const;
  /// The first one that a function meets.
  [[nodiscard]] std::optional<DomainError> find_domain_error(In x) const;

 private:
  std::shared_ptr<Tape> tape_;
  Index variables_;
  std::optional<Expression> objective_;
};

}  // namespace eipa::modelling
