// A formula as text, with no more brackets than it needs.

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "model/access.hpp"

namespace eipa {
namespace {

using modelling::Op;

/// A formula whose parts are shared can be exponentially long.
constexpr std::size_t longest_text = 2000;

enum Binding { comparison, addition, multiplication, atom };

struct Notation {
  Op op;
  std::string_view text;
  Binding binding = atom;  ///< That of a function.
};

// clang-format off
constexpr auto notations = std::to_array<Notation>({
    {Op::less, " < ", comparison}, {Op::less_equal, " <= ", comparison}, {Op::equal, " == ", comparison},
    {Op::add, " + ", addition}, {Op::subtract, " - ", addition},
    {Op::multiply, " * ", multiplication}, {Op::weigh, " * ", multiplication}, {Op::divide, " / ", multiplication},
    {Op::select, "if_else"}, {Op::negate, "-"}, {Op::abs, "abs"}, {Op::truncate, "trunc"}, {Op::round, "round"},
    {Op::floor, "floor"}, {Op::sqrt, "sqrt"}, {Op::cbrt, "cbrt"}, {Op::power, "pow"}, {Op::hypot, "hypot"},
    {Op::exp, "exp"}, {Op::expm1, "expm1"}, {Op::log, "log"}, {Op::log10, "log10"}, {Op::log1p, "log1p"},
    {Op::sin, "sin"}, {Op::cos, "cos"}, {Op::tan, "tan"}, {Op::asin, "asin"}, {Op::acos, "acos"}, {Op::atan, "atan"},
    {Op::atan2, "atan2"}, {Op::sinh, "sinh"}, {Op::cosh, "cosh"}, {Op::tanh, "tanh"}, {Op::asinh, "asinh"},
    {Op::acosh, "acosh"}, {Op::atanh, "atanh"}, {Op::erf, "erf"}, {Op::erfc, "erfc"}, {Op::tgamma, "tgamma"},
    {Op::lgamma, "lgamma"}, {Op::modulo, "fmod"}, {Op::min, "min"}, {Op::max, "max"}, {Op::sign, "copysign"}});
// clang-format on

Notation notation_of(const modelling::Tape& tape, Id id) {
  if (tape[id].op == Op::call) {
    const std::string& name = tape.function(tape[id].words[0])->name;
    return {Op::call, name.empty() ? "function" : std::string_view(name)};
  }
  const auto* const found = std::ranges::find(notations, tape[id].op, &Notation::op);
  return found != notations.end() ? *found : Notation{tape[id].op, ""};
}

std::string text_of_leaf(const modelling::Tape& tape, const modelling::Node& leaf) {
  if (leaf.op == Op::constant) return fmt::format("{}", leaf.constant());
  const auto& names = leaf.varies ? tape.variable_names : tape.parameter_names;
  if (leaf.index() < names.size() && !names[leaf.index()].empty()) return names[leaf.index()];
  return fmt::format("{}{}", leaf.varies ? "variable" : "parameter", leaf.index());
}

}  // namespace

std::string to_string(const Expression& expression) {
  using modelling::Access;
  if (const auto number = Access::number(expression)) return fmt::format("{}", *number);
  const modelling::Tape& tape = *Access::tape(expression);
  // What is still to be written, last first: a node in a place that needs this binding, or else some text.
  struct Part {
    std::string_view text{};
    Id node = no_id;
    int least_binding = comparison;
  };
  std::vector<Part> parts{{.node = Access::node(expression)}};
  std::string text;
  while (!parts.empty() && text.size() < longest_text) {
    const Part part = parts.back();
    parts.pop_back();
    if (part.node == no_id || tape[part.node].is_leaf()) {
      text += part.node == no_id ? std::string(part.text) : text_of_leaf(tape, tape[part.node]);
      continue;
    }
    const Notation notation = notation_of(tape, part.node);
    const std::span<const Id> operands = tape.operands(part.node);
    if (notation.binding == atom) text += notation.text;
    if (notation.binding == atom || notation.binding < part.least_binding) {
      text += '(';
      parts.push_back({")"});
    }
    for (std::size_t k = operands.size(); k-- > 0;) {
      const bool binds_tighter = k > 0 || notation.binding == comparison;
      parts.push_back({"", operands[k], notation.binding == atom ? comparison : notation.binding + int{binds_tighter}});
      if (k > 0) parts.push_back({notation.binding == atom ? ", " : notation.text});
    }
  }
  return parts.empty() ? text : text + " ...";
}

}  // namespace eipa
