#pragma once

#include <unordered_map>

#include "model/tape.hpp"

namespace eipa::modelling {

/// Computes single nodes at one point, in time that follows their formulas and not the tape. It reads results and
/// starts; a solve runs compiled programs.
class Interpreter {
 public:
  /// Both must outlive it.
  Interpreter(const Tape& tape, In x) : tape_(tape), x_(x) {}

  /// Throws ModelError if x lacks a variable.
  double value(Id root);

 private:
  [[nodiscard]] bool is_known(Id id) const { return tape_[id].is_leaf() || values_.contains(id); }
  [[nodiscard]] double known(Id id) const;
  [[nodiscard]] double compute(Id id) const;

  const Tape& tape_;
  In x_;
  std::unordered_map<Id, double> values_;
};

/// The entry of a result's vector that belongs to what `describe` names.
double read(In entries, std::size_t index, const std::function<std::string()>& describe);

}  // namespace eipa::modelling
