#pragma once

#include <optional>
#include <span>
#include <vector>

#include "linalg/sparse.hpp"

namespace eipa {

/// CHOLMOD's supernodal analysis: runs of columns that share their rows, each stored as a dense block.
struct Supernodes {
  std::span<const int> first_column;  ///< One more than there are supernodes, as are the next two.
  std::span<const int> first_row;     ///< Into `rows`.
  std::span<const int> first_value;
  std::span<const int> rows;
};

/// A left-looking LDL' on that analysis, without pivoting. CHOLMOD's own supernodal code is LL' only, so it cannot
/// take a saddle-point matrix, and its simplicial LDL' is ten times slower on a fat factor.
class SupernodalLdl {
 public:
  explicit SupernodalLdl(const Supernodes& supernodes);

  /// Takes the lower triangle, already permuted, and writes the pivots as far as it gets. It gives up at one that is
  /// not finite, or as soon as more than `negative_limit` are negative.
  bool factorize(const Pattern& lower, const Vector& values, int negative_limit, Vector& pivots);
  void solve_in_place(double* b);

  struct Block {
    double* values;  ///< By columns. L's unit diagonal holds D.
    const int* rows;
    int height;
    int width;
  };

 private:
  [[nodiscard]] Block block(int supernode);
  void update(const Block& source, int begin, int end, const Block& target);
  void wait_for_next_ancestor(int supernode, int row);

  Supernodes supernodes_;
  int count_;
  Vector values_;
  std::vector<int> supernode_of_;
  std::vector<int> local_row_;
  std::vector<int> first_waiting_;  // lists of the finished supernodes that update each supernode next
  std::vector<int> next_waiting_;
  std::vector<int> next_row_;
  std::vector<int> places_;
  Vector scaled_;
  Vector product_;
};

}  // namespace eipa
