#pragma once

#include <string>

#include "eipa/options.hpp"
#include "problem/callbacks.hpp"
#include "problem/iterate.hpp"
#include "problem/layout.hpp"
#include "problem/quasi_newton.hpp"

namespace eipa {

/// The lengths of a symmetric operator's rows, roughly.
Vector estimate_row_sizes(const Operator& product, int size);

/// The Hessian of the standard form's Lagrangian, from the user's matrix, from products with it, or from the changes of
/// the gradient. The last two give an operator, which is written out as a matrix where the layout is dense.
class HessianModel {
 public:
  HessianModel(const Problem& problem, const Layout& layout, Callbacks& callbacks);

  /// Forgets what earlier iterates taught it.
  void reset(int quasi_newton_memory);
  [[nodiscard]] bool is_exact() const { return layout_.plan.source != HessianSource::quasi_newton; }

  /// Keeps what it has learnt when the variables' sizes and the objective's scale grow by these factors.
  void rescale(const Vector& sizes, double objective);

  /// The point is in the user's units, and the Hessian is for the variables divided by `sizes`. False, with the reason
  /// in `failure`, if a value is not finite.
  bool evaluate(const Vector& user_x, double weight, const Vector& user_y, const Vector& sizes, HessianValues& hessian,
                std::string& failure);
  /// The quasi-Newton operator, after it has learnt from the way to this point.
  void approximate(Iterate& point);

 private:
  bool evaluate_matrix(const Vector& user_x, double weight, const Vector& user_y, const Vector& sizes, Vector& values,
                       std::string& failure);
  Operator user_product(const Vector& user_x, double weight, const Vector& user_y, const Vector& sizes);
  void write_out(const Operator& product, Vector& values) const;
  [[nodiscard]] int variables() const { return static_cast<int>(layout_.variables.size()); }

  const Problem& problem_;
  const Layout& layout_;
  Callbacks& callbacks_;
  Vector user_values_;

  QuasiNewton quasi_newton_{1};
  Vector last_x_;
  Vector last_gradient_;
  Vector last_jacobian_;
};

}  // namespace eipa
