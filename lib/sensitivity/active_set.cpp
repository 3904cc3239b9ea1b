#include "sensitivity/active_set.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "eipa/sensitivity.hpp"
#include "problem/layout.hpp"

namespace eipa::sensitivity {
namespace {

constexpr int most_rounds = 20;
/// Towards a regular solution Newton's steps soon settle the derivatives, and towards a singular one they never do.
constexpr int most_moves = 5;
constexpr double longest_move = 0.01;  // Of the sizes. A longer one might lead to another solution.
constexpr double wanted_uncertainty = 1e-5;
constexpr double tolerated_uncertainty = 0.01;
constexpr double rounding = 1e-13;
/// A distance or a multiplier is zero if Newton's steps leave less of it than this share, or than this many times the
/// second step.
constexpr double vanishing_share = 1e-5;
constexpr double error_margin = 10;

double bound_at(Bounds range, Side side) { return side == Side::upper ? range.upper : range.lower; }
/// The sign of a multiplier at that bound, and of a move towards it.
double sign_of(Side side) { return side == Side::upper ? 1 : -1; }

class Search {
 public:
  Search(Linearization& at, KktSystem& system) : at_(at), system_(system), sides_(at.n() + at.m()) {
    for (Index k = 0; k < size(); ++k) sides_[k] = is_one_value(range(k)) ? Side::both : Side::none;
  }

  std::vector<Side> find() {
    guess();
    for (int round = 1, moves = 0;; ++round) {
      system_.factorize(held());
      const Quantities step = newton_step(at_);
      const Quantities next = sum(at_.point(), step);
      Linearization improved = linearize_near(next);
      const Quantities last = sum(improved.point(), newton_step(improved));
      const Review review = revise(next, last);
      if (review.changed && round < most_rounds) continue;
      if (review.changed) fail_as_weak(*review.changed);
      const double length = max_norm(step.values.cwiseQuotient(system_.sizes()).head(at_.n()));
      const bool may_move = moves++ < most_moves && length <= longest_move;
      const double uncertainty = system_.uncertainty(improved, may_move ? inf : tolerated_uncertainty);
      if (review.weak && !may_move) fail_as_weak(*review.weak);
      if (!review.weak && (uncertainty <= wanted_uncertainty || !may_move)) return std::move(sides_);
      at_ = std::move(improved);
    }
  }

 private:
  /// A quantity of each kind, if there is one.
  struct Review {
    std::optional<Index> changed, weak;
  };

  [[nodiscard]] Index size() const { return std::ssize(sides_); }
  [[nodiscard]] Bounds range(Index k) const { return range_of(at_.problem(), k); }
  static Quantities sum(const Quantities& a, const Quantities& b) {
    return {a.values + b.values, a.multipliers + b.multipliers};
  }

  [[nodiscard]] std::vector<bool> held() const {
    std::vector<bool> is_held;
    for (const Side side : sides_) is_held.push_back(side != Side::none);
    return is_held;
  }

  /// Within the bounds. If the functions fail on those, as x·log x does, the variables there stay where they were.
  [[nodiscard]] Linearization linearize_near(Quantities point) const {
    for (Index j = 0; j < at_.n(); ++j) {
      const auto [lower, upper] = range(j);
      point.values[j] =
          sides_[j] == Side::none ? std::clamp(point.values[j], lower, upper) : bound_at(range(j), sides_[j]);
    }
    Linearization on_bounds(at_.problem(), point);
    const Vector gradient = on_bounds.lagrangian_gradient();
    bool fails = !all_finite(on_bounds.point().values);
    for (Index j = 0; j < at_.n(); ++j) {
      fails = fails || (sides_[j] != Side::both && !std::isfinite(gradient[j]));
      if (point.values[j] == range(j).lower || point.values[j] == range(j).upper)
        point.values[j] = at_.point().values[j];
    }
    return fails ? Linearization(at_.problem(), point) : on_bounds;
  }

  /// To the point where the held quantities are on their bounds, and the others have no multiplier.
  Quantities newton_step(const Linearization& from) {
    const auto& [values, multipliers] = from.point();
    Forcing forcing{from.lagrangian_gradient() + multipliers.head(from.n()), Vector::Zero(from.m()), -multipliers};
    for (Index k = 0; k < size(); ++k) {
      if (sides_[k] != Side::none) forcing.prescribed[k] = bound_at(range(k), sides_[k]) - values[k];
    }
    return system_.solve(forcing);
  }

  /// Tapia's indicator, which needs no units: the interior-point step to a barrier of zero takes nearly all of the
  /// distance to an active bound, and nearly none of that to another.
  void guess() {
    const Vector& values = at_.point().values;
    const Vector& multipliers = at_.point().multipliers;
    const auto side_of = [&](Index k) { return multipliers[k] > 0 ? Side::upper : Side::lower; };
    Vector distances(size());
    Vector barrier_curvature = Vector::Zero(size());
    for (Index k = 0; k < size(); ++k) {
      const double distance = sign_of(side_of(k)) * (bound_at(range(k), side_of(k)) - values[k]);
      distances[k] = std::max(distance, rounding * system_.sizes()[k]);
      if (sides_[k] == Side::none) barrier_curvature[k] = std::abs(multipliers[k]) / distances[k];
    }
    if (barrier_curvature.isZero(0)) return;
    system_.factorize(held(), barrier_curvature);
    const Quantities step = newton_step(at_);
    for (Index k = 0; k < size(); ++k) {
      if (barrier_curvature[k] > 0 && sign_of(side_of(k)) * step.values[k] > distances[k] / 2) sides_[k] = side_of(k);
    }
  }

  /// Frees a bound whose multiplier has the wrong sign after both steps, and holds one that they cross.
  Review revise(const Quantities& next, const Quantities& last) {
    Vector terms = Vector::Zero(size());
    terms.head(at_.n()) = at_.gradient_terms();
    Review review;
    for (Index k = 0; k < size(); ++k) {
      // Each of the three is the margin by which the present choice is right.
      const auto judge = [&](double at_first, double at_next, double at_last, double scale, Side otherwise) {
        const double noise =
            vanishing_share * std::abs(at_first) + error_margin * std::abs(at_last - at_next) + rounding * scale;
        if (at_last > noise || at_last == inf) return;
        (at_last < -noise ? review.changed : review.weak) = k;
        if (at_last < -noise) sides_[k] = otherwise;
      };
      if (sides_[k] == Side::none) {
        for (const Side side : {Side::lower, Side::upper}) {
          const auto room = [&](const Quantities& point) {
            return sign_of(side) * (bound_at(range(k), side) - point.values[k]);
          };
          judge(room(first_), room(next), room(last), std::abs(first_.values[k]), side);
        }
      } else if (sides_[k] != Side::both) {
        const auto force = [&](const Quantities& point) { return sign_of(sides_[k]) * point.multipliers[k]; };
        judge(force(first_), force(next), force(last), terms[k], Side::none);
      }
    }
    return review;
  }

  [[noreturn]] void fail_as_weak(Index k) const {
    throw DegenerateSolution(fmt::format(
        "the solution is degenerate: {} is on a bound whose multiplier is zero, so the derivatives differ on its two "
        "sides{}",
        describe_quantity(at_.problem(), k), accuracy_hint));
  }

  Linearization& at_;
  const Quantities first_ = at_.point();
  KktSystem& system_;
  std::vector<Side> sides_;
};

}  // namespace

std::vector<Side> find_active_set(Linearization& at, KktSystem& system) { return Search(at, system).find(); }

}  // namespace eipa::sensitivity
