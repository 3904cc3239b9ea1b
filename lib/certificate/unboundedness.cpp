#include "certificate/unboundedness.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "base/source.hpp"
#include "certificate/objective_measure.hpp"

namespace eipa::certificate {
namespace {

constexpr double end_of_range = 1e150;    // squares overflow soon after
constexpr double path_rounding = 1e-13;   // of a row's terms
constexpr double least_path_fall = 1e-6;  // of the objective
constexpr double least_net_fall = 1e-11;  // of its terms, of which the rows' rounding could gain less
constexpr double least_kept_fall = 0.1;
constexpr double least_whole_fall = 1e6;  // an objective that grows by less on the whole path may have a limit
constexpr double noise_margin = 100;
constexpr double least_rate = 1e-2;  // relative to the fastest variable's
constexpr double least_stride = 1.0 / 64;
constexpr int most_strides = 60;
constexpr int most_path_corrections = 12;

/// Feasible points of falling objective, far beyond any iterate. Far out, variables grow or shrink as powers of each
/// other, so this is a predictor-corrector continuation in their logarithms.
class DescentPath {
 public:
  DescentPath(SlackForm& form, ScaledNewton& newton, const Tolerances& tolerances)
      : form_(form), newton_(newton), tolerances_(tolerances) {
    no_hessian_.values.setZero(form.hessian_pattern().entries());
  }

  /// Whether it can be followed for as far as the arithmetic allows. A stride s multiplies x[j] by 2^(s·rates[j]).
  bool is_endless(const Point& from, Vector rates, bool has_fallen) {
    Iterate point;
    Iterate trial;
    // A fall that only a violation has bought goes with it.
    if (correct(from.x, point) != Trial::feasible || point.f > least_kept_fall * from.f) return false;
    const int n = form_.first_slack();
    Trial last_failure = Trial::feasible;
    double stride = 1;
    for (int k = 0; k < most_strides && stride >= least_stride; ++k) {
      const double size = max_norm(point.x.head(n));
      if (size >= end_of_range) return point.f <= least_whole_fall * from.f;
      stride = std::min(stride, 1 + std::ceil(std::log2(end_of_range / size)));
      const Vector factors = (stride * rates).unaryExpr([](double power) { return std::exp2(power); });
      if (const Trial found = correct(point.x.head(n).cwiseProduct(factors), trial); found != Trial::feasible) {
        last_failure = found;
        stride /= 2;
        continue;
      }
      if (!has_fallen_to(point, trial)) return has_fallen && is_lost_in_noise(point, trial);
      rates = secant_rates(point.x.head(n), trial.x.head(n));
      std::swap(point, trial);
      if (last_failure != Trial::undefined) stride *= 2;
    }
    // At lesser magnitudes, a function without a value is at the edge of its domain and has not overflowed.
    const bool has_huge_row = max_norm(form_.row_terms(point, point.jacobian)) >= end_of_range;
    return last_failure == Trial::undefined &&
           (-point.f >= end_of_range || (has_huge_row && point.f <= least_whole_fall * from.f));
  }

 private:
  enum class Trial { feasible, violated, undefined };

  /// Newton's steps on the rows, each of least relative change.
  Trial correct(Vector x, Iterate& point) {
    const Vector ones = Vector::Ones(form_.variables());
    const Vector no_gradient = Vector::Zero(form_.variables());
    Vector dx;
    Vector dy;
    for (int k = 0;; ++k) {
      if (!form_.place(Vector(form_.to_user(x)), point) || !form_.differentiate(point)) return Trial::undefined;
      const Vector magnitudes = form_.magnitudes(point.x);
      const Vector allowed =
          path_rounding * form_.row_terms(point, point.jacobian) +
          (tolerances_.relative * form_.row_sums(point.jacobian, magnitudes)).cwiseMin(tolerances_.violation);
      if ((point.h.array().abs() <= allowed.array()).all()) return Trial::feasible;
      const Vector scale = magnitudes.cwiseMin(form_.room(point.x));
      if (k == most_path_corrections || !newton_.factorize(point.jacobian, no_hessian_, scale, ones, ones) ||
          newton_.solve({no_gradient, point.h, 0, {.relative = tolerances_.relative}}, dx, dy).kind !=
              StepOutcome::solved)
        return Trial::violated;
      x = point.x + dx;
    }
  }

  static bool has_fallen_to(const Iterate& point, const Iterate& trial) {
    return trial.f < (1 + least_path_fall) * point.f &&
           -trial.f > (least_net_fall * trial.gradient.cwiseAbs()).dot(trial.x.cwiseAbs());
  }

  /// As along the null vector of a quadratic, whose terms outgrow its slope and cancel.
  bool is_lost_in_noise(const Iterate& point, const Iterate& trial) {
    return noise_margin * measure_objective_noise(form_, trial.x, trial.f) > std::max(-point.f, std::abs(trial.f));
  }

  static Vector secant_rates(const Vector& from, const Vector& to) {
    const Vector ratios = to.cwiseQuotient(from);
    Vector rates = ratios.unaryExpr([](double ratio) { return ratio > 0 && ratio < inf ? std::log2(ratio) : 0; });
    const double fastest = rates.maxCoeff();
    if (fastest > 0) rates /= fastest;
    return (rates.array().abs() >= least_rate).select(rates, 0);
  }

  SlackForm& form_;
  ScaledNewton& newton_;
  const Tolerances& tolerances_;
  HessianValues no_hessian_;
};

}  // namespace

Divergence check_unboundedness(Functions& functions, ScaledNewton& newton, const UserPoint& given,
                               const RunHistory& history, const Tolerances& tolerances) {
  SlackForm form(functions);
  Iterate point;
  if (!form.place(given.x, point)) return Divergence::undecided;
  Vector growths = Vector::Zero(form.first_slack());
  double growth = 0;
  for (int j = 0; j < form.first_slack(); ++j) {
    if (std::isfinite(point.x[j] > 0 ? form.box().upper[j] : form.box().lower[j])) continue;
    growths[j] = std::abs(point.x[j]) / std::max(history.first_magnitudes[j], 1.0);
    // An extra variable may hold a sum of exponentials, which is huge at an ordinary point.
    if (std::cmp_less(form.layout().variables[j], own_variables(form.problem()))) growth = std::max(growth, growths[j]);
  }
  const bool is_far = growth > large_magnitude || (growth > 1 && point.f <= -greatest_magnitude);
  if (((is_far && history.has_fallen) || growth >= diverged_magnitude) && history.was_feasible && point.f < -1) {
    const Vector rates = (growths.array() > std::sqrt(growth)).cast<double>();
    if (DescentPath(form, newton, tolerances).is_endless(point, rates, history.has_fallen))
      return Divergence::unbounded;
  }
  if (growth < diverged_magnitude || !form.differentiate(point)) return Divergence::undecided;

  const Vector terms = form.row_terms(point, point.jacobian) + form.row_sums(point.jacobian, form.units());
  if (!history.was_feasible || (point.h.array().abs() > tolerances.relative * terms.array()).any())
    return Divergence::infeasible;
  return growth < (history.has_fallen ? greatest_magnitude : diverged_magnitude) ? Divergence::undecided
                                                                                 : Divergence::feasible;
}

}  // namespace eipa::certificate
