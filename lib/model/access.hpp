#pragma once

#include <optional>
#include <string>
#include <utility>

#include "base/interruption.hpp"
#include "eipa/model.hpp"
#include "model/tape.hpp"

namespace eipa::modelling {

/// The library's way into the public handles.
struct Access {
  /// Null for a number.
  static Tape* tape(const Expression& a) { return a.pin_ ? a.pin_->tape.get() : nullptr; }
  static const std::shared_ptr<Tape>& tape(const Constraint& row) { return row.tape_; }
  static const std::shared_ptr<Tape>& tape(const Model& model);
  /// Unless the model has its analysis. Throws Interrupted.
  static void analyze(const Model& model, const Interruption& interruption);
  static auto& middle(std::convertible_to<Constraint> auto& row) { return row.middle_; }
  static Id node(const Expression& a) { return a.pin_->first + a.offset_; }
  static std::optional<double> number(const Expression& a) {
    return a.pin_ ? std::nullopt : std::optional(a.constant_);
  }
  /// A number gets a node of its own.
  static Id node_on(Tape& tape, const Expression& a) { return a.pin_ ? node(a) : tape.add_constant(a.constant_); }
  static const std::string& title(const Variables& block) { return block.name_; }
  static const Expression& truth(const Condition& condition) { return condition.truth_; }

  /// Makes `a` the handle of a node that has just been written, and pins those after it too. The tape may collect.
  static void point(Expression& a, Tape& tape, Id node) {
    const std::shared_ptr<Pin>& open = tape.open_pin();
    if (open && tape.size() - open->first <= open->count) {
      if (a.pin_ != open) a.pin_ = open;
      a.offset_ = node - open->first;
    } else {
      a.pin_ = tape.pin_newest(tape.size() - node);
      a.offset_ = 0;
    }
  }
  static Expression newest(Tape& tape, Id node) {
    Expression a;
    point(a, tape, node);
    return a;
  }
  static Expression expression(std::shared_ptr<Pin> pin, Id offset) {
    Expression a;
    a.pin_ = std::move(pin);
    a.offset_ = offset;
    return a;
  }
  /// The same formula with a pin of its own, which keeps no neighbour and outlasts any collection.
  static Expression pinned(const Expression& a) { return a.pin_ ? expression(tape(a)->pin(node(a), 1), 0) : a; }
  static Expression entry(const Variables& block, Id entry) {
    return expression(block.first_.pin_, block.first_.offset_ + entry);
  }
  /// `direction` is 1 for <=, and -1 for >=.
  static Relation with_sides(Relation relation, const Expression& left, int direction, const Expression& right) {
    relation.left_ = left;
    relation.right_ = right;
    relation.direction_ = direction;
    return relation;
  }
  static Between chain(const Relation& first, int direction, const Expression& last) {
    if (first.direction_ != direction) throw ModelError("a chain of comparisons must be a <= b <= c or a >= b >= c");
    return direction > 0 ? Between{first.left_, first.right_, last} : Between{last, first.right_, first.left_};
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
  if (const Tape* const tape = Access::tape(a)) return tape->describe(Access::node(a));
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
/// Throws unless a model with this tape can give the constraint these bounds.
void require_settable(const Constraint& constraint, Bounds bounds, const std::shared_ptr<Tape>& own);

}  // namespace eipa::modelling
