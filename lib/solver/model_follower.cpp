#include "solver/model_follower.hpp"

#include "problem/extra_variables.hpp"

namespace eipa {

// Whoever hands over a problem that the model has outgrown means that problem.
ModelFollower::ModelFollower(Problem& problem)
    : problem_(problem), is_following_(problem.source && !problem.source->edits.has_new_structure) {
  if (is_following_) seen_ = problem.source->edits.revision();
}

void ModelFollower::catch_up() {
  if (!is_following_ || !problem_.source->edits.apply(seen_, problem_)) return;
  problem_.start_multipliers = {};
  if (extra_count(problem_) == 0 || problem_.variable_bounds.size() != problem_.start.size()) return;
  problem_.source->move_inside_for_extras(problem_);
  settle_extra_variables(problem_, problem_.start);
}

std::optional<std::string> ModelFollower::find_fault() const {
  if (!is_following_ || !problem_.source->edits.has_new_structure) return std::nullopt;
  return "the model has new variables, new constraints or a new objective since this Solver was made; make a new one "
         "from model.problem()";
}

}  // namespace eipa
