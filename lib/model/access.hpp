#pragma once

#include <optional>
#include <string>
#include <utility>

#include "eipa/model.hpp"
#include "model/tape.hpp"

namespace eipa::modelling {

/// The library's way into the public handles.
struct Access {
  static const std::shared_ptr<Tape>& tape(const Expression& a) { return a.tape_; }
  static const std::shared_ptr<Tape>& tape(const Constraint& row) { return row.tape_; }
  static const std::shared_ptr<Tape>& tape(const Variables& block) { return block.first_.tape_; }
  /// The values of a model's extra variables that go with these of its own.
  static std::vector<double> extras_at(const Model& model, In x);
  static Id node(const Expression& a) { return a.node_; }
  static std::optional<double> number(const Expression& a) {
    return a.tape_ ? std::nullopt : std::optional(a.constant_);
  }
  /// A number gets a node of its own.
  static Id node_on(Tape& tape, const Expression& a) { return a.tape_ ? a.node_ : tape.add_constant(a.constant_); }
  static const std::string& title(const Variables& block) { return block.name_; }
  static const Expression& truth(const Condition& condition) { return condition.truth_; }

  static void point(Expression& a, const std::shared_ptr<Tape>& tape, Id node) {
    if (a.tape_ != tape) a.tape_ = tape;
    a.node_ = node;
  }
  static Expression expression(const std::shared_ptr<Tape>& tape, Id node) {
    Expression a;
    point(a, tape, node);
    return a;
  }
  static Condition condition(Expression truth) {
    Condition made;
    made.truth_ = std::move(truth);
    return made;
  }
  static Constraint constraint(const std::shared_ptr<Tape>& tape, Index row) {
    Constraint made;
    made.tape_ = tape;
    made.index_ = row;
    return made;
  }
  static Variables variables(Expression first, Index size, const std::vector<Index>& shape, const std::string& name) {
    Variables made;
    made.first_ = std::move(first);
    made.size_ = size;
    made.shape_ = shape;
    made.name_ = name;
    return made;
  }
};

inline std::string describe(const Expression& a) {
  if (const auto& tape = Access::tape(a)) return tape->describe(Access::node(a));
  Tape tape;
  return tape.describe(Access::node_on(tape, a));
}

/// The index of a variable or a parameter, as `kind` says. With a tape, it must be one of that tape's.
Id index_of(const Expression& symbol, Op kind, const Tape* tape = nullptr);
/// Throws unless `user` can hold the expression: it is of this tape or a number, and no constant spoils it.
void require_usable(const Expression& a, const Tape& tape, const std::function<std::string()>& user);
/// Throws unless a model with this tape can take the relation as a constraint.
void require_constraint(const Relation& relation, double scale, const Tape& tape,
                        const std::function<std::string()>& user);

}  // namespace eipa::modelling
