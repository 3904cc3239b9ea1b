#include "inspection.hpp"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <iterator>
#include <tuple>
#include <vector>

namespace eipa::apps {
namespace {

constexpr double absent_bound = 1e19;

bool has_lower(const Bounds& bounds) { return bounds.lower > -absent_bound; }
bool has_upper(const Bounds& bounds) { return bounds.upper < absent_bound; }
bool is_equality(const Bounds& bounds) { return bounds.lower == bounds.upper; }

/// Divides by the largest entry before squaring, so that the result overflows only if the norm itself does.
double norm(In values) {
  double largest = 0;
  for (const double value : values) {
    if (!std::isfinite(value)) return std::abs(value);
    largest = std::max(largest, std::abs(value));
  }
  if (largest == 0) return 0;
  double sum = 0;
  for (const double value : values) sum += (value / largest) * (value / largest);
  return largest * std::sqrt(sum);
}

struct Nonzero {
  Entry position;
  double value;
};

/// One nonzero for each distinct position, with the values of its repeats summed.
std::vector<Nonzero> assemble(const std::vector<Entry>& pattern, In values) {
  std::vector<Nonzero> entries(pattern.size());
  for (std::size_t k = 0; k < pattern.size(); ++k) entries[k] = {pattern[k], values[k]};
  const auto before = [](const Nonzero& a, const Nonzero& b) {
    return std::tie(a.position.row, a.position.column) < std::tie(b.position.row, b.position.column);
  };
  std::stable_sort(entries.begin(), entries.end(), before);

  std::vector<Nonzero> matrix;
  for (const Nonzero& entry : entries) {
    if (matrix.empty() || before(matrix.back(), entry)) {
      matrix.push_back(entry);
    } else {
      matrix.back().value += entry.value;
    }
  }
  return matrix;
}

enum class Stored { whole, triangle };

double frobenius_norm(const std::vector<Nonzero>& matrix, Stored stored) {
  std::vector<double> values;
  for (const auto& [position, value] : matrix) {
    values.push_back(value);
    if (stored == Stored::triangle && position.row != position.column) values.push_back(value);
  }
  return norm(values);
}

std::vector<double> gradient_at_start(const Problem& problem) {
  std::vector<double> gradient(problem.start.size());
  if (problem.gradient) problem.gradient(problem.start, gradient);
  return gradient;
}

double distance(double value, const Bounds& range) {
  if (!std::isfinite(value)) return value;
  if (has_lower(range) && value < range.lower) return range.lower - value;
  if (has_upper(range) && value > range.upper) return value - range.upper;
  return 0;
}

std::vector<double> violations_at_start(const Problem& problem) {
  std::vector<double> values(problem.constraint_bounds.size());
  if (problem.constraints) problem.constraints(problem.start, values);
  std::transform(values.begin(), values.end(), problem.constraint_bounds.begin(), values.begin(), distance);
  return values;
}

std::vector<Nonzero> jacobian_at_start(const Problem& problem) {
  std::vector<double> values(problem.jacobian.pattern.size());
  if (problem.jacobian.values) problem.jacobian.values(problem.start, values);
  return assemble(problem.jacobian.pattern, values);
}

std::vector<Nonzero> hessian_at_start(const Problem& problem) {
  std::vector<double> values(problem.hessian.pattern.size());
  const std::vector<double> ones(problem.constraint_bounds.size(), 1.0);
  if (problem.hessian.values) problem.hessian.values(problem.start, 1.0, ones, values);
  return assemble(problem.hessian.pattern, values);
}

Index count(const std::vector<Bounds>& ranges, bool (*test)(const Bounds&)) {
  return std::count_if(ranges.begin(), ranges.end(), test);
}

}  // namespace

Inspection inspect(const Problem& problem) {
  const std::vector<Nonzero> jacobian = jacobian_at_start(problem);
  const std::vector<Nonzero> hessian = hessian_at_start(problem);
  return {
      .variables = std::ssize(problem.start),
      .constraints = std::ssize(problem.constraint_bounds),
      .equalities = count(problem.constraint_bounds, is_equality),
      .lower_bounds = count(problem.variable_bounds, has_lower),
      .upper_bounds = count(problem.variable_bounds, has_upper),
      .jacobian_nonzeros = std::ssize(jacobian),
      .hessian_nonzeros = std::ssize(hessian),
      .objective = problem.objective ? problem.objective(problem.start) : 0,
      .gradient_norm = norm(gradient_at_start(problem)),
      .violation_norm = norm(violations_at_start(problem)),
      .jacobian_norm = frobenius_norm(jacobian, Stored::whole),
      .hessian_norm = frobenius_norm(hessian, Stored::triangle),
  };
}

}  // namespace eipa::apps
