#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <span>
#include <vector>

#include "base/array.hpp"
#include "eipa/problem.hpp"
#include "expression/graph.hpp"

namespace eipa::expression {

/// One entry of a type's gradient, or of one triangle of its Hessian, by the type's own variables. In a gradient,
/// `second` tells which of the type's values it is of, and never falls.
struct Derivative {
  Id first = 0;
  Id second = 0;
  Id node = no_id;
};

/// A type's value and its derivatives that are not identically zero. A type with further values has one Hessian for
/// all: that of their sum, weighted by the multipliers.
struct Formula {
  Graph graph;
  Id value = no_id;
  std::vector<Id> further_values;
  std::vector<Derivative> gradient, hessian;
  Id variable_count = 0;
  Id parameter_count = 0;
  std::vector<Id> inert_variables;  ///< Those that do not depend on x, such as a model's parameters.
};

/// target = op(a, b), on registers. With Op::select it is a ? b : c, and the other operations move values.
struct Instruction {
  static constexpr Op fill = Op::constant;        ///< target = constant
  static constexpr Op gather = Op::variable;      ///< target = the member's variable a
  static constexpr Op parameter = Op::parameter;  ///< target = the member's parameter a
  static constexpr Op load = Op::multiplier;      ///< target = the member's result a
  static constexpr Op store = Op::internal;       ///< the member's result `target` = a

  /// Which operand the constant stands for.
  enum class Side : std::uint8_t { none, left, right };

  Op op = fill;
  Side side = Side::none;
  Id target = 0;
  Id a = 0;
  Id b = 0;
  Id c = 0;
  double constant = 0;
};

/// Where a program leaves an entry of a derivative.
struct Output {
  Id first = 0;
  Id second = 0;
  Id result = no_id;  ///< no_id if the entry is the same constant for every member.
  double constant = 0;
};

/// A type, compiled. The code for an order of derivative relies on the results of the orders below it.
struct Program {
  std::array<std::vector<Instruction>, 3> code;
  Id variable_count = 0;
  Id parameter_count = 0;
  Id register_count = 0;
  Id result_count = 0;
  std::vector<Id> values{0};                               ///< Their results.
  std::vector<FunctionKind> kinds{FunctionKind::unknown};  ///< Of each value.
  Id first_multiplier = 0;  ///< With several values: the results that the caller fills before order 2.
  std::vector<Output> gradient, hessian;
  /// In place of the code, a function that fills its zeroed value, gradient or square Hessian. It may throw.
  std::function<void(std::size_t order, In variables, Out derivative)> native;

  [[nodiscard]] bool takes_multipliers() const { return values.size() > 1; }
  [[nodiscard]] std::span<const Output> gradient_of(Id value) const {
    return {std::ranges::lower_bound(gradient, value, {}, &Output::second),
            std::ranges::upper_bound(gradient, value, {}, &Output::second)};
  }
};

Program compile(const Formula& formula);

/// Neighbouring members of a batch.
struct Members {
  std::size_t first = 0;
  std::size_t end = 0;
};

/// The elements, or the groups, of one type. Item k of member e is at k * size + e, in all three arrays.
struct Batch {
  Program program;
  std::size_t size = 0;
  Array<Id> inputs;  ///< Positions in the work vector.
  Array<double> parameters;
  std::size_t first_result = 0;  ///< A position in the work vector.
  std::size_t staged = 0;        ///< The first so many get their values in the plan's stages.

  [[nodiscard]] Id position(Id result, std::size_t member) const {
    return static_cast<Id>(first_result + result * size + member);
  }
  /// How many doubles `run` needs for its registers.
  [[nodiscard]] std::size_t scratch_size() const;
  /// A rough cost of running the code of this order, in the units of `cost_worth_a_thread`.
  [[nodiscard]] std::size_t cost(std::size_t order) const;
  /// One of `parts` shares of the members that need only x at this order, and that no stage runs.
  [[nodiscard]] Members share(std::size_t order, std::size_t part, std::size_t parts) const;
  [[nodiscard]] Members part_from(std::size_t first, std::size_t part, std::size_t parts) const;
};

/// Computes some members' results of one order. Each thread needs its own scratch.
void run(const Batch& batch, std::size_t order, Members members, double* work, double* scratch);

}  // namespace eipa::expression
