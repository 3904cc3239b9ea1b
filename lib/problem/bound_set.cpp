#include "problem/bound_set.hpp"

#include <cmath>

namespace eipa {

namespace {

double sum_of_logarithms(const Eigen::Ref<const Eigen::VectorXd>& values) {
  // One logarithm serves eight factors, unless their product leaves the range of a double.
  constexpr int group = 8;
  double sum = 0;
  Eigen::Index i = 0;
  for (; i + group <= values.size(); i += group) {
    const double product = values.segment<group>(i).prod();
    sum += product > 1e-100 && product < 1e100 ? std::log(product) : values.segment<group>(i).array().log().sum();
  }
  for (; i < values.size(); ++i) sum += std::log(values[i]);
  return sum;
}

}  // namespace

BoundSet::BoundSet(const Vector& lower, const Vector& upper, Team& team, double damping)
    : team_(&team), variables_(static_cast<int>(lower.size())), damping_(damping) {
  const Eigen::Index count = lower.array().isFinite().count() + upper.array().isFinite().count();
  variable_.reserve(count);
  sign_.resize(count);
  value_.resize(count);
  damping_weights_.resize(count);
  const auto add = [this](int variable, signed char sign, double value, double other_bound) {
    if (!std::isfinite(value)) return;
    sign_[size()] = sign;
    value_[size()] = value;
    damping_weights_[size()] = std::isfinite(other_bound) ? 0 : 1;
    variable_.push_back(variable);
  };
  for (int i = 0; i < lower.size(); ++i) {
    add(i, 1, lower[i], upper[i]);
    add(i, -1, upper[i], lower[i]);
    if ((i + 1) % block_length == 0 || i + 1 == variables_) first_of_block_.push_back(size());
  }
}

// With weights that stayed 1, each rescaling would let the barrier drive such a variable on to the next.
// Once its unit has grown this much, a weight as large holds it within ten units, short of a rescaling.
void BoundSet::weigh(const Vector& growth) {
  constexpr double far_out = 1e4;
  for (int b = 0; b < size(); ++b) {
    if (damping_weights_[b] > 0) damping_weights_[b] = growth[variable_[b]] >= far_out ? far_out : 1;
  }
}

void BoundSet::distances(const Vector& x, Vector& distance) const {
  distance.resize(size());
  for (int b = 0; b < size(); ++b) distance[b] = sign_[b] * (x[variable_[b]] - value_[b]);
}

void BoundSet::multiply(const Vector& v, Vector& out) const {
  out.resize(size());
  for_parts([&](Block part) { multiply(v, out, part); });
}

void BoundSet::add_to_diagonal(const Vector& weights, Vector& diagonal) const {
  for_parts([&](Block part) { add_to_diagonal(weights, diagonal, part); });
}

int BoundSet::clip(const Vector& distance, double share, Vector& step) const {
  int count = 0;
  for (int b = 0; b < size(); ++b) {
    if (sign_[b] * step[variable_[b]] >= -share * distance[b]) continue;
    step[variable_[b]] = -share * distance[b] * sign_[b];
    ++count;
  }
  return count;
}

void BoundSet::reconcile(Vector& x, Vector& distance, Block part) const {
  constexpr double resolution = 1e-12;
  for (int b = part.begin; b < part.end; ++b) {
    const double measured = sign_[b] * (x[variable_[b]] - value_[b]);
    if (measured > resolution * std::abs(value_[b])) {
      distance[b] = measured;
    } else {
      x[variable_[b]] = value_[b] + sign_[b] * distance[b];
    }
  }
}

double BoundSet::step_to_boundary(const Vector& values, const Vector& steps, double tau) const {
  const double fastest_fall =
      max_blocks(*team_, size(), [&](Block part) { return -part(steps).cwiseQuotient(part(values)).minCoeff(); });
  return fastest_fall > tau ? tau / fastest_fall : 1;
}

double BoundSet::barrier_term(const Vector& distance) const {
  return sum_blocks(*team_, size(), [&](Block part) {
    return damping_ * part(damping_weights_).dot(part(distance)) - sum_of_logarithms(part(distance));
  });
}

double BoundSet::barrier_slope(const Vector& distance, const Vector& step) const {
  return sum_blocks(*team_, size(), [&](Block part) {
    return damping_ * part(damping_weights_).dot(part(step)) - part(step).cwiseQuotient(part(distance)).sum();
  });
}

}  // namespace eipa
