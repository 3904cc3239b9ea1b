// What a handle tells: its place, and its numbers in a result.

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cmath>

#include "model/access.hpp"
#include "model/checks.hpp"
#include "model/interpreter.hpp"

namespace eipa {

using modelling::Access;
using modelling::Op;

Id modelling::index_of(const Expression& symbol, Op kind, const Tape* tape) {
  const Tape* const own = Access::tape(symbol).get();
  if (own == nullptr || (*own)[Access::node(symbol)].op != kind) {
    throw ModelError(
        fmt::format("expected a {1}, but got {0}", describe(symbol), kind == Op::variable ? "variable" : "parameter"));
  }
  if (tape != nullptr && own != tape) throw ModelError(describe(symbol) + " belongs to another model");
  return (*own)[Access::node(symbol)].index();
}

void modelling::require_usable(const Expression& a, const Tape& tape, const std::function<std::string()>& user) {
  const std::optional<double> number = Access::number(a);
  if (number) {
    if (!std::isfinite(*number)) throw ModelError(fmt::format("{} is the constant {}", user(), *number));
  } else if (Access::tape(a).get() != &tape) {
    throw ModelError(fmt::format("{} has {}, which belongs to another model", user(), describe(a)));
  } else if (tape[Access::node(a)].has_bad_constant) {
    throw ModelError(
        fmt::format("{} has a constant that is NaN or infinite, or a division by zero, in {}", user(), describe(a)));
  }
}

void modelling::require_constraint(const Relation& relation, double scale, const Tape& tape,
                                   const std::function<std::string()>& user) {
  require_usable(relation.body, tape, user);
  require_sides(relation.bounds, user);
  require_scale(scale, user);
  if (const auto number = Access::number(relation.body)) require_holds(*number, relation.bounds, user);
}

double Expression::value(const Result& result) const {
  return tape_ ? modelling::value_at(*tape_, node_, tape_->own_part(result.x, result)) : constant_;
}

double Expression::lower_multiplier(const Result& result) const {
  const Id j = modelling::index_of(*this, Op::variable);
  return modelling::read(tape_->own_part(result.zl, result), j, [&] { return tape_->describe(node_); });
}

double Expression::upper_multiplier(const Result& result) const {
  const Id j = modelling::index_of(*this, Op::variable);
  return modelling::read(tape_->own_part(result.zu, result), j, [&] { return tape_->describe(node_); });
}

Index Expression::index() const {
  if (tape_ && (*tape_)[node_].is_symbol()) return (*tape_)[node_].index();
  throw ModelError("only a variable or a parameter has an index, but this is " + modelling::describe(*this));
}

Expression Variables::operator[](Index entry) const {
  if (entry >= 0 && entry < size_)
    return Access::expression(Access::tape(first_), Access::node(first_) + static_cast<Id>(entry));
  throw ModelError(fmt::format("index {} is out of range for {}, which has {} entries", entry, name_, size_));
}

Expression Variables::at(std::initializer_list<Index> indices) const {
  bool fits = indices.size() == shape_.size();
  Index entry = 0;
  for (std::size_t axis = 0; fits && axis < shape_.size(); ++axis) {
    const Index index = indices.begin()[axis];
    fits = index >= 0 && index < shape_[axis];
    if (fits) entry = entry * shape_[axis] + index;
  }
  if (fits) return (*this)[entry];
  throw ModelError(fmt::format("index ({}) is out of range for {}, whose shape is {}", fmt::join(indices, ", "), name_,
                               fmt::join(shape_, " x ")));
}

std::vector<double> Variables::value(const Result& result) const { return values(*this, result); }

namespace {

double read_row(const Constraint& row, const std::vector<double>& entries, const Result& result) {
  if (!Access::tape(row)) throw ModelError("this constraint is of no model");
  return modelling::read(Access::tape(row)->own_part(entries, result), row.index(),
                         [&] { return Access::tape(row)->describe_constraint(row.index()); });
}

}  // namespace

double Constraint::value(const Result& result) const { return read_row(*this, result.constraints, result); }
double Constraint::multiplier(const Result& result) const { return read_row(*this, result.y, result); }

}  // namespace eipa
