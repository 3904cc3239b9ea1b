#pragma once

#include <optional>
#include <vector>

#include "base/name_table.hpp"
#include "base/source.hpp"
#include "eipa/model.hpp"
#include "model/analysis.hpp"

namespace eipa {

struct Model::State {
  /// The constraints that were given one name.
  struct Namesakes {
    std::size_t first_row = 0;
    std::size_t count = 0;
  };

  State() = default;
  State(const State&) = delete;
  State& operator=(const State&) = delete;
  ~State() { tape->lose_model(); }

  /// The analysis of the model as it stands.
  [[gnu::visibility("hidden")]] const modelling::Analysis& analyzed(const Interruption& interruption = Interruption());
  /// After a change of the structure, which the solvers of the old one are told of.
  void drop_analysis() {
    if (!analysis) return;
    analysis->source->edits.has_new_structure = true;
    analysis.reset();
    solver.reset();
  }

  /// Null for an empty name.
  Namesakes* namesakes_of(const std::string& name) {
    if (name.empty()) return nullptr;
    const Id id = given_names.add(name);
    namesakes.resize(given_names.size());
    return &namesakes[id];
  }

  const std::shared_ptr<modelling::Tape> tape = std::make_shared<modelling::Tape>();
  Problem data;  ///< The sense, starts, bounds and scales. A vector of scales ends at the last one that was given.
  std::optional<Expression> objective;
  NameTable given_names;  ///< Of constraints.
  std::vector<Namesakes> namesakes;
  std::optional<modelling::Analysis> analysis;
  std::shared_ptr<Solver> solver;  ///< Of that analysis, once `solve` has been called.
};

}  // namespace eipa
