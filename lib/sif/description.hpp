#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "eipa/problem.hpp"
#include "sif/array.hpp"
#include "sif/limits.hpp"
#include "sif/name_table.hpp"

namespace eipa::sif {

/// The names that an element or group type declares, in upper case. A group type has one variable.
struct Type {
  int line = 0;
  bool in_use = false;  ///< An element or group has this type.
  std::vector<std::string> variables, internal_variables, parameters;
};

/// Element types or group types.
struct Types {
  NameTable names;
  std::vector<Type> list;
};

/// Stands for g(a'x + Σ weight·element - constant) / scale, where g is its type's function or the identity.
struct Group {
  char kind = 'N';  ///< N: part of the objective. E, G, L: a constraint.
  Id type = no_id;
  Id first_parameter = 0;  ///< In Description::parameter_values.
  double constant = 0;
  double scale = 1;
};

struct Element {
  Id type = no_id;
  Id first_variable = 0;   ///< In Description::element_variables.
  Id first_parameter = 0;  ///< In Description::parameter_values.
  int line = 0;
};

struct Coefficient {
  Id row = 0;
  Id column = 0;
  double value = 0;
};

/// What the data part of a file says, with its loops run and its defaults applied.
struct Description {
  std::string name;
  NameTable variable_names, group_names;
  std::vector<double> start;
  std::vector<Bounds> variable_bounds, constraint_bounds;
  Types element_types, group_types;
  Array<Group> groups;
  Array<Element> elements;
  Array<Id> element_variables;
  Array<double> parameter_values;
  Array<Coefficient> linear;     ///< By group and variable.
  Array<Coefficient> weights;    ///< By group and element.
  Array<Coefficient> quadratic;  ///< One of each symmetric pair of Q in the objective's ½x'Qx.
};

}  // namespace eipa::sif
