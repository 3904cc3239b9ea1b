#include "ipopt/scaling.hpp"

#include <algorithm>
#include <cmath>

namespace eipa::ipopt {
namespace {

void multiply(Out values, In factors) {
  for (std::size_t k = 0; k < std::min(values.size(), factors.size()); ++k) values[k] *= factors[k];
}

void divide(Out values, In factors) {
  for (std::size_t k = 0; k < std::min(values.size(), factors.size()); ++k) values[k] /= factors[k];
}

void multiply(Out values, double factor) {
  for (double& value : values) value *= factor;
}

}  // namespace

Point Scaling::scale(Point point) const {
  auto& [y, zl, zu] = point.multipliers;
  multiply(point.x, x);
  multiply(point.g, g);
  divide(y, g);
  divide(zl, x);
  divide(zu, x);
  for (const Out values : {Out(y), Out(zl), Out(zu)}) multiply(values, objective);
  return point;
}

Multipliers Scaling::signed_like_ipopt(Multipliers multipliers) const {
  auto& [y, zl, zu] = multipliers;
  for (const Out values : {Out(y), Out(zl), Out(zu)}) multiply(values, std::copysign(1.0, objective));
  return multipliers;
}

}  // namespace eipa::ipopt
