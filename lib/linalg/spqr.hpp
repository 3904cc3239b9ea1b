#pragma once

#include <memory>
#include <vector>

#include "linalg/front_tree.hpp"
#include "linalg/sparse_qr.hpp"

namespace eipa {

/// The owner of SPQR, which analyses every pattern, and factorises those with fat fronts.
class Spqr final : public SparseQr {
 public:
  /// The pattern must have an entry.
  Spqr(const Pattern& pattern, Team& team, const Interest& interest = {});
  ~Spqr() override;

  /// Whether nested dissection ordered the columns, and not minimum degree.
  [[nodiscard]] bool is_dissected() const;
  [[nodiscard]] FrontTree front_tree() const;

  void factorize(const Vector& values, double tolerance) override;
  void solve_transposed(double* b, double* u) const override;
  void solve(double* c, double* y) const override;

 private:
  struct Library;
  /// The part of a column of R that lies in one front. If it has the pivot, that follows the `length` entries.
  struct Segment {
    const double* values;
    int column;
    int first_row;
    int length;
    bool has_pivot;
  };

  void index_fronts();

  std::unique_ptr<Library> library_;
  std::vector<Segment> segments_;  // they point into SPQR's own storage
};

/// Analyses the pattern, and chooses the numeric phase that suits its fronts.
std::unique_ptr<SparseQr> analyze_qr(const Pattern& pattern, Team& team, const SparseQr::Interest& interest = {});

}  // namespace eipa
