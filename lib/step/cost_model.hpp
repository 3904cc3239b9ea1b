#pragma once

// What each step solver costs, and which is worth its price. Costs are rough nanoseconds, of which only ratios matter.

#include <optional>

#include "step/null_space.hpp"
#include "step/step_solver.hpp"

namespace eipa {

struct FactorCost {
  double factorization = 0;
  double solve = 0;
  double preparation = 0;  ///< What the first factorisation costs more.
};

struct QrCost {
  double factorization = 0;
  double product = 0;  ///< With Z'HZ.
};

/// How often recent iterations did something. It is counted and never timed, so that a run repeats.
class RecentCount {
 public:
  explicit RecentCount(double usual) : usual_(usual), mean_(usual) {}

  [[nodiscard]] double mean() const { return mean_; }
  void add(int count) { present_ += count; }
  /// An iteration that added nothing counts as a usual one.
  void end_iteration() {
    mean_ = (mean_ + (present_ > 0 ? present_ : usual_)) / 2;
    present_ = 0;
  }

 private:
  double usual_;
  double mean_;
  int present_ = 0;
};

/// In an iteration: CG's products, and the extended system's solves.
inline constexpr double usual_products = 4;
inline constexpr double usual_solves = 2.5;

/// The iterations that a run is taken to have left.
inline constexpr double few_steps = 10;

/// From the analysis of the QR.
QrCost qr_cost(const ScaledSystem& system, const SparseQr::Prediction& qr, double dense_variables);

/// One iteration of `sparse_qr`, and of `extended`.
double qr_iteration_cost(const QrCost& qr, const std::optional<FactorCost>& preconditioner, double products);
double extended_iteration_cost(const ScaledSystem& system, const FactorCost& factor, double solves);

/// Low estimates of those two that need no analysis, which takes as long as several iterations.
double least_qr_iteration_cost(const ScaledSystem& system);
double least_extended_iteration_cost(const ScaledSystem& system);
double extended_analysis_cost(const ScaledSystem& system);

/// The products that plain CG can take for the price of a preconditioned solve.
double products_worth_a_preconditioner(const QrCost& qr, const FactorCost& preconditioner);

/// The QR is large enough to matter, and made again in a small part of the time of the KKT matrix's analysis.
bool is_qr_worth_freeing(const ScaledSystem& system, const QrCost& qr);
/// The dense step is as fast as a sparse one, and needs no analysis.
bool is_tiny(const ScaledSystem& system);
/// The QR's analysis is cheap enough to be made only to learn its cost.
bool is_qr_quick_to_analyze(const ScaledSystem& system);

/// The QR path is the more robust one, so it is kept until it costs this many times as much as the extended system. The
/// rest of an iteration takes about as long as the step, so the two are then still close.
inline constexpr double tolerated_cost_ratio = 1.5;
/// The same once it needs the KKT factor too, and so keeps two factors in memory.
inline constexpr double tolerated_ratio_with_factor = 1.1;
/// Up to this ratio it takes the first steps, which are the hardest and may be all that there are.
inline constexpr double starting_cost_ratio = 3;
/// Up to this cost it takes over where the extended system fails. The dearer it is, the smaller that multiple.
double affordable_qr_cost(double extended_cost);

}  // namespace eipa
