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
                                                   const Interruption& interruption, Team& team) {
  products_ = 0;
  double previous_energy = 0;
  const Eigen::Index size = residual.size();
  direction_.resize(size);
  for (double squares = dot(team, residual, residual); std::sqrt(squares) > target;) {
    if (products_ >= product_limit) return Stop::out_of_products;
    if (interruption.is_due()) return Stop::interrupted;
    if (preconditioner) preconditioner(residual, product_);
    const Vector& descent = preconditioner ? product_ : residual;
    const double energy = preconditioner ? dot(team, residual, descent) : squares;
    if (!(energy > 0) || !std::isfinite(energy)) return Stop::bad_preconditioner;
    const double direction_squares = sum_blocks(team, size, [&](Block block) {
      if (products_ == 0) {
        block(direction_) = block(descent);
      } else {
        block(direction_) = block(descent) + (energy / previous_energy) * block(direction_);
      }
      return block(direction_).squaredNorm();
    });
    previous_energy = energy;

    matrix(direction_, product_);
    ++products_;
    const double curvature = dot(team, direction_, product_);
    if (!(curvature > least_curvature * direction_squares)) return Stop::flat_or_negative;
    const double length = energy / curvature;
    advance(length);
    squares = sum_blocks(team, size,
                         [&](Block block) { return (block(residual) -= length * block(product_)).squaredNorm(); });
  }
  return Stop::converged;
}

double Refinement::solve(const Operator& matrix, const Operator& inverse, const Vector& b, double tolerance, Vector& x,
                         Team& team) {
  basis_.resize(cycle_length + 1);
  corrections_.resize(cycle_length);
  const double b_norm = tolerance < 1 ? norm(team, b) : 0;
  const auto true_residual = [&] {
    matrix(x, basis_[0]);
    return std::sqrt(sum_blocks(
        team, b.size(), [&](Block block) { return (block(basis_[0]) = block(b) - block(basis_[0])).squaredNorm(); }));
  };
  inverse(b, x);
  solves_ = 1;
  if (b_norm == 0) return 0;

  double residual = true_residual();
  for (int cycle = 0; cycle < cycles && residual > tolerance * b_norm; ++cycle) {
    copy(team, x, previous_);
    improve(matrix, inverse, residual, tolerance * b_norm, x, team);
    const double improved = true_residual();
    if (!(improved < 0.5 * residual)) {
      // On an inconsistent system GMRES buys a small gain with a huge solution.
      x.swap(previous_);
      break;
    }
    residual = improved;
  }
  return residual / b_norm;
}

void Refinement::improve(const Operator& matrix, const Operator& inverse, double residual_norm, double target,
                         Vector& x, Team& team) {
  Eigen::Matrix<double, cycle_length + 1, cycle_length> hessenberg;
  Eigen::Matrix<double, cycle_length + 1, 1> rhs = Eigen::Matrix<double, cycle_length + 1, 1>::Unit(0) * residual_norm;
  std::array<Eigen::JacobiRotation<double>, cycle_length> rotations;
  hessenberg.setZero();

  int size = 0;
  double length = residual_norm;  // of the last vector of the basis
  while (size < cycle_length && std::abs(rhs[size]) > target) {
    if (length > 0) assign(team, basis_[size], (1 / length) * basis_[size]);
    inverse(basis_[size], corrections_[size]);
    ++solves_;
    Vector& next = basis_[size + 1];
    matrix(corrections_[size], next);
    auto column = hessenberg.col(size);
    column[0] = dot(team, basis_[0], next);
    for (int i = 0; i <= size; ++i) {  // modified Gram-Schmidt, whose last product is that of `next` with itself
      column[i + 1] = sum_blocks(team, next.size(), [&](Block block) {
        return (block(next) -= column[i] * block(basis_[i])).dot(block(basis_[i + 1]));
      });
    }
    length = column[size + 1] = std::sqrt(column[size + 1]);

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
    assign(team, x, x + weight * corrections_[i]);
  }
}

}  // namespace eipa
