// What a handle tells: its place, and its numbers in a result.

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cmath>

#include "model/access.hpp"
#include "model/checks.hpp"
#include "model/interpreter.hpp"
#include "model/reading.hpp"

namespace eipa {

using modelling::Access;
using modelling::Op;
using modelling::Reading;

Id modelling::index_of(const Expression& symbol, Op kind, const Tape* tape) {
  const Tape* const own = Access::tape(symbol);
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
  } else if (Access::tape(a) != &tape) {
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
  if (!pin_) return constant_;
  const Reading reading(*pin_->tape, result);
  return modelling::value_at(*pin_->tape, Access::node(*this), reading.by_variable(result.x), reading.parameters());
}

Index Expression::index() const {
  if (pin_ && (*pin_->tape)[Access::node(*this)].is_symbol()) return (*pin_->tape)[Access::node(*this)].index();
  throw ModelError("only a variable or a parameter has an index, but this is " + modelling::describe(*this));
}

Expression Variables::operator[](Index entry) const {
  if (entry >= 0 && entry < size_) return Access::entry(*this, static_cast<Id>(entry));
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
  return modelling::read(Reading(*Access::tape(row), result).by_row(entries), row.index(),
                         [&] { return Access::tape(row)->describe_constraint(row.index()); });
}

double read_multiplier(const Expression& variable, const std::vector<double>& entries, const Result& result) {
  const Id j = modelling::index_of(variable, Op::variable);
  return modelling::read(Reading(*Access::tape(variable), result).by_variable(entries), j,
                         [&] { return modelling::describe(variable); });
}

}  // namespace

double Expression::lower_multiplier(const Result& result) const { return read_multiplier(*this, result.zl, result); }
double Expression::upper_multiplier(const Result& result) const { return read_multiplier(*this, result.zu, result); }

double Constraint::value(const Result& result) const {
  const double own = read_row(*this, result.constraints, result);
  return middle_ ? middle_->value(result) : own;
}

double Constraint::multiplier(const Result& result) const {
  const double own = read_row(*this, result.y, result);
  return middle_ ? own + read_row(Access::constraint(tape_, index_ + 1), result.y, result) : own;
}

}  // namespace eipa
