#pragma once

#include <span>
#include <vector>

#include "base/team.hpp"
#include "linalg/elimination_tree.hpp"
#include "linalg/simd.hpp"

namespace eipa {

/// A right-looking LDL' on CHOLMOD's analysis, without pivoting, for columns so short that finding their entries costs
/// more than the arithmetic. What the finished columns owe to the later ones waits in a small dense window, in which a
/// row keeps one place from its first update to its own elimination. So no update needs a search, or an index of its
/// own.
///
/// Where the tree has two halves, two threads can take them. They get the same numbers as one thread does.
class SimplicialLdl {
 public:
  /// Leaves in `slots` where in `values()` each entry of the lower triangle belongs.
  SimplicialLdl(const Pattern& lower, const EliminationTree& tree, Team& team, std::vector<int>& slots);

  /// The matrix, with zeros for the fill. The factor overwrites it.
  [[nodiscard]] Vector& values() {
    values_.resize(entries_);
    return values_;
  }
  /// Frees them until then.
  void release() { values_.resize(0); }
  /// Writes each node's pivot, as far as it gets. It gives up at one that is not finite, or where more than
  /// `negative_limit` are negative.
  bool factorize(int negative_limit, Vector& pivots);
  void solve_in_place(double* b);

  /// One column, or two that have the same rows below them and so share each pass over those.
  struct Run {
    int width;
    int below;
    [[nodiscard]] int rows() const { return width + below; }
    [[nodiscard]] int entries() const { return width * (width + 1) / 2 + width * below; }
  };

 private:
  /// Consecutive columns, in the order of their elimination. Each begins with the inverse of its pivot.
  struct alignas(cache_line) Part {
    void find_runs(std::span<const int> heights, const int* column);
    /// `place_of` has the places of the shared rows, which are the first, and -1 for the others.
    void place_rows_in_window(int shared, std::vector<int>& place_of);

    std::vector<Run> runs;
    std::vector<int> nodes;   ///< Of its columns, in the matrix's own numbering, so a solve permutes nothing.
    std::vector<int> places;  ///< Of each run's rows.
    int first_value = 0;
    int end_value = 0;

    Matrix window;
    Vector undivided;  ///< A tall run's entries times their pivots.
    Vector sums;       ///< A solve's window.
    int negative = 0;  ///< Pivots.
    bool is_complete = true;
  };

  struct Cursor;

  /// Calls `step(cursor)` for each run of these parts, which do not wait for each other.
  void pass(std::span<Part> parts, bool is_forward, const auto& step);

  Team& team_;
  std::vector<Part> halves_;  // two or none
  Part top_;
  int shared_ = 0;  // the top's rows, if there are halves
  int entries_ = 0;
  Vector values_;
};

}  // namespace eipa
