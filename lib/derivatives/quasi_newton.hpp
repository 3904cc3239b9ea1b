#pragma once

#include <deque>

#include "base/vector.hpp"

namespace eipa {

/// A limited-memory BFGS approximation B of the Lagrangian's Hessian, applied as σI + Σ (u u' - w w').
class QuasiNewton {
 public:
  explicit QuasiNewton(int memory) : memory_(memory) {}

  /// Learns from a step and the change of the gradient along it. Powell's damping keeps B positive definite.
  void update(Vector step, Vector change);
  /// Carries the pairs over to variables that are divided by `sizes`, and an objective that is times `objective`.
  void rescale(const Vector& sizes, double objective);
  void multiply(const Vector& v, Vector& product) const;
  [[nodiscard]] double sigma() const { return sigma_; }

 private:
  struct Pair {
    Vector step;
    Vector raising;   // u, the change over √(step·change)
    Vector lowering;  // w, which depends on σ and on the older pairs
  };

  static double sigma_for(const Pair& pair);
  void compute_lowerings();
  void multiply_by_first(std::size_t pairs, const Vector& v, Vector& product) const;

  int memory_;
  double sigma_ = 3;  // a scaled problem's first step then moves no variable by more than a third of its size
  std::deque<Pair> pairs_;
};

}  // namespace eipa
