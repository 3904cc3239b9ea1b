#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "derivatives/finite_differences.hpp"

namespace eipa {

/// A function in two parts, either of which may be absent.
struct SplitFunction {
  Operator gradient;                           ///< Of the part that has one.
  std::function<double(const Vector&)> value;  ///< Of the rest.
  Vector gradient_terms;                       ///< The sum of the sizes of the terms in each entry of `gradient`.
  double value_terms = 0;
};

/// Second derivatives from differences of the gradient, or of the values where there is no gradient. The steps that
/// serve one point are the first to be tried at the next.
class DifferencedHessian {
 public:
  /// `triangle` has the entries that are wanted. Without any, only `product` serves.
  DifferencedHessian(Index size, std::vector<Entry> triangle, const Interruption& interruption);
  static std::vector<Entry> full_triangle(Index size);

  /// A value for each entry of the triangle. Of a repeated position, the first gets it all.
  void entries(const SplitFunction& function, const Box& box, const Vector& x, Vector& values);
  /// The whole matrix, if the triangle is full. Its flat directions are measured again, by longer steps.
  void matrix(const SplitFunction& function, const Box& box, const Vector& x, Matrix& hessian);
  /// An operator that owns all that it needs. Each product takes two gradients or more.
  Operator product(SplitFunction function, const Box& box, const Vector& x);
  /// A variable along which the values at the last point have a kink, and so no second derivative.
  [[nodiscard]] std::optional<int> kink() const { return kink_; }

 private:
  void choose_value_steps(const SplitFunction& function, const Box& box, const Vector& x);
  void add_gradient_differences(const SplitFunction& function, const Box& box, const Vector& x, Vector& values);
  void add_value_differences(const SplitFunction& function, const Box& box, const Vector& x, Vector& values) const;

  const Interruption& interruption_;
  std::vector<Entry> triangle_;
  std::vector<bool> is_repeat_;
  std::optional<FiniteDifferences> of_gradient_;
  std::optional<FiniteDifferences> of_value_;
  Vector value_steps_;
  Vector second_differences_;  // over those
  std::optional<int> kink_;
  double value_noise_ = 0;
};

}  // namespace eipa
