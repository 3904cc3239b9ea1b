#include "certificate/multipliers.hpp"

#include <algorithm>
#include <cmath>

namespace eipa::certificate {
namespace {

constexpr double least_room = 1e-7;  // of a variable's magnitude: a wider range would cost the QR its accuracy
constexpr double near_share = 1e-3;  // of its magnitude
constexpr double fit_accuracy = 1e-12;

bool fit_row_multipliers(const SlackForm& form, const Conditioning& conditioning, Iterate& point) {
  const Vector& typical_x = conditioning.typical_x;
  const Vector room = form.room(point.x).cwiseMin(typical_x).cwiseMax(least_room * typical_x);
  const Vector ones = Vector::Ones(form.variables());
  HessianValues none;
  none.values.setZero(form.hessian_pattern().entries());
  Vector unused;
  return conditioning.newton.factorize(point.jacobian, none, room, ones, ones) &&
         conditioning.newton.solve({point.gradient, Vector::Zero(form.rows()), 0, {fit_accuracy}}, unused, point.y)
                 .kind == StepOutcome::solved;
}

}  // namespace

bool take_multipliers(const SlackForm& form, const Conditioning& conditioning, const UserPoint& given, double barrier,
                      Iterate& point) {
  const Layout& layout = form.layout();
  point.y.setZero(form.rows());
  if (given.y.size() > 0) {
    point.y = given.y(layout.rows);
  } else if (form.rows() > 0 && form.variables() > 0 && !fit_row_multipliers(form, conditioning, point)) {
    return false;
  }
  point.lagrangian_gradient = point.gradient;
  add_product(form.jacobian_pattern(), point.jacobian, point.y, point.lagrangian_gradient, &form.team());

  const BoundSet& bounds = form.bounds();
  const bool has_z = given.zl.size() + given.zu.size() > 0;
  point.z.resize(bounds.size());
  for (int b = 0; b < bounds.size(); ++b) {
    const int j = bounds.variable(b);
    const double slope = (bounds.is_lower(b) ? 1 : -1) * point.lagrangian_gradient[j];
    const Vector& own = bounds.is_lower(b) ? given.zl : given.zu;
    if (j < form.first_slack() && has_z) {
      point.z[b] = own.size() > 0 ? own[layout.variables[j]] : 0;
    } else if (barrier > 0) {  // the farther of two bounds has its share of the barrier, and the nearer balances that
      const double other = form.box().upper[j] - form.box().lower[j] - point.distance[b];
      point.z[b] = other < point.distance[b] ? barrier / point.distance[b] : slope + barrier / other;
    } else {
      point.z[b] = j >= form.first_slack() || point.distance[b] <= near_share * conditioning.typical_x[j] ? slope : 0;
    }
  }
  point.z = point.z.cwiseMax(0.0);
  return true;
}

}  // namespace eipa::certificate
