#pragma once

// What each step solver costs, and which is worth its price. Costs are rough nanoseconds, of which only ratios matter.

#include <optional>

#include "step/null_space.hpp"
#include "step/step_solver.hpp"

namespace eipa {

struct FactorCost {
  double factorization = 0;
  double solve = 0;
};

struct QrCost {
  double factorization = 0;
  double product = 0;  ///< With Z'HZ.
};

/// From the analysis of the QR.
QrCost qr_cost(const ScaledSystem& system, const NullSpace& basis);

/// One iteration of `sparse_qr`, and of `extended`.
double qr_iteration_cost(const QrCost& qr, const std::optional<FactorCost>& preconditioner);
double extended_iteration_cost(const FactorCost& factor);

/// Low estimates of those two that need no analysis, which takes as long as several iterations.
double least_qr_iteration_cost(const ScaledSystem& system);
double least_extended_iteration_cost(const ScaledSystem& system);

/// The products that plain CG can take for the price of a preconditioned solve.
double products_worth_a_preconditioner(const QrCost& qr, const FactorCost& preconditioner);

/// The dense step is as fast as a sparse one, and needs no analysis.
bool is_tiny(const ScaledSystem& system);
/// The QR's analysis is cheap enough to be made only to learn its cost.
bool is_qr_quick_to_analyze(const ScaledSystem& system);

/// The QR path is the sturdier one, so it is kept until it costs this many times as much as the extended system.
inline constexpr double tolerated_cost_ratio = 1.7;
/// Up to this ratio it stands in where the extended system fails.
inline constexpr double affordable_cost_ratio = 50;

}  // namespace eipa
