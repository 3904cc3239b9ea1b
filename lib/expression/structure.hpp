#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "base/array.hpp"
#include "expression/program.hpp"

namespace eipa::expression {

/// Stands for g(a'x + Σ weight·element - constant) / scale, where g is its type's function or the identity.
struct Group {
  bool is_constraint = false;  ///< The others add up to the objective.
  Id type = no_id;
  Id first_parameter = 0;  ///< In Structure::parameter_values.
  double constant = 0;
  double scale = 1;
};

/// Its type's function, of a few of the problem's variables. If the type has further values, each is an element without
/// a type that follows this one.
struct Element {
  Id type = no_id;
  Id first_variable = 0;   ///< In Structure::element_variables.
  Id first_parameter = 0;  ///< In Structure::parameter_values.
};

struct Coefficient {
  Id row = 0;
  Id column = 0;
  double value = 0;
};

/// The term value·x[first]·x[second] of a row.
struct Product {
  Id row = 0;
  Id first = 0;
  Id second = 0;
  double value = 0;
};

/// Groups without a type whose values others read: wherever a variable may stand, n + g stands for group g. They
/// follow the constraints, which must then be the first groups.
struct Definitions {
  /// The first ones have no terms. They are the leading entries of `given`, which may change between evaluations.
  Id parameters = 0;
  Id constants = 0;  ///< The next ones depend on no variable.
  Id varying = 0;
  std::shared_ptr<const std::vector<double>> given{};

  [[nodiscard]] Id count() const { return parameters + constants + varying; }
};

/// Neighbouring definitions that read earlier stages only, and the elements that they are the first to use.
struct Stage {
  Id end_group = 0;
  Id end_element = 0;
};

/// A problem's functions, as groups of elements. Those of one type differ only in their variables and parameters.
struct Structure {
  Array<Group> groups;
  Array<Element> elements;
  Array<Id> element_variables;
  Array<double> parameter_values;
  Array<Coefficient> linear;     ///< By group and variable.
  Array<Coefficient> weights;    ///< By group and element.
  Array<Coefficient> quadratic;  ///< One of each symmetric pair of Q in the objective's ½x'Qx.
  Array<Product> products;       ///< By group. Their factors depend on x, and `first` is at least `second`.
  Definitions definitions;
  Array<Stage> stages;
};

/// By type. A type that nothing uses has no program.
struct Programs {
  std::vector<std::optional<Program>> elements, groups;
};

}  // namespace eipa::expression
