#pragma once

#include <optional>
#include <string>
#include <utility>

#include "derivatives/callbacks.hpp"
#include "derivatives/quasi_newton.hpp"
#include "eipa/options.hpp"
#include "problem/iterate.hpp"
#include "problem/layout.hpp"

namespace eipa {

/// The lengths of a symmetric operator's rows, roughly.
Vector estimate_row_norms(const Operator& product, int size);

/// The Hessian of the standard form's Lagrangian: from the user's matrix, from products with it, or else from
/// differences. An operator is written out as a matrix where the layout is dense. In place of the differences, which
/// are costly, the method may begin with a quasi-Newton approximation.
class HessianModel {
 public:
  HessianModel(const Problem& problem, const Layout& layout, Callbacks& callbacks, const Interruption& interruption);

  /// For a new solve.
  void reset();
  /// Forgets the quasi-Newton pairs.
  void restart(int quasi_newton_memory);
  /// The method is to call `approximate`, and not `evaluate`.
  [[nodiscard]] bool is_approximated() const { return is_approximated_; }
  /// For the rest of the solve. False if it was not approximated.
  bool stop_approximating() { return std::exchange(is_approximated_, false); }
  [[nodiscard]] bool takes_differences() const { return layout_.plan.source == HessianSource::quasi_newton; }
  /// The user's variable at which the last differences met a kink, if they did.
  [[nodiscard]] std::optional<int> kink() const { return differences_ ? differences_->kink() : std::nullopt; }

  /// Keeps what it has learnt when the variables' magnitudes and the objective's scale grow by these factors.
  void rescale(const Vector& typical_x, double objective);

  /// The point is in the user's units, and the Hessian is for the variables divided by `typical_x`. False, with the
  /// reason in `failure`, if a value is not finite.
  bool evaluate(const Vector& user_x, double weight, const Vector& user_y, const Vector& typical_x,
                HessianValues& hessian, std::string& failure);
  /// The same as an operator, in the user's variables and units.
  Operator user_product(const Vector& user_x, double weight, const Vector& user_y);
  /// The quasi-Newton operator, after it has learnt from the way to this point.
  void approximate(Iterate& point);

 private:
  bool evaluate_matrix(const Vector& user_x, double weight, const Vector& user_y, const Vector& typical_x,
                       Vector& values, std::string& failure);
  DifferencedHessian& differences();
  void write_out(const Operator& product, Vector& values) const;
  [[nodiscard]] int variables() const { return static_cast<int>(layout_.variables.size()); }

  const Problem& problem_;
  const Layout& layout_;
  Callbacks& callbacks_;
  const Interruption& interruption_;
  Vector user_values_;
  std::optional<DifferencedHessian> differences_;
  bool is_approximated_ = false;

  QuasiNewton quasi_newton_{1};
  Vector last_x_;
  Vector last_gradient_;
  Vector last_jacobian_;
};

}  // namespace eipa
