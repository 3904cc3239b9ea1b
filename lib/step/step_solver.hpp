#pragma once

#include <optional>

#include "base/context.hpp"
#include "eipa/options.hpp"
#include "linalg/dense.hpp"
#include "linalg/sparse.hpp"

namespace eipa {

/// A column of A whose part outside the earlier columns is shorter than this is dependent.
inline constexpr double rank_tolerance = 1e-11;
/// The sparse QR does not pivot, so a dependent column keeps more rounding error.
inline constexpr double sparse_rank_tolerance = 1e-9;

/// What is done about a reduced Hessian that is not positive definite.
enum class Convexity {
  shift_hessian,          ///< H + shift·M stands for H throughout.
  shift_reduced_hessian,  ///< The multipliers come from the unshifted H, as in the paper. For the QR solvers.
  ignore,                 ///< Newton's step is taken as it is. For the extended system.
};

/// The matrix of the scaled Newton system
///
///     [ H + shift·M   A ] [ s  ]     [ g ]
///     [ A'            0 ] [ dy ] = - [ h ]
///
/// The method fills it at each iteration, with finite values; the patterns never change.
struct ScaledSystem {
  ScaledSystem(const Pattern& jacobian_shape, const Pattern& hessian_shape, Team& threads)
      : jacobian_pattern(jacobian_shape), hessian_pattern(hessian_shape), team(threads) {}

  const Pattern& jacobian_pattern;
  const Pattern& hessian_pattern;
  Team& team;
  Vector jacobian;           ///< A, n x m. Its nonzero columns have unit length.
  Vector hessian;            ///< The lower triangle of H.
  Operator add_implicit;     ///< Adds the product with a part of H that has no entries. Only sparse_qr takes one.
  Vector metric;             ///< The diagonal of M.
  double hessian_norm = 1;   ///< An upper bound on the 2-norm of H.
  bool is_convex = false;    ///< H is diagonally dominant, so no factor need be asked about its inertia.
  bool new_jacobian = true;  ///< False if A is what it was at the last factorisation.
  bool prefers_qr = false;   ///< `auto` is to take the QR path wherever that is affordable.
  Convexity convexity = Convexity::shift_hessian;

  [[nodiscard]] int variables() const { return jacobian_pattern.rows; }
  [[nodiscard]] int constraints() const { return jacobian_pattern.columns; }

  /// product = (H + shift·M) s.
  void multiply(double shift, const Vector& s, Vector& product) const {
    symmetric_product(hessian_pattern, hessian, s, product, &team);
    if (add_implicit) add_implicit(s, product);
    if (shift != 0) add_shift(shift, s, product);
  }
  /// Adds shift·M s to the first block of a product.
  void add_shift(double shift, const Vector& s, Vector& product) const {
    for_blocks(team, variables(), [&](Block block) { block(product) += shift * block(metric).cwiseProduct(block(s)); });
  }

  [[nodiscard]] double multiplier_shift(double shift) const {
    return convexity == Convexity::shift_hessian ? shift : 0;
  }

  /// The shift at which the curvature along s vanishes. No smaller shift can make the reduced Hessian definite.
  [[nodiscard]] double flattening_shift(const Vector& s, double unshifted_curvature) const {
    const double weight = s.cwiseAbs2().dot(metric);
    return weight > 0 ? -unshifted_curvature / weight : 0;
  }
};

/// How far an iterative solve must go.
struct Accuracy {
  double relative = 1e-10;
  double absolute = inf;  ///< The scaled residual must also fall below this, as far as rounding allows.
  bool is_probe = false;  ///< Only a rough s is wanted, so a solver may skip dy and its checks.

  [[nodiscard]] double tolerance(double rhs_norm) const {
    return std::min(relative, std::max(absolute / rhs_norm, 1e-12));
  }
};

struct StepRequest {
  const Vector& g;
  const Vector& h;
  double shift = 0;
  Accuracy accuracy{};
  Vector* residual = nullptr;  ///< Where sparse_qr is to write what CG has left of the first block's equations.
};

/// Writes -[g; h], and returns its norm.
inline double write_right_hand_side(const StepRequest& request, Team& team, Vector& rhs) {
  const auto negate = [&](const Vector& part, auto target) {
    return sum_blocks(team, part.size(), [&](Block block) { return (block(target) = -block(part)).squaredNorm(); });
  };
  return std::sqrt(negate(request.g, rhs.head(request.g.size())) + negate(request.h, rhs.tail(request.h.size())));
}

struct ScaledStep {
  Vector s;
  Vector dy;
};

struct StepOutcome {
  enum Kind { solved, needs_shift, failed, interrupted };  ///< Unless it is solved, the step may hold anything.
  Kind kind = solved;
  double least_shift = 0;  ///< With `needs_shift`: a lower bound on the shift that is needed, or 0 if none is known.
};

/// Why the method asks for the reduced Hessian's smallest eigenvalue. The effort follows from it.
enum class CurvatureUse {
  shift,       ///< To size a shift: a rough value serves, and a solver may decline.
  report,      ///< For the record, where H is known to be positive semidefinite.
  optimality,  ///< To tell a minimum from a saddle point: the sign must be right.
  exact,       ///< To several digits.
};

/// Solves one ScaledSystem: its constructor analyses the patterns, `factorize` runs whenever the values have changed,
/// and `solve` for each right-hand side and shift.
class StepSolver {
 public:
  StepSolver() = default;
  StepSolver(const StepSolver&) = delete;
  StepSolver& operator=(const StepSolver&) = delete;
  virtual ~StepSolver() = default;

  [[nodiscard]] virtual Step kind() const = 0;

  /// Forgets what earlier matrices taught it, but not the analysis.
  virtual void reset() {}
  /// Frees what it can of the factors, until the next factorisation.
  virtual void release() {}
  /// Its step was of no use. True if a more robust way will solve the next matrices.
  virtual bool become_sturdier() { return false; }
  virtual void factorize() = 0;
  /// Dependent constraints get dy = 0, and their equations may stay unsatisfied.
  virtual StepOutcome solve(const StepRequest& request, ScaledStep& step) = 0;
  /// The smallest eigenvalue of Z'HZ, with its vector in the full space. Nothing if Z is empty.
  virtual std::optional<Eigenpair> leftmost(CurvatureUse use) = 0;
  /// About what share of its shift the last solve needed, if an accurate KKT factor is at hand to tell.
  virtual std::optional<double> needed_share_of_shift() { return std::nullopt; }
};

}  // namespace eipa
