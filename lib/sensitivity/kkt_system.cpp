#include "sensitivity/kkt_system.hpp"

#include <fmt/format.h>

#include <random>

#include "eipa/sensitivity.hpp"
#include "problem/hessian_model.hpp"

namespace eipa::sensitivity {
namespace {

constexpr double solve_tolerance = 1e-11;
constexpr int refinement_steps = 2;
/// Below this share of the right-hand side, a scaled solution or residual is rounding error.
constexpr double negligible = 1e-4;
/// No better point would cure that error.
constexpr double tolerated_rounding = 0.01;

Assembly assemble_jacobian(const Linearization& at) {
  const auto n = static_cast<int>(at.n());
  const auto m = static_cast<int>(at.m());
  std::vector<Position> positions;
  for (const auto [row, column] : at.problem().jacobian.pattern)
    positions.push_back({static_cast<int>(column), static_cast<int>(row)});
  for (int row = 0; row < m; ++row) positions.push_back({n + row, row});
  return assemble(n + m, m, positions);
}

Assembly assemble_hessian(const Linearization& at) {
  const auto size = static_cast<int>(at.n() + at.m());
  std::vector<Position> positions;
  for (const auto [row, column] : std::span(at.problem().hessian.pattern).first(at.hessian().size()))
    positions.push_back({static_cast<int>(std::max(row, column)), static_cast<int>(std::min(row, column))});
  for (int k = 0; k < size; ++k) positions.push_back({k, k});
  return assemble(size, size, positions);
}

Vector seeded_noise(Index size) {
  std::minstd_rand random(1);  // NOLINT(cert-msc32-c,cert-msc51-cpp): runs must repeat
  Vector noise(size);
  for (double& entry : noise) entry = 2 * static_cast<double>(random()) / std::minstd_rand::max() - 1;
  return noise;
}

Index largest_entry(const Vector& v) {
  Index place = 0;
  v.cwiseAbs().maxCoeff(&place);
  return place;
}

}  // namespace

KktSystem::KktSystem(const Linearization& at, const Vector& sizes)
    : at_(at),
      jacobian_(assemble_jacobian(at)),
      hessian_(assemble_hessian(at)),
      newton_(jacobian_.pattern, hessian_.pattern, at.problem().hessian.values ? Step::automatic : Step::sparse_qr,
              context_),
      sizes_(Vector::Zero(at.n() + at.m())) {
  sizes_.head(at.n()) = sizes;
  for (Index k = 0; k < at.jacobian().size(); ++k) {
    const auto [row, column] = at.problem().jacobian.pattern[k];
    if (std::isfinite(at.jacobian()[k])) sizes_[at.n() + row] += std::abs(at.jacobian()[k]) * sizes[column];
  }
  sizes_ = (sizes_.array() > 0).select(sizes_, 1);
}

Vector KktSystem::jacobian_values() const {
  Vector values = Vector::Zero(jacobian_.pattern.entries());
  const Index given = at_.jacobian().size();
  for (Index k = 0; k < given; ++k) {
    const auto [row, column] = at_.problem().jacobian.pattern[k];
    if (!is_held_[column] && !is_idle(row)) values[jacobian_.slot[k]] += at_.jacobian()[k];
  }
  for (Index row = 0; row < at_.m(); ++row) values[jacobian_.slot[given + row]] = -1;
  return values;
}

/// Its entries at held variables are zero, whatever the problem's are.
HessianValues KktSystem::hessian_values() const {
  HessianValues hessian;
  hessian.values.setZero(hessian_.pattern.entries());
  for (Index k = 0; k < at_.hessian().size(); ++k) {
    const auto [row, column] = at_.problem().hessian.pattern[k];
    if (!is_held_[row] && !is_held_[column]) hessian.values[hessian_.slot[k]] += at_.hessian()[k];
  }
  if (at_.problem().hessian.values) return hessian;
  hessian.product = [this](const Vector& v, Vector& product) { product = at_.hessian_times(v) / objective_unit_; };
  hessian.row_norms = estimate_row_norms([&](const Vector& v, Vector& product) { product = at_.hessian_times(v); },
                                         static_cast<int>(at_.n()));
  return hessian;
}

void KktSystem::factorize(std::vector<bool> is_held, Vector barrier_curvature) {
  const Index n = at_.n();
  is_held_ = std::move(is_held);
  barrier_curvature_ =
      barrier_curvature.size() > 0 ? std::move(barrier_curvature) : Vector(Vector::Zero(sizes_.size()));
  Vector scale = sizes_;
  for (Index k = 0; k < scale.size(); ++k) scale[k] *= !is_held_[k];

  HessianValues hessian = hessian_values();
  Vector row_sums;
  absolute_symmetric_product(hessian_.pattern, hessian.values, scale, row_sums);
  if (hessian.product) row_sums.head(n) += hessian.row_norms.cwiseProduct(scale.head(n));
  objective_unit_ = max_norm(row_sums.cwiseProduct(scale));
  if (objective_unit_ == 0) objective_unit_ = max_norm(at_.point().multipliers.cwiseProduct(sizes_));
  if (!(objective_unit_ > 0 && objective_unit_ < inf)) objective_unit_ = 1;
  hessian.values /= objective_unit_;
  hessian.row_norms /= objective_unit_;

  const Vector scaled_curvature = barrier_curvature_.cwiseProduct(scale.cwiseAbs2()) / objective_unit_;
  scale.array() /= (1 + scaled_curvature.array()).sqrt();
  const Vector diagonal = (scale.array() == 0).select(1, scaled_curvature.array() / (1 + scaled_curvature.array()));
  if (!newton_.factorize(jacobian_values(), hessian, scale, diagonal, Vector::Ones(scale.size())))
    throw DegenerateSolution("the solution is degenerate: a derivative is not finite there");
}

Vector KktSystem::balancing(const Linearization& at, const Forcing& forcing, const Quantities& change) const {
  Vector needed = change.multipliers;
  needed.head(at.n()) = -(forcing.gradient + at.hessian_times(change.values.head(at.n())) +
                          at.transposed_jacobian_times(change.multipliers.tail(at.m())));
  return needed;
}

Vector KktSystem::missed_rows(const Linearization& at, const Forcing& forcing, const Quantities& change) const {
  Vector missed = forcing.constraints + at.jacobian_times(change.values.head(at.n())) - change.values.tail(at.m());
  for (Index row = 0; row < at.m(); ++row) {
    if (is_idle(row)) missed[row] = 0;
  }
  return missed;
}

Quantities KktSystem::correction(const Linearization& at, const Forcing& forcing, const Quantities& change) {
  Vector g = (forcing.prescribed + barrier_curvature_.cwiseProduct(change.values) - balancing(at, forcing, change)) /
             objective_unit_;
  for (Index k = 0; k < g.size(); ++k) {
    if (is_held_[k]) g[k] = 0;
  }
  const Vector h = missed_rows(at, forcing, change);
  if (!all_finite(g) || !all_finite(h))
    throw DegenerateSolution("the solution has no derivative along this change: a slope or a curvature is not finite");
  Quantities step{{}, Vector::Zero(g.size())};
  Vector dy;
  if (newton_.solve({g, h, 0, {solve_tolerance}}, step.values, dy).kind != StepOutcome::solved) {
    const std::optional<Eigenpair> lowest = newton_.leftmost(CurvatureUse::exact);
    fail_as_flat(lowest ? lowest->vector : Vector());
  }
  for (Index row = 0; row < at.m(); ++row) {
    if (is_idle(row)) {
      step.values[at.n() + row] = 0;
    } else {
      step.multipliers[at.n() + row] = objective_unit_ * dy[row];
    }
  }
  return step;
}

Quantities KktSystem::refine(const Forcing& forcing) {
  Quantities change{forcing.prescribed, Vector::Zero(sizes_.size())};
  for (Index k = 0; k < sizes_.size(); ++k) {
    if (!is_held_[k]) change.values[k] = 0;
    if (k >= at_.n() && is_idle(k - at_.n())) change.multipliers[k] = forcing.prescribed[k];
  }
  for (int pass = 0; pass < refinement_steps; ++pass) {
    const Quantities step = correction(at_, forcing, change);
    change.values += step.values;
    change.multipliers += step.multipliers;
  }
  return change;
}

Quantities KktSystem::solve(const Forcing& forcing) {
  Quantities change = refine(forcing);
  change.multipliers = balancing(at_, forcing, change);
  const Vector rows = forcing.constraints + at_.jacobian_times(change.values.head(at_.n()));
  for (Index row = 0; row < at_.m(); ++row) {
    if (is_idle(row)) change.values[at_.n() + row] = rows[row];
  }
  for (Index k = 0; k < sizes_.size(); ++k) {
    if (!is_held_[k]) change.multipliers[k] = forcing.prescribed[k] + barrier_curvature_[k] * change.values[k];
  }
  return change;
}

double KktSystem::uncertainty(const Linearization& improved, double tolerated) {
  const Index n = at_.n();
  const Index m = at_.m();
  const Vector noise = seeded_noise(n + m);
  const auto scaled = [&](const Vector& values) -> Vector { return values.cwiseQuotient(sizes_); };
  double worst = 0;
  const auto is_noise = [&](const Quantities& error, const Quantities& change) {
    const double share = max_norm(scaled(error.values)) / (max_norm(scaled(change.values)) + negligible);
    worst = std::max(worst, share);
    return !(share <= tolerated);
  };

  // Rounding comes first, since a singular matrix would spoil the tests of the rows.
  const Forcing push{objective_unit_ * scaled(noise).head(n), Vector::Zero(m), Vector::Zero(n + m)};
  const Quantities pushed = refine(push);
  const auto require_curved = [&](const Linearization& at) {
    const Quantities error = correction(at, push, pushed);
    if (is_noise(error, pushed)) fail_as_flat(scaled(error.values));
  };
  require_curved(at_);
  if (worst > tolerated_rounding) fail_as_flat(scaled(pushed.values));

  Forcing shift{Vector::Zero(n), noise.cwiseProduct(sizes_).tail(m), push.prescribed};
  const Quantities shifted = refine(shift);
  const Vector missed = missed_rows(at_, shift, shifted).cwiseQuotient(sizes_.tail(m));
  if (!(max_norm(missed) <= negligible)) fail_as_dependent(missed);
  shift.constraints = missed_rows(improved, shift, shifted);
  if (is_noise(refine(shift), shifted)) fail_as_dependent(shift.constraints.cwiseQuotient(sizes_.tail(m)));

  require_curved(improved);
  return worst;
}

void KktSystem::fail_as_flat(const Vector& scaled_direction) const {
  std::string message = "the solution is degenerate: it is not isolated, or the objective has no curvature";
  if (scaled_direction.size() > 0) {
    const Index variable = largest_entry(scaled_direction.head(at_.n()));
    message += fmt::format(", along a direction that moves {}", describe_quantity(at_.problem(), variable));
  }
  throw DegenerateSolution(message + std::string(accuracy_hint));
}

void KktSystem::fail_as_dependent(const Vector& scaled_rows) const {
  throw DegenerateSolution(
      fmt::format("the solution is degenerate: the gradient of {} is zero or depends on the other active constraints "
                  "and bounds, so the multipliers are not unique{}",
                  describe_quantity(at_.problem(), at_.n() + largest_entry(scaled_rows)), accuracy_hint));
}

}  // namespace eipa::sensitivity
