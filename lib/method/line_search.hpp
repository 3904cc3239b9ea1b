#pragma once

#include <optional>
#include <utility>

#include "method/filter.hpp"
#include "method/monitor.hpp"
#include "method/primal_dual_system.hpp"
#include "method/residuals.hpp"

namespace eipa {

/// The filter line search of Wächter and Biegler (2006) on the violation θ = |h|₁ and the barrier objective φ, with
/// second-order corrections. A step moves the point with its derivatives; where there is none, the point stays.
class LineSearch {
 public:
  /// What the trials along one direction are compared with.
  struct Origin {
    double violation = 0;
    double objective = 0;
    double slope = 0;
    double mu = 0;
    double longest = 0;    ///< The first length to try.
    bool is_tiny = false;  ///< x cannot resolve the step.
  };
  enum class Verdict { no_value, rejected, armijo, improved };
  static bool is_accepted(Verdict verdict) { return verdict >= Verdict::armijo; }

  /// A row's violation counts only beyond its relaxation. `accelerates` is that of the Strategy.
  LineSearch(StandardForm& form, PrimalDualSystem& system, const Vector& relaxation, bool accelerates,
             const Interruption& interruption)
      : form_(form), system_(system), relaxation_(relaxation), accelerates_(accelerates), interruption_(interruption) {}

  /// Sets the bounds on the violation from the starting point.
  void start(const Point& point);
  Origin begin(const Iterate& point, const Direction& direction, double mu, const Errors& errors);
  /// The whole search: a clipped step, or else `backtrack`.
  std::optional<StepRecord> find_step(Iterate& point, const Direction& direction, const NewtonRhs& rhs,
                                      const Origin& origin);
  /// Halves the step until it is accepted. A correction needs the point's own factors.
  std::optional<StepRecord> backtrack(Iterate& point, const Direction& direction, const NewtonRhs& rhs,
                                      const Origin& origin, bool may_correct);
  /// For a step that x cannot resolve. Rounding errors would judge it, but it may still improve the multipliers.
  std::optional<StepRecord> take_unchecked(Iterate& point, const Direction& direction, const Origin& origin);

  /// For the watchdog: judges a step of this length as if it were the first from `origin`, and then takes it.
  Verdict try_whole(const Point& point, const Direction& direction, double length, const Origin& origin);
  std::optional<StepRecord> take(Iterate& point, const Direction& direction, double length, const Origin& origin,
                                 Verdict verdict);

  /// How many steps in a row were too short to change x, and how many were shorter than the bounds allowed.
  [[nodiscard]] int tiny_steps() const { return tiny_steps_; }
  [[nodiscard]] int shortened_steps() const { return shortened_steps_; }
  /// Points without a value cut the last step to a quarter or less.
  [[nodiscard]] bool has_met_undefined_points() const { return undefined_trials_ >= 2; }
  void forget_steps() { tiny_steps_ = shortened_steps_ = undefined_trials_ = 0; }

  /// Its room for a trial point and for a corrected step, which others may use between searches.
  std::pair<Point&, Direction&> spare_room() { return {trial_, correction_}; }
  void free_room() {
    trial_ = undoubled_ = {};
    correction_ = {};
  }

  /// Its entries hold for one barrier problem only.
  void clear_filter() { filter_.clear(); }
  /// Bars the point's neighbourhood, before the restoration leaves it.
  void bar(const Point& point, double mu);
  [[nodiscard]] bool filter_accepts(const Point& point, double mu) const {
    return filter_.accepts(theta(point), phi(point, mu));
  }

 private:
  [[nodiscard]] double theta(const Point& point) const;
  [[nodiscard]] double phi(const Point& point, double mu) const;
  [[nodiscard]] Verdict judge(const Origin& origin, double length) const;
  [[nodiscard]] double shortest_step(const Origin& origin) const;

  bool move(const Point& point, const Direction& direction, double length);
  std::optional<StepRecord> correct(Iterate& point, const NewtonRhs& rhs, const Origin& origin);
  std::optional<StepRecord> clip(Iterate& point, const Direction& direction, const Origin& origin);
  std::optional<StepRecord> take_corrected(Iterate& point, const Direction& direction, double length,
                                           const Origin& origin, Verdict verdict);
  double extend(const Point& point, const Direction& direction, const Origin& origin);
  void remember(const Origin& origin);

  StandardForm& form_;
  PrimalDualSystem& system_;
  const Vector& relaxation_;
  bool accelerates_;
  const Interruption& interruption_;
  Filter filter_;
  double greatest_violation_ = 0;
  double small_violation_ = 0;
  bool seeks_feasibility_ = false;
  int shortened_steps_ = 0;
  int tiny_steps_ = 0;
  int undefined_trials_ = 0;  // of the last search

  Point trial_;
  Direction correction_;
  Point undoubled_;
};

}  // namespace eipa
