#pragma once

#include <vector>

#include "linalg/sparse.hpp"

namespace eipa {

/// CHOLMOD's analysis of one ordering. The parents and counts are indexed by places in that order.
struct EliminationTree {
  std::vector<int> order;
  std::vector<int> parent;  ///< -1 for a root.
  std::vector<int> count;   ///< Of each column of L, with its diagonal.
};

/// A right-looking LDL' on that analysis, without pivoting, for columns so short that finding their entries costs more
/// than the arithmetic. What the finished columns owe to the later ones waits in a small dense window, in which a row
/// keeps one place from its first update to its own elimination. So no update needs a search, or an index of its own.
class SimplicialLdl {
 public:
  /// Leaves in `slots` where in `values()` each entry of the lower triangle belongs.
  SimplicialLdl(const Pattern& lower, const EliminationTree& tree, std::vector<int>& slots);

  /// The matrix, with zeros for the fill. The factor overwrites it.
  [[nodiscard]] Vector& values() {
    values_.resize(entries_);
    return values_;
  }
  /// Frees them until then.
  void release() { values_.resize(0); }
  /// Writes each node's pivot, as far as it gets. It gives up at one that is not finite, or as soon as more than
  /// `negative_limit` are negative.
  bool factorize(int negative_limit, Vector& pivots);
  void solve_in_place(double* b) const;

  /// One column, or two that have the same rows below them and so share each pass over those.
  struct Run {
    int width;
    int below;
    [[nodiscard]] int rows() const { return width + below; }
    [[nodiscard]] int entries() const { return width * (width + 1) / 2 + width * below; }
  };

 private:
  void find_runs(const std::vector<int>& heights, std::vector<int> rows);
  void place_rows_in_window(int size);

  // The columns in the order of their elimination. Each begins with the inverse of its pivot.
  std::vector<Run> runs_;
  std::vector<int> rows_;  // of each run, in the matrix's own numbering, so a solve permutes nothing
  int entries_ = 0;
  Vector values_;

  std::vector<int> place_of_;  // each row's, in the window
  Matrix window_;
  std::vector<int> places_;  // of the rows of a tall column
  Vector undivided_;         // its entries times the pivot
};

}  // namespace eipa
