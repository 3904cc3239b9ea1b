#include "derivatives/differenced_hessian.hpp"

#include <algorithm>
#include <cmath>

#include "derivatives/noise.hpp"
#include "linalg/dense.hpp"

namespace eipa {
namespace {

constexpr double second_step = 10;            // of a second difference, in steps of a first
constexpr double curvature_noise_margin = 8;  // a second difference of fewer standard deviations counts as zero
constexpr double flat_share = 1e-4;           // of the diagonal: the entries' errors may hide an eigenvalue below it
constexpr int most_passes = 3;
constexpr double steady_share = 1e-2;  // by which a curvature may change with its step
constexpr int most_shortenings = 6;

// The step of a product.
constexpr int most_calibrations = 4;
constexpr double wanted_clearance = 1e6;  // of the change in slope over the noise
constexpr double least_clearance = 1e4;
constexpr double greatest_rescaling = 1e3;
constexpr double longest_joint_step = 1e4;  // in the steps of single variables

/// Products with the Hessian, each from the gradients at two points.
class Secants {
 public:
  /// `steps` and `noise` are those of the gradient's entries. The part without a gradient gets central differences.
  Secants(SplitFunction function, Box box, Vector x, Vector steps, Vector noise, Vector value_steps,
          const Interruption& interruption)
      : function_(std::move(function)),
        box_(std::move(box)),
        x_(std::move(x)),
        steps_(std::move(steps)),
        noise_(std::move(noise)),
        value_steps_(std::move(value_steps)),
        interruption_(interruption) {}

  /// The step grows until the curvature along v clears the noise, and shrinks while that curvature is not steady.
  void operator()(const Vector& v, Vector& product) {
    product.setZero(v.size());
    const auto moves = (box_.upper.array() > box_.lower.array() && v.array() != 0).eval();
    if (!moves.any()) return;
    const auto reach = [&](const auto& lengths) {
      return moves.select(lengths.array() / v.array().abs(), inf).minCoeff();
    };
    double longest = std::min(longest_joint_step * reach(steps_), reach(box_.upper - box_.lower) / 4);
    double length = std::min(reach(steps_), longest);
    const double noise = noise_.dot(v.cwiseAbs());
    if (at_x_.size() == 0) at_x_ = gradient(x_);

    for (int round = 0; round < most_calibrations; ++round) {
      Vector ahead = x_;
      Vector behind = x_;
      bool is_central = true;
      for (int j = 0; j < v.size(); ++j) {
        if (!moves[j]) continue;
        std::tie(ahead[j], behind[j]) = box_.straddle(j, x_[j], 2 * length * v[j]);
        is_central = is_central && std::min(x_[j] - box_.lower[j], box_.upper[j] - x_[j]) > std::abs(length * v[j]);
      }
      const Vector rise = gradient(ahead) - at_x_;
      const Vector fall = at_x_ - gradient(behind);
      const bool is_finite = all_finite(rise) && all_finite(fall);
      if (is_finite || round == 0) product = (rise + fall) / (2 * length);
      const double change = std::abs(v.dot(rise + fall));
      const double bend = is_central ? (rise - fall).cwiseAbs().dot(v.cwiseAbs()) : 0;
      const bool is_unsteady =
          bend > steady_share * (rise + fall).cwiseAbs().dot(v.cwiseAbs()) && bend > least_clearance * noise;
      if (!is_finite || is_unsteady) {
        longest = length /= std::sqrt(greatest_rescaling);
      } else if (change < least_clearance * noise && length < longest) {
        length = std::min(length * std::min(wanted_clearance * noise / change, greatest_rescaling), longest);
      } else {
        break;
      }
    }
  }

 private:
  [[nodiscard]] Vector gradient(Vector at) const {
    Vector slopes = Vector::Zero(at.size());
    if (function_.gradient) function_.gradient(at, slopes);
    for (int j = 0; function_.value && j < at.size() && !interruption_.is_due(); ++j) {
      const double middle = at[j];
      const auto [high, low] = box_.straddle(j, middle, 2 * value_steps_[j]);
      if (high == low) continue;
      at[j] = high;
      const double above = function_.value(at);
      at[j] = low;
      slopes[j] += (above - function_.value(at)) / (high - low);
      at[j] = middle;
    }
    return slopes;
  }

  SplitFunction function_;
  Box box_;
  Vector x_;
  Vector steps_;
  Vector noise_;
  Vector value_steps_;
  const Interruption& interruption_;
  Vector at_x_;
};

/// The errors of the entries are relative to the diagonal, and swamp a curvature that is far below it. So each flat
/// eigenvector gets a product of its own, and the matrix is changed as little as it takes to agree with those.
/// False if that has hardly changed their curvatures.
bool resolve_flat_directions(const Operator& product, Matrix& hessian) {
  std::vector<int> indices;
  for (int j = 0; j < hessian.rows(); ++j) {
    if (hessian(j, j) != 0) indices.push_back(j);
  }
  const Eigen::Map<const Eigen::ArrayXi> curved(indices.data(), std::ssize(indices));
  if (curved.size() < 2 || !hessian.allFinite()) return false;
  const Vector scale = hessian.diagonal()(curved).cwiseAbs().cwiseSqrt().cwiseInverse();
  Matrix scaled = scale.asDiagonal() * hessian(curved, curved) * scale.asDiagonal();
  const Matrix flat = eigenvectors_near_zero(scaled, flat_share);
  Matrix missed(flat.rows(), flat.cols());
  Vector direction = Vector::Zero(hessian.rows());
  Vector measured;
  for (int k = 0; k < flat.cols(); ++k) {
    direction(curved) = scale.cwiseProduct(flat.col(k));
    product(direction, measured);
    missed.col(k) = scale.cwiseProduct(measured(curved)) - scaled.lazyProduct(flat.col(k));
  }
  if (flat.cols() == 0 || !missed.allFinite()) return false;
  // With V = flat and R = missed, the change is R V' + V R' - V (V'R) V', made symmetric.
  const Matrix overlap = flat.transpose().lazyProduct(missed);
  const Matrix half = missed - flat.lazyProduct(overlap) / 2;
  const Matrix change = half.lazyProduct(flat.transpose());
  scaled += change + change.transpose();
  hessian(curved, curved) = scale.cwiseInverse().asDiagonal() * scaled * scale.cwiseInverse().asDiagonal();
  const Vector curvatures = flat.cwiseProduct(scaled.lazyProduct(flat)).colwise().sum();
  return (overlap.diagonal().array().abs() > steady_share * curvatures.array().abs()).any();
}

/// The second difference along one variable, over this step.
double second_difference(const SplitFunction& function, const Box& box, Vector& x, Index j, double step) {
  const double own = x[j];
  const auto [high, low] = box.straddle(j, own, 2 * step);
  const double middle = (high + low) / 2;
  if (!(low < middle && middle < high)) return 0;
  const auto value = [&](double at) {
    x[j] = at;
    return function.value(x);
  };
  const double centre = value(middle);
  const double second = step * ((value(high) - centre) / (high - middle) - (centre - value(low)) / (middle - low));
  x[j] = own;
  return second;
}

}  // namespace

DifferencedHessian::DifferencedHessian(Index size, std::vector<Entry> triangle, const Interruption& interruption)
    : interruption_(interruption), triangle_(std::move(triangle)), is_repeat_(triangle_.size()) {
  std::vector<Position> positions;
  for (const auto [row, column] : triangle_) positions.push_back({static_cast<int>(row), static_cast<int>(column)});
  const Assembly assembly = assemble(static_cast<int>(size), static_cast<int>(size), positions);
  std::vector<bool> is_taken(assembly.pattern.entries());
  for (std::size_t k = 0; k < triangle_.size(); ++k) {
    is_repeat_[k] = is_taken[assembly.slot[k]];
    is_taken[assembly.slot[k]] = true;
  }
}

std::vector<Entry> DifferencedHessian::full_triangle(Index size) {
  std::vector<Entry> triangle;
  for (Index j = 0; j < size; ++j) {
    for (Index i = j; i < size; ++i) triangle.push_back({i, j});
  }
  return triangle;
}

void DifferencedHessian::entries(const SplitFunction& function, const Box& box, const Vector& x, Vector& values) {
  values.setZero(std::ssize(triangle_));
  if (function.gradient) add_gradient_differences(function, box, x, values);
  choose_value_steps(function, box, x);
  if (function.value) add_value_differences(function, box, x, values);
}

void DifferencedHessian::add_gradient_differences(const SplitFunction& function, const Box& box, const Vector& x,
                                                  Vector& values) {
  if (!of_gradient_) {
    std::vector<Entry> both = triangle_;
    for (const auto [row, column] : triangle_) both.push_back({column, row});
    of_gradient_.emplace(x.size(), x.size(), both, interruption_);
  }
  of_gradient_->set_least_noise(machine_epsilon * function.gradient_terms);
  Vector measured;
  of_gradient_->differentiate(function.gradient, box, x, measured);
  const Vector errors = of_gradient_->errors();
  for (Index k = 0; k < values.size(); ++k) {
    // Each entry off the diagonal is measured twice.
    const Index twin = k + values.size();
    const Index better = triangle_[k].row != triangle_[k].column && errors[twin] < errors[k] ? twin : k;
    if (!(std::abs(measured[better]) <= errors[better])) values[k] += measured[better];
  }
}

void DifferencedHessian::choose_value_steps(const SplitFunction& function, const Box& box, const Vector& x) {
  kink_.reset();
  if (!function.value) return;
  if (!of_value_) of_value_.emplace(1, x.size(), FiniteDifferences::one_full_row(x.size()), interruption_);
  of_value_->set_least_noise(Vector::Constant(1, machine_epsilon * function.value_terms));
  Vector unused;
  of_value_->differentiate([&](const Vector& at, Vector& out) { out.setConstant(1, function.value(at)); }, box, x,
                           unused, FiniteDifferences::Effort::audited);
  value_steps_ = (second_step * of_value_->steps()).cwiseMin((box.upper - box.lower) / 8);
  // A function may have no value on a bound, as log x has none at 0.
  for (int j = 0; j < x.size(); ++j) {
    const double room = std::min(x[j] - box.lower[j], box.upper[j] - x[j]);
    if (room > of_value_->steps()[j]) value_steps_[j] = std::min(value_steps_[j], room / 2);
  }
  value_noise_ = of_value_->noise()[0];

  // A step that gives the right slope may still step over the curvature, as on the hump between two wells.
  Vector at = x;
  second_differences_.setZero(x.size());
  for (int j = 0; j < x.size() && !interruption_.is_due(); ++j) {
    double& second = second_differences_[j] = second_difference(function, box, at, j, value_steps_[j]);
    int sharpenings = 0;  // in a row. Over a kink the second difference shrinks only in proportion to the step.
    for (int shortening = 0; shortening < most_shortenings; ++shortening) {
      const double shorter = second_difference(function, box, at, j, value_steps_[j] / 4);
      const double change = std::abs(second / 16 - shorter);
      if (change <= steady_share * std::abs(shorter)) sharpenings = 0;
      if (change <= steady_share * std::abs(shorter) + curvature_noise_margin * value_noise_) break;
      sharpenings = std::abs(shorter) > std::abs(second) / 6 ? sharpenings + 1 : 0;
      value_steps_[j] /= 4;
      second = shorter;
    }
    const bool is_inside = std::min(x[j] - box.lower[j], box.upper[j] - x[j]) > value_steps_[j];
    if (sharpenings >= 2 && is_inside && !kink_) kink_ = j;
  }
}

void DifferencedHessian::add_value_differences(const SplitFunction& function, const Box& box, const Vector& x,
                                               Vector& values) const {
  Vector at = x;
  for (Index k = 0; k < values.size(); ++k) {
    if (interruption_.is_due()) return values.setConstant(std::numeric_limits<double>::quiet_NaN());
    const auto [i, j] = triangle_[k];
    const auto [high_i, low_i] = box.straddle(i, x[i], 2 * value_steps_[i]);
    const auto [high_j, low_j] = box.straddle(j, x[j], 2 * value_steps_[j]);
    if (is_repeat_[k] || high_i == low_i || high_j == low_j) continue;
    const auto value = [&, row = i, column = j](double x_row, double x_column) {
      at[row] = x_row;
      at[column] = x_column;
      return function.value(at);
    };
    const double second =
        i == j ? second_differences_[i]
               : (value(high_i, high_j) - value(low_i, high_j)) - (value(high_i, low_j) - value(low_i, low_j));
    const double area = i == j ? value_steps_[i] * value_steps_[i] : (high_i - low_i) * (high_j - low_j);
    at[i] = x[i];
    at[j] = x[j];
    if (!(std::abs(second) <= curvature_noise_margin * value_noise_)) values[k] += second / area;
  }
}

void DifferencedHessian::matrix(const SplitFunction& function, const Box& box, const Vector& x, Matrix& hessian) {
  Vector values;
  entries(function, box, x, values);
  hessian.resize(x.size(), x.size());
  for (Index k = 0; k < values.size(); ++k) {
    const auto [i, j] = triangle_[k];
    hessian(i, j) = hessian(j, i) = values[k];
  }
  const Operator secants = product(function, box, x);
  for (int pass = 0; pass < most_passes && resolve_flat_directions(secants, hessian);) ++pass;
}

Operator DifferencedHessian::product(SplitFunction function, const Box& box, const Vector& x) {
  const bool has_entries = !triangle_.empty();
  if (!has_entries) choose_value_steps(function, box, x);
  Vector steps = Vector::Constant(x.size(), inf);
  Vector noise = Vector::Zero(x.size());
  if (function.gradient && has_entries) {
    steps = of_gradient_->steps();
    noise = of_gradient_->noise();
  } else if (function.gradient) {
    steps = FiniteDifferences::relative_step * x.cwiseAbs().cwiseMax(1.0);
    noise = machine_epsilon * function.gradient_terms;
  }
  if (function.value) {
    steps = steps.cwiseMin(value_steps_);
    noise.array() += (value_steps_.array() > 0).select(value_noise_ / value_steps_.array(), 0);
  }
  return Secants(std::move(function), box, x, std::move(steps), std::move(noise), value_steps_, interruption_);
}

}  // namespace eipa
