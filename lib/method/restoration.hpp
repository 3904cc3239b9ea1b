#pragma once

#include <deque>
#include <functional>

#include "method/monitor.hpp"
#include "method/primal_dual_system.hpp"
#include "method/strategy.hpp"
#include "step/elastic_system.hpp"

namespace eipa {

/// Minimises the violation |h(x)|₂ inside the bounds, by damped Gauss-Newton steps while those work and by Newton's
/// steps when they slow down.
class Restoration {
 public:
  enum class End {
    restored,
    stationary,  ///< The violation is at a local minimum.
    stuck,
    slow,   ///< It makes no progress, and another attempt may follow.
    limit,  ///< Of the solve.
  };

  Restoration(StandardForm& form, ElasticSystem& elastic, const Options& options, const Strategy& strategy,
              Monitor& monitor, const Interruption& interruption);

  ~Restoration() { system_.release(); }

  /// Moves the point until `is_restored` accepts it. It leaves the first derivatives current, and the multipliers as
  /// they were. With `stays_near` it begins with a cautious attempt's damping. Of a stationary end, `weights` are
  /// those of the rows in the norm.
  End run(Iterate& point, double mu, bool stays_near, const std::function<bool(const Iterate&)>& is_restored,
          Vector& weights);

 private:
  enum class Curvature {
    harmless,  ///< No direction of negative curvature lowers the violation.
    followed,
    unknown,  ///< The estimate was cut short, or did not converge.
  };

  End minimize(Iterate& point, double mu, const std::function<bool(const Iterate&)>& is_restored);
  void linearize_violation(const Iterate& point);
  bool set_hessian(const Iterate& point, bool second_order);
  [[nodiscard]] double merit(const Point& point) const;
  [[nodiscard]] double error(double mu) const;
  double search(Iterate& point);
  bool find_correction(const Iterate& point);
  bool move(const Point& point, const Direction& direction, double length);
  void accept(Iterate& point);
  bool is_stationary(const Iterate& point);
  Curvature leave_saddle(Iterate& point);
  bool leave_plateau(Iterate& point);
  void record(const Iterate& point, double length);

  StandardForm& form_;
  const Options& options_;
  const Strategy& strategy_;
  Monitor& monitor_;
  const Interruption& interruption_;
  ElasticSystem& elastic_;
  PrimalDualSystem system_;
  Vector weights_;  // of the rows in the norm
  double norm_ = 0;
  std::deque<double> recent_norms_;
  double mu_ = 0;
  bool stays_near_ = false;
  double damping_ = 0;
  double dual_length_ = 0;  // of a search that is yet to be recorded

  Iterate model_;  // in the variables (x, r)
  Iterate trial_;
  Direction direction_;
  Direction arc_;
  Vector correction_;
  Vector row_multipliers_;
  HessianValues curvature_;
  Vector target_;
};

}  // namespace eipa
