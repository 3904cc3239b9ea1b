#pragma once

#include "linalg/sparse_qr.hpp"

namespace eipa {

struct DenseFront;

/// The numeric phase for fronts so thin that calls to LAPACK would cost more than their arithmetic.
class ThinQr final : public SparseQr {
 public:
  ThinQr(const Pattern& pattern, FrontTree tree, const Prediction& prediction,
         InstructionSet instructions = best_instruction_set());

  void factorize(const Vector& values, double tolerance) override;
  void solve_transposed(double* b, double* u) const override;
  void solve(double* c, double* y) const override;

 private:
  /// A row of A, in the front of its first column.
  struct OwnRow {
    int row;
    int lead;
  };
  /// An entry of A. Its row counts among its front's own rows, and its column among the front's.
  struct Entry {
    int index;
    int own_row;
    int column;
  };
  struct Share {
    int rows;
    int entries;
  };
  /// The places in `tree_.columns` at which a packed row has its values.
  struct Extent {
    int begin;
    int end;
  };
  /// A row that a front leaves to its parent.
  struct WaitingRow {
    int row;
    Extent extent;
  };
  /// Where a front's rows and values begin on the stack.
  struct Mark {
    std::size_t rows;
    std::size_t values;
  };
  /// How far the walk over the fronts has come.
  struct Cursor {
    const OwnRow* own_rows;
    const Entry* entries;
    int columns;
    int* free_null_row;
  };

  void deal_rows(const Pattern& pattern);
  void place_columns(int column_count);
  EIPA_INLINE DenseFront assemble(const FrontTree::Front& shape, const Share& share, const Cursor& at,
                                  const double* values);
  template <typename Group>
  EIPA_INLINE void eliminate(const FrontTree::Front& shape, const DenseFront& front, double tolerance, Cursor& at);

  FrontTree tree_;
  std::vector<Share> shares_;
  std::vector<OwnRow> own_rows_;
  std::vector<Entry> entries_;
  std::vector<int> in_parent_;  // for each of `tree_.columns` but the pivots, its place in the parent
  bool has_room_ = false;

  Tape<Extent> r_rows_;
  Tape<double> r_values_;  // with the inverse of each diagonal entry

  Tape<Mark> marks_;
  Tape<WaitingRow> waiting_rows_;
  Tape<double> waiting_values_;

  // The present front.
  Tape<StoredGroup> front_;
  Tape<int> stair_;
  Tape<int> rows_;
  Tape<int> places_;  // of its own rows
  Tape<int> leads_;
};

}  // namespace eipa
