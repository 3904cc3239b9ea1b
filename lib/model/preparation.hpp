#pragma once

#include <algorithm>
#include <optional>

#include "base/interruption.hpp"
#include "model/access.hpp"

namespace eipa::modelling {

/// The part of a model's solve that comes before the solver's. It counts against the limits.
class Preparation {
 public:
  /// The solve has taken so many seconds already.
  explicit Preparation(const Options& options, double spent = 0)
      : options_(options),
        spent_(spent),
        interruption_(std::max(least_seconds, options.time_limit) - spent, options.stop_flag,
                      std::max(least_seconds, options.cpu_time_limit)) {}

  /// Gives a result without a point if a limit or a stop cuts the model's analysis short.
  [[nodiscard]] std::optional<Result> analyze(const Model& model) const try {
    Access::analyze(model, interruption_);
    return std::nullopt;
  } catch (const Interrupted&) {
    const bool is_stopped = interruption_.is_asked_for();
    return Result{.status = is_stopped ? Status::stopped : Status::time_limit,
                  .message = is_stopped ? "the run was interrupted"
                                        : "the time limit has passed during the analysis of the model's formulas",
                  .seconds = elapsed()};
  }

  /// Solves with what is left of the limits.
  [[nodiscard]] Result solve(Solver& solver) const {
    Options& options = solver.options() = options_;
    const auto deduct = [](double& limit, double spent) { limit = limit > 0 ? std::max(limit - spent, 0.0) : limit; };
    deduct(options.time_limit, elapsed());
    deduct(options.cpu_time_limit, interruption_.cpu_elapsed());
    Result result = solver.solve();
    if (result.status == Status::time_limit) result.message = "the time limit has passed";  // not what was left of it
    options = {};  // Its callbacks may refer to the caller's locals.
    return result;
  }

 private:
  /// An analysis that is cut short is lost, and a control loop with a tight limit could then never begin.
  static constexpr double least_seconds = 0.25;

  [[nodiscard]] double elapsed() const { return spent_ + interruption_.elapsed(); }

  const Options& options_;
  double spent_;
  Interruption interruption_;
};

}  // namespace eipa::modelling
