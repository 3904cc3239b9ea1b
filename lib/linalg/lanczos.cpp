#include "linalg/lanczos.hpp"

#include <Spectra/SymEigsSolver.h>

#include <cmath>
#include <cstdint>
#include <stdexcept>
#include <vector>

namespace eipa {
namespace {

/// Spectra offers no way to stop it but to throw through it.
struct Abandoned {};

/// 2I + B / norm, in the shape that Spectra expects. Spectra multiplies the start vector by the operator, tests
/// convergence relative to the eigenvalue and has absolute thresholds, so it needs a spectrum near 1 and clear of 0.
class Normalized {
 public:
  using Scalar = double;
  static constexpr double offset = 2;

  Normalized(const Operator& op, double norm, Eigen::Index size, Context& context)
      : op_(op), norm_(norm), in_(size), context_(context) {}

  [[nodiscard]] Eigen::Index rows() const { return in_.size(); }
  [[nodiscard]] Eigen::Index cols() const { return in_.size(); }

  void perform_op(const double* x, double* y) const {
    in_ = Eigen::Map<const Eigen::VectorXd>(x, rows());
    op_(in_, out_);
    ++context_.counts.lanczos_products;
    if (context_.interruption.is_due() || !all_finite(out_)) throw Abandoned{};
    Eigen::Map<Eigen::VectorXd>(y, rows()) = offset * in_ + (1 / norm_) * out_;
  }

 private:
  const Operator& op_;
  double norm_;
  mutable Vector in_;
  mutable Vector out_;
  Context& context_;
};

/// Spectra needs more dimensions than basis vectors, and below that the whole matrix costs no more products.
std::optional<Eigenpair> largest_of_whole_matrix(const Operator& op, Eigen::Index size, Context& context) {
  Matrix negated(size, size);
  Vector column;
  for (Eigen::Index j = 0; j < size; ++j) {
    op(Vector::Unit(size, j), column);
    negated.col(j) = -column;
  }
  context.counts.lanczos_products += size;
  Eigenpair pair = smallest_eigenpair(std::move(negated));
  pair.value = -pair.value;
  return std::isfinite(pair.value) ? std::optional(std::move(pair)) : std::nullopt;
}

/// A guess that is orthogonal to the wanted vector would never find it. The noise is a hash of the index, so runs
/// repeat, and unlike a generator's its loop vectorises.
Vector with_noise(const Vector& guess, Team& team) {
  constexpr std::uint32_t golden = 0x9e3779b1;
  Vector noisy(guess.size());
  const double squares = sum_blocks(team, noisy.size(), [&](Block block) {
    for (int i = block.begin; i < block.end; ++i) {
      const std::uint32_t mixed = static_cast<std::uint32_t>(i + 1) * golden;
      noisy[i] = static_cast<std::int32_t>((mixed ^ (mixed >> 15U)) * golden);
    }
    return block(noisy).squaredNorm();
  });
  if (const double length = norm(team, guess); std::isnormal(length))
    assign(team, noisy, 0.1 / std::sqrt(squares) * noisy + (1 / length) * guess);
  return noisy;
}

/// The Ritz pair after so many steps. Spectra has none to give until it has converged.
std::optional<Eigenpair> largest_ritz_pair(const Operator& op, double norm, Vector start, int steps, Context& context) {
  constexpr double invariance = 1e-10;
  Team& team = context.team;
  std::vector<Vector> basis(steps + 1);
  basis[0] = std::move(start);
  Matrix negated = Matrix::Zero(steps, steps);  // the tridiagonal matrix
  int size = 0;
  for (double length = eipa::norm(team, basis[0]); size < steps;) {
    assign(team, basis[size], (1 / length) * basis[size]);
    Vector& next = basis[size + 1];
    op(basis[size], next);
    ++context.counts.lanczos_products;
    const double diagonal = dot(team, basis[size], next);
    if (context.interruption.is_due() || !std::isfinite(diagonal)) return std::nullopt;
    negated(size, size) = -diagonal;
    if (++size == steps) break;
    double product = diagonal;
    for (int i = size - 1; i >= 0; --i) {  // the last product is that of `next` with itself
      product = sum_blocks(team, next.size(), [&](Block block) {
        return (block(next) -= product * block(basis[i])).dot(block(i > 0 ? basis[i - 1] : next));
      });
    }
    length = std::sqrt(product);
    if (length <= invariance * std::max(std::abs(diagonal), norm)) break;
    negated(size, size - 1) = -length;
  }
  const Eigenpair small = smallest_eigenpair(Matrix(negated.topLeftCorner(size, size)));
  if (!std::isfinite(small.value)) return std::nullopt;
  for_blocks(team, basis[0].size(), [&](Block block) {
    block(basis[0]) *= small.vector[0];
    for (int i = 1; i < size; ++i) block(basis[0]) += small.vector[i] * block(basis[i]);
  });
  return Eigenpair{.value = -small.value, .vector = std::move(basis[0]), .is_settled = false};
}

}  // namespace

std::optional<Eigenpair> largest_eigenpair(const Operator& op, double norm, const Vector& start,
                                           const LanczosEffort& effort, Context& context) {
  const Stopwatch::Scope scope(context.stopwatch, Phase::lanczos);
  if (start.size() == 0) return std::nullopt;
  if (start.size() <= effort.basis + 2) return largest_of_whole_matrix(op, start.size(), context);
  if (!(norm > 0)) norm = 1;

  std::optional<Eigenpair> best = largest_ritz_pair(op, norm, with_noise(start, context.team), effort.basis, context);
  if (!best || effort.tolerance == 0) return best;
  try {
    Normalized normalized(op, norm, start.size(), context);
    Spectra::SymEigsSolver<Normalized> solver(normalized, 1, effort.basis);
    solver.init(best->vector.data());
    if (solver.compute(Spectra::SortRule::LargestAlge, effort.restarts, effort.tolerance) < 1) return best;
    best = Eigenpair{(solver.eigenvalues()[0] - Normalized::offset) * norm, solver.eigenvectors().col(0).normalized()};
  } catch (const Abandoned&) {
    return std::nullopt;
  } catch (const std::logic_error&) {
    return best;
  } catch (const std::runtime_error&) {
    return best;
  }
  return best;
}

std::optional<Eigenpair> smallest_eigenpair(const Operator& op, double norm, const Vector& start,
                                            const LanczosEffort& effort, Context& context) {
  const Operator negated = [&](const Vector& in, Vector& out) {
    op(in, out);
    assign(context.team, out, -out);
  };
  std::optional<Eigenpair> pair = largest_eigenpair(negated, norm, start, effort, context);
  if (pair) pair->value = -pair->value;
  return pair;
}

}  // namespace eipa
