#pragma once

#include <optional>
#include <string>
#include <unordered_map>

#include "eipa/model.hpp"
#include "model/analysis.hpp"

namespace eipa {

struct Model::State {
  /// The constraints that were given one name.
  struct Namesakes {
    std::size_t first_row = 0;
    std::size_t count = 0;
  };

  /// The analysis of the model as it stands.
  const modelling::Analysis& analyzed();

  const std::shared_ptr<modelling::Tape> tape = std::make_shared<modelling::Tape>();
  Problem data;  ///< The sense, starts, bounds and scales. A vector of scales ends at the last one that was given.
  Array<Id> constraints;
  std::optional<Expression> objective;
  std::unordered_map<std::string, Namesakes> namesakes;
  std::optional<modelling::Analysis> analysis;
};

}  // namespace eipa
