#pragma once

#include <vector>

#include "base/team.hpp"
#include "linalg/division.hpp"
#include "linalg/sparse.hpp"

namespace eipa {

/// CHOLMOD's supernodal analysis: runs of columns that share their rows, each stored as a dense block.
struct Supernodes {
  std::vector<int> order;
  std::vector<int> first_column;  ///< One more than there are supernodes, as are the next two.
  std::vector<int> first_row;     ///< Into `rows`.
  std::vector<int> first_value;
  std::vector<int> rows;
};

/// A left-looking LDL' on that analysis, without pivoting. CHOLMOD's own supernodal code is LL' only, so it cannot
/// take a saddle-point matrix, and its simplicial LDL' is ten times slower on a fat factor.
/// Threads share its subtrees and its wide supernodes, in tasks that do not depend on how many there are.
class SupernodalLdl {
 public:
  /// These five are as SimplicialLdl's, but that the values outlast the factorisation.
  SupernodalLdl(const Pattern& lower, Supernodes supernodes, Team& team, std::vector<int>& slots);
  [[nodiscard]] Vector& values() { return values_; }
  void release() { factor_.resize(0); }
  bool factorize(int negative_limit, Vector& pivots);
  void solve_in_place(double* b);

  struct Supernode {
    double* values;  ///< By columns. L's unit diagonal holds D.
    const int* rows;
    int height;
    int width;
  };

 private:
  /// The rows [begin, end) of the source are columns of the supernode that it updates.
  struct Update {
    int source;
    int begin;
    int end;
  };
  /// One thread's room.
  struct Bench {
    std::vector<int> local_row;  ///< Each row's place in the present supernode.
    std::vector<int> places;
    Vector scaled;
    Vector product;
  };

  [[nodiscard]] Supernode block(int supernode);
  Bench& bench(int member);
  void plan_updates();
  void divide();
  /// A team, if there is one, shares the columns.
  void compute(int supernode, int member, Team* team);
  void assemble_columns(int supernode, int first, int last, const int* local_row, Bench& room);

  Team& team_;
  Supernodes supernodes_;
  int count_;
  Pattern permuted_;
  Vector values_;
  Vector factor_;
  std::vector<int> first_update_;  // of each supernode, and one more
  std::vector<Update> updates_;
  WorkTree tree_;
  Division division_;
  std::vector<Bench> benches_;
  Vector permuted_rhs_;
};

}  // namespace eipa
