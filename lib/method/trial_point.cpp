#include "method/trial_point.hpp"

namespace eipa {

double barrier_term(const BoundSet& bounds, const Vector& distance) {
  return barrier_damping * bounds.lone().dot(distance) - sum_of_logarithms(distance);
}

double barrier_slope(const BoundSet& bounds, const Vector& distance, const Vector& step) {
  return barrier_damping * bounds.lone().dot(step) - step.cwiseQuotient(distance).sum();
}

bool move_primal(StandardForm& form, const Point& point, const Direction& direction, double length, Point& trial) {
  trial.x = point.x + length * direction.x.head(point.x.size());
  trial.distance = point.distance + length * direction.distance;
  form.bounds().reconcile(trial.x, trial.distance);
  return form.evaluate_functions(trial);
}

void move_bound_multipliers(const Point& point, const Direction& direction, double mu, Point& trial) {
  constexpr double band = 1e10;  // Wächter and Biegler's
  trial.z = point.z + step_to_boundary(point.z, direction.z, boundary_fraction(mu)) * direction.z;
  for (int b = 0; b < trial.z.size(); ++b) {
    const double product = trial.z[b] * trial.distance[b];
    if (product > band * mu) trial.z[b] = band * mu / trial.distance[b];
    if (product < mu / band) trial.z[b] = mu / band / trial.distance[b];
  }
}

std::optional<Iterate> probe_gradient(StandardForm& form, const Point& point, const Direction& direction,
                                      double length) {
  Iterate probe;
  if (!move_primal(form, point, direction, length, probe) || !form.evaluate_gradients(probe)) return std::nullopt;
  probe.y = point.y;
  form.update_lagrangian_gradient(probe);
  return probe;
}

bool differentiate(StandardForm& form, Iterate& point) {
  if (!form.evaluate_gradients(point)) return false;
  form.update_lagrangian_gradient(point);
  return form.evaluate_hessian(point);
}

bool exchange(StandardForm& form, Iterate& point, Point& trial) {
  std::swap<Point>(point, trial);
  if (differentiate(form, point)) return true;
  std::swap<Point>(point, trial);
  differentiate(form, point);
  return false;
}

}  // namespace eipa
