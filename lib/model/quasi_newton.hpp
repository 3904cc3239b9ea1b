#pragma once

#include <deque>

#include "linalg/vector.hpp"

namespace eipa {

/// A limited-memory BFGS approximation B of the Lagrangian's Hessian, applied as σI + Σ (u u' - w w').
class QuasiNewton {
 public:
  explicit QuasiNewton(int memory) : memory_(memory) {}

  /// Learns from a step and the change of the gradient along it. Powell's damping keeps B positive definite.
  void update(Vector step, Vector change);
  void multiply(const Vector& v, Vector& product) const;
  [[nodiscard]] double sigma() const { return sigma_; }

 private:
  struct Pair {
    Vector step;
    Vector raising;   // u, the change over √(step·change)
    Vector lowering;  // w, which depends on σ and on the older pairs
  };

  void multiply_by_first(std::size_t pairs, const Vector& v, Vector& product) const;

  int memory_;
  double sigma_ = 1;
  std::deque<Pair> pairs_;
};

}  // namespace eipa
