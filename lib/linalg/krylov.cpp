#include "linalg/krylov.hpp"

#include <Eigen/Jacobi>
#include <array>
#include <cmath>

namespace eipa {
namespace {

constexpr double least_curvature = 1e-15;  // below this, p'Bp / p'p is rounding error
constexpr int cycle_length = 10;
constexpr int cycles = 3;

}  // namespace

ConjugateGradients::Stop ConjugateGradients::solve(const Operator& matrix, const Operator& preconditioner,
                                                   Vector& residual, double target, int product_limit,
                                                   const std::function<void(double)>& advance,
                                                   const Interruption& interruption) {
  products_ = 0;
  double previous_energy = 0;
  for (double squares = residual.squaredNorm(); std::sqrt(squares) > target; squares = residual.squaredNorm()) {
    if (products_ >= product_limit) return Stop::out_of_products;
    if (interruption.is_due()) return Stop::interrupted;
    if (preconditioner) preconditioner(residual, product_);
    const Vector& descent = preconditioner ? product_ : residual;
    const double energy = preconditioner ? residual.dot(descent) : squares;
    if (!(energy > 0) || !std::isfinite(energy)) return Stop::bad_preconditioner;
    if (products_ == 0) {
      direction_ = descent;
    } else {
      direction_ = descent + (energy / previous_energy) * direction_;
    }
    previous_energy = energy;

    matrix(direction_, product_);
    ++products_;
    const double curvature = direction_.dot(product_);
    if (!(curvature > least_curvature * direction_.squaredNorm())) return Stop::flat_or_negative;
    advance(energy / curvature);
    residual -= (energy / curvature) * product_;
  }
  return Stop::converged;
}

double Refinement::solve(const Operator& matrix, const Operator& inverse, const Vector& b, double tolerance,
                         Vector& x) {
  basis_.resize(cycle_length + 1);
  corrections_.resize(cycle_length);
  const double b_norm = b.norm();
  const auto true_residual = [&] {
    matrix(x, basis_[0]);
    basis_[0] = b - basis_[0];
    return basis_[0].norm();
  };
  inverse(b, x);
  solves_ = 1;
  if (b_norm == 0 || tolerance >= 1) return 0;

  double residual = true_residual();
  for (int cycle = 0; cycle < cycles && residual > tolerance * b_norm; ++cycle) {
    previous_ = x;
    improve(matrix, inverse, residual, tolerance * b_norm, x);
    const double improved = true_residual();
    if (!(improved < 0.5 * residual)) {
      // On an inconsistent system GMRES buys a small gain with a huge solution.
      x = previous_;
      break;
    }
    residual = improved;
  }
  return residual / b_norm;
}

void Refinement::improve(const Operator& matrix, const Operator& inverse, double residual_norm, double target,
                         Vector& x) {
  Eigen::Matrix<double, cycle_length + 1, cycle_length> hessenberg;
  Eigen::Matrix<double, cycle_length + 1, 1> rhs = Eigen::Matrix<double, cycle_length + 1, 1>::Unit(0) * residual_norm;
  std::array<Eigen::JacobiRotation<double>, cycle_length> rotations;
  hessenberg.setZero();
  basis_[0] /= residual_norm;

  int size = 0;
  while (size < cycle_length && std::abs(rhs[size]) > target) {
    inverse(basis_[size], corrections_[size]);
    ++solves_;
    Vector& next = basis_[size + 1];
    matrix(corrections_[size], next);
    auto column = hessenberg.col(size);
    for (int i = 0; i <= size; ++i) {
      column[i] = basis_[i].dot(next);
      next -= column[i] * basis_[i];
    }
    column[size + 1] = next.norm();
    if (column[size + 1] > 0) next /= column[size + 1];

    for (int i = 0; i < size; ++i) column.applyOnTheLeft(i, i + 1, rotations[i].adjoint());
    rotations[size].makeGivens(column[size], column[size + 1]);
    column.applyOnTheLeft(size, size + 1, rotations[size].adjoint());
    if (!(std::abs(column[size]) > 0)) break;
    rhs.applyOnTheLeft(size, size + 1, rotations[size].adjoint());
    ++size;
  }
  for (int i = size - 1; i >= 0; --i) {
    const double weight = rhs[i] / hessenberg(i, i);
    rhs.head(i) -= weight * hessenberg.col(i).head(i);
    x += weight * corrections_[i];
  }
}

}  // namespace eipa
