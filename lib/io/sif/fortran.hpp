#pragma once

#include <functional>
#include <string>
#include <string_view>

#include "expression/graph.hpp"
#include "io/limits.hpp"

namespace eipa::sif {

using expression::ExpressionError;
using expression::Graph;
using expression::Op;

/// Fortran's types. They decide whether a division truncates.
enum class Kind { real, integer, logical };

struct Value {
  Id node = no_id;
  Kind kind = Kind::real;
};

/// Gives the value of a name in upper case, or throws ExpressionError.
using Scope = std::function<Value(const std::string& name)>;

/// Adds a Fortran expression to the graph. Throws ExpressionError.
Value parse_expression(std::string_view text, const Scope& scope, Graph& graph);

/// The value as an assignment to a variable of this kind would store it. Throws ExpressionError.
Id convert(Value value, Kind kind, Graph& graph);

}  // namespace eipa::sif
