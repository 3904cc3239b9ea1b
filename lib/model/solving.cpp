#include "model/state.hpp"

namespace eipa {

Result Model::solve(const Options& options) { return solve_from({}, options); }

Result Model::solve_from(const Result& earlier, const Options& options) {
  if (!state_->solver) state_->solver = std::make_shared<Solver>(problem());
  const std::shared_ptr<Solver> solver = state_->solver;  // A callback may change the model.
  solver->set_start(state_->data.start);
  solver->warm_start(earlier);
  solver->options() = options;
  Result result = solver->solve();
  solver->options() = {};  // Its callbacks may refer to the caller's locals.
  return result;
}

}  // namespace eipa
