#pragma once

#include <functional>
#include <span>
#include <string_view>
#include <vector>

#include "base/team.hpp"
#include "linalg/capacity.hpp"
#include "linalg/division.hpp"
#include "linalg/reflectors.hpp"
#include "linalg/sparse.hpp"

namespace eipa {

inline constexpr std::string_view qr_memory_advice = "step extended may need less";

/// The multifrontal factorisation P A E = Q [R; 0] of matrices with one pattern, analysed once.
///
/// A dependent column gets no row of R. Q is never formed, and is applied in place. Of Q'x, the entries at
/// `range_rows()` then belong to the rows of R, and those at `null_rows()` to the null space of A'.
class SparseQr {
 public:
  /// What the analysis predicts for one factorisation.
  struct Prediction {
    double flops = 0;
    double r_entries = 0;
    double q_entries = 0;
  };
  /// Whether a QR is of interest, given a guess at what nested dissection would make of it, and the cost of that
  /// ordering. If not, it keeps minimum degree's order.
  using Interest = std::function<bool(const Prediction& guess, double ordering_cost)>;

  SparseQr(const SparseQr&) = delete;
  SparseQr& operator=(const SparseQr&) = delete;
  virtual ~SparseQr() = default;

  [[nodiscard]] const Prediction& prediction() const { return prediction_; }

  /// The columns must be finite, and neither far longer nor far shorter than 1 unless they are negligible. One whose
  /// part outside the earlier ones is no longer than `tolerance` counts as dependent. Throws TooLarge, before it
  /// allocates a factor that would not fit.
  virtual void factorize(const Vector& values, double tolerance) = 0;
  /// Frees what it can of the factors, but not the analysis.
  virtual void release() {
    q_.clear();
    division_ = {};
    rank_ = 0;
  }
  [[nodiscard]] int rank() const { return rank_; }
  [[nodiscard]] const std::vector<int>& dependent_columns() const { return dependent_; }
  [[nodiscard]] std::span<const int> range_rows() const { return std::span(row_order_).first(rank_); }
  [[nodiscard]] std::span<const int> null_rows() const { return std::span(row_order_).subspan(rank_); }

  /// x = Q'x.
  void apply_transposed(double* x) {
    sweep_independent([&](Reflectors& q, Reflectors* other) { q.apply_transposed(x, other); });
    for (std::size_t k = 0; k < q_.size(); ++k) {
      if (!division_.stretches[k].is_independent) q_[k].apply_transposed(x);
    }
  }
  /// x = Q x.
  void apply(double* x) {
    for (std::size_t k = q_.size(); k-- > 0;) {
      if (!division_.stretches[k].is_independent) q_[k].apply(x);
    }
    sweep_independent([&](Reflectors& q, Reflectors* other) { q.apply(x, other); });
  }
  /// Solves R'u = E'b over the independent columns. Leaves in b what the others' equations miss.
  virtual void solve_transposed(double* b, double* u) const = 0;
  /// Solves R E'y = c for the independent columns' y. The others' y are read. May overwrite c.
  virtual void solve(double* c, double* y) const = 0;

 protected:
  explicit SparseQr(Team& team) : team_(team) {}

  void for_independent(const auto& task) const {
    team_.for_each(static_cast<int>(division_.independent.size()),
                   [&](int index, int /*member*/) { task(division_.independent[index]); });
  }

  /// One thread takes the stretches two at a time.
  void sweep_independent(const auto& sweep) {
    if (team_.size() > 1) return for_independent([&](int k) { sweep(q_[k], nullptr); });
    const std::vector<int>& stretches = division_.independent;
    for (std::size_t k = 0; k < stretches.size(); k += 2)
      sweep(q_[stretches[k]], k + 1 < stretches.size() ? &q_[stretches[k + 1]] : nullptr);
  }

  /// For the first factorisation, which keeps R, Q and so many numbers more.
  void require_room(double other_entries) const {
    require_memory(sizeof(double) * (prediction_.r_entries + prediction_.q_entries + other_entries),
                   "the sparse QR factor", qr_memory_advice);
  }

  Team& team_;
  Prediction prediction_;
  int rank_ = 0;
  Division division_;          // of the fronts
  std::vector<Reflectors> q_;  // for each stretch
  std::vector<int> row_order_;
  std::vector<int> dependent_;
};

}  // namespace eipa
