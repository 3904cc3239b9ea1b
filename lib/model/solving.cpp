#include "model/preparation.hpp"
#include "model/state.hpp"

namespace eipa {

Result Model::solve(const Options& options) { return solve_from({}, options); }

Result Model::solve_from(const Result& earlier, const Options& options) {
  const modelling::Preparation preparation(options);
  if (std::optional<Result> cut_short = preparation.analyze(*this)) return *std::move(cut_short);
  if (!state_->solver) state_->solver = std::make_shared<Solver>(problem());
  const std::shared_ptr<Solver> solver = state_->solver;  // A callback may change the model.
  solver->set_start(state_->data.start);
  solver->warm_start(earlier);
  return preparation.solve(*solver);
}

}  // namespace eipa
