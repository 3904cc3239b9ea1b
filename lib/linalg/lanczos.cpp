#include "linalg/lanczos.hpp"

#include <Spectra/SymEigsSolver.h>

#include <cmath>
#include <cstdint>
#include <stdexcept>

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
Vector with_noise(const Vector& guess) {
  constexpr std::uint32_t golden = 0x9e3779b1;
  Vector noisy(guess.size());
  for (Eigen::Index i = 0; i < noisy.size(); ++i) {
    const std::uint32_t mixed = static_cast<std::uint32_t>(i + 1) * golden;
    noisy[i] = static_cast<std::int32_t>((mixed ^ (mixed >> 15U)) * golden);
  }
  noisy *= 0.1 / noisy.norm();
  if (const double length = guess.norm(); std::isnormal(length)) noisy += (1 / length) * guess;
  return noisy;
}

}  // namespace

std::optional<Eigenpair> largest_eigenpair(const Operator& op, double norm, const Vector& start,
                                           const LanczosEffort& effort, Context& context) {
  const Stopwatch::Scope scope(context.stopwatch, Phase::lanczos);
  if (start.size() == 0) return std::nullopt;
  if (start.size() <= effort.basis + 2) return largest_of_whole_matrix(op, start.size(), context);
  if (!(norm > 0)) norm = 1;

  Normalized normalized(op, norm, start.size(), context);
  std::optional<Eigenpair> best;
  const auto run = [&](const Vector& from, int restarts, double tolerance) {
    Spectra::SymEigsSolver<Normalized> solver(normalized, 1, effort.basis);
    solver.init(from.data());
    if (solver.compute(Spectra::SortRule::LargestAlge, restarts, tolerance) < 1) return;
    best = Eigenpair{.value = (solver.eigenvalues()[0] - Normalized::offset) * norm,
                     .vector = solver.eigenvectors().col(0).normalized(),
                     .is_settled = tolerance < 1};
  };
  try {
    // Spectra returns nothing unless it has converged, so a first pass that accepts any residual secures a Ritz pair.
    run(with_noise(start), 1, 1e10);
    if (best && effort.tolerance > 0) run(Vector(best->vector), effort.restarts, effort.tolerance);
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
  const Operator negated = [&op](const Vector& in, Vector& out) {
    op(in, out);
    out = -out;
  };
  std::optional<Eigenpair> pair = largest_eigenpair(negated, norm, start, effort, context);
  if (pair) pair->value = -pair->value;
  return pair;
}

}  // namespace eipa
