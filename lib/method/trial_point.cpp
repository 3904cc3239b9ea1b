#include "method/trial_point.hpp"

#include "method/residuals.hpp"

namespace eipa {
namespace {

// A shift adds to dy what it takes to push the step through. Such multipliers inflate the Hessian of curved
// constraints, and with it the next shift. So y keeps only the share of its step that fits the new gradients best.
void damp_multiplier_step(const StandardForm& form, const Vector& last_y, Iterate& point) {
  constexpr double least_share = 0.1;  // or y might stand still for good
  const Scratch::Loan step = form.scratch().lend(point.y - last_y);
  Scratch::Loan gradient_change = form.scratch().lend(Vector::Zero(form.variables()));
  add_product(form.jacobian_pattern(), point.jacobian, step, gradient_change, &form.team());
  const double excess = std::min(
      stationarity_residual(form, point).dot(gradient_change) / gradient_change.squaredNorm(), 1 - least_share);
  if (!(excess > 0)) return;
  point.y -= excess * step;
  form.update_lagrangian_gradient(point);  // anew, since the change may dwarf what is left
}

}  // namespace

bool move_primal(StandardForm& form, const Point& point, const Direction& direction, double length, Point& trial,
                 bool resets_extras) {
  trial.x.resize(point.x.size());
  trial.distance.resize(point.distance.size());
  for_blocks(form.team(), point.x.size(), [&](Block block) {
    const Block part = form.bounds().of(block);
    block(trial.x) = block(point.x) + length * block(direction.x);
    part(trial.distance) = part(point.distance) + length * part(direction.distance);
    form.bounds().reconcile(trial.x, trial.distance, part);
  });
  if (resets_extras) form.reset_extra_variables(trial);
  return form.evaluate_functions(trial);
}

double move_bound_multipliers(const StandardForm& form, const Point& point, const Direction& direction, double mu,
                              Point& trial) {
  constexpr double band = 1e10;  // Wächter and Biegler's
  const double length = form.bounds().step_to_boundary(point.z, direction.z, boundary_fraction(mu));
  trial.z.resize(point.z.size());
  for_blocks(form.team(), point.z.size(), [&](Block part) {
    for (int b = part.begin; b < part.end; ++b) {
      trial.z[b] = point.z[b] + length * direction.z[b];
      const double product = trial.z[b] * trial.distance[b];
      if (product > band * mu) trial.z[b] = band * mu / trial.distance[b];
      if (product < mu / band) trial.z[b] = mu / band / trial.distance[b];
    }
  });
  return length;
}

std::optional<Iterate> probe_gradient(StandardForm& form, const Point& point, const Direction& direction,
                                      double length) {
  Iterate probe;
  probe.y = point.y;
  if (!move_primal(form, point, direction, length, probe) || !form.evaluate_lagrangian_gradient(probe))
    return std::nullopt;
  return probe;
}

bool exchange(StandardForm& form, Iterate& point, Point& trial, bool damps_multipliers) {
  std::swap<Point>(point, trial);
  if (form.evaluate_lagrangian_gradient(point)) {
    if (damps_multipliers && !form.has_constant_jacobian()) damp_multiplier_step(form, trial.y, point);
    form.reset_extra_multipliers(point);
    if (form.evaluate_hessian(point)) return true;
  }
  std::swap<Point>(point, trial);
  differentiate(form, point);
  return false;
}

}  // namespace eipa
