#pragma once

#include "common/problem_file.hpp"
#include "common/user_error.hpp"
#include "opf/matpower.hpp"
#include "opf/model.hpp"

namespace eipa::apps {

/// `load`, and also the optimal power flow of a MATPOWER case, as eipa-opf solves it. Throws UserError.
[[nodiscard]] inline LoadedProblem load_problem_or_case(const ProblemFile& file, Index threads) {
  if (file.path.extension() != ".m") return load(file, threads);
  if (!file.parameters.empty()) throw UserError(file.path.string() + ": a MATPOWER case has no parameters");
  LoadedProblem loaded;
  loaded.problem = opf::optimal_power_flow(opf::grid_of(opf::read_case(file.path)));
  return loaded;
}

}  // namespace eipa::apps
