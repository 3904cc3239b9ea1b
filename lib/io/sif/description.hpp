#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "base/name_table.hpp"
#include "eipa/read.hpp"
#include "expression/structure.hpp"
#include "io/limits.hpp"

namespace eipa::sif {

using expression::Coefficient;
using expression::Element;
using expression::Group;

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

/// What the data part of a file says, with its loops run and its defaults applied.
struct Description : expression::Structure {
  std::string name;
  std::vector<FileParameter> settable;  ///< The parameters that the options may set.
  NameTable variable_names, group_names;
  std::vector<double> start;
  std::vector<Bounds> variable_bounds, constraint_bounds;
  Types element_types, group_types;
};

}  // namespace eipa::sif
