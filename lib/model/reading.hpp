#pragma once

#include "base/source.hpp"
#include "model/tape.hpp"

namespace eipa::modelling {

/// A result as one model reads it. One that was put together by hand has no origin, and is taken as it is.
class Reading {
 public:
  /// Both must outlive it. Throws ModelError for the result of another model or problem.
  Reading(const Tape& tape, const Result& result) : tape_(tape), origin_(result.origin.get()) {
    if (origin_ == nullptr || origin_->model == tape.parameters) return;
    throw ModelError("the result is not of this model; read it with the handles of the model that was solved");
  }

  /// One of its vectors, without the entries of the extra variables or rows, which a newer handle would take for its
  /// own.
  [[nodiscard]] In by_variable(In entries) const {
    return origin_ != nullptr ? entries.first(std::min(entries.size(), origin_->variables)) : entries;
  }
  [[nodiscard]] In by_row(In entries) const {
    return origin_ != nullptr ? entries.first(std::min(entries.size(), origin_->constraints)) : entries;
  }
  /// As they were in the solve. Those that are newer are missing.
  [[nodiscard]] In parameters() const { return origin_ != nullptr ? origin_->parameters : *tape_.parameters; }

 private:
  const Tape& tape_;
  const ResultOrigin* origin_;
};

}  // namespace eipa::modelling
