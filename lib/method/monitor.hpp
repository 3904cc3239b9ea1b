#pragma once

#include <array>
#include <functional>
#include <limits>
#include <optional>
#include <string>

#include "eipa/observer.hpp"
#include "problem/standard_form.hpp"

namespace eipa {

/// How a run ended.
struct Outcome {
  Status status = Status::no_progress;
  std::string message;
  std::optional<double> curvature{};
  bool is_final = false;            ///< No other attempt could end better.
  bool needs_confirmation = false;  ///< It stands unless the next attempt finds a better objective.
  std::optional<Answer> answer{};   ///< The point that the status speaks of. Without one, the best point comes back.
  double objective_error = std::numeric_limits<double>::quiet_NaN();  ///< Of a success.
};

/// For an interruption that is due, or a stop flag that was set a moment ago.
Outcome interrupted(const Interruption& interruption, const Options& options);

/// The step that led to an iterate.
struct StepRecord {
  StepKind kind = StepKind::start;
  Step solver = Step::automatic;
  double barrier = 0;
  double shift = 0;
  double length = 0;
  double dual_length = 0;  ///< Of the bound multipliers' step.
};

struct Progress {
  Index iteration = 0;
  const Point& point;
  double violation = 0;
  double stationarity = 0;
  StepRecord step;
  Index cg_products = 0;
  Index trials = 0;
};

/// Sees every iterate of every phase and attempt: numbers it, reports it, keeps the best, and knows the limits.
class Monitor {
 public:
  /// Returns false to stop the run.
  using Listener = std::function<bool(const Progress&)>;

  Monitor(const StandardForm& form, const Options& options, Context& context, Listener listener);

  /// The violation and the stationarity are in the user's units.
  void record(const Point& point, double violation, double stationarity, const StepRecord& step);
  /// The reason to stop now, if there is one.
  [[nodiscard]] std::optional<Outcome> limit_reached() const;

  void begin_attempt() { ++attempts_; }
  [[nodiscard]] Index attempts() const { return attempts_; }
  [[nodiscard]] Index iterations() const { return iterations_; }
  [[nodiscard]] Step most_used_solver() const;

  /// The point of least objective among the feasible ones, or else the least violated.
  [[nodiscard]] const std::optional<Answer>& best() const { return best_; }
  /// Whether that is feasible, and this answer is not or has a worse objective.
  [[nodiscard]] bool has_seen_better(const Answer& answer) const;

  /// Whether some iterate was feasible relative to the terms of its rows too, a test that is free of units.
  [[nodiscard]] bool has_seen_feasible_point() const { return has_seen_feasible_point_; }
  void note_feasible_point() { has_seen_feasible_point_ = true; }

 private:
  [[nodiscard]] bool is_feasible(double violation) const { return violation <= options_.violation_tolerance; }

  const StandardForm& form_;
  const Options& options_;
  Context& context_;
  Listener listener_;
  Index attempts_ = 0;
  Index iterations_ = 0;
  Index reported_cg_products_ = 0;
  Index reported_points_ = 0;
  bool stop_asked_ = false;
  bool has_seen_feasible_point_ = false;
  std::array<Index, static_cast<std::size_t>(Step::extended) + 1> uses_{};
  std::optional<Answer> best_;
  double best_merit_ = 0;
};

}  // namespace eipa
