#pragma once

#include "linalg/front_tree.hpp"
#include "linalg/sparse_qr.hpp"

namespace eipa {

struct DenseFront;

/// The numeric phase for fronts so thin that calls to LAPACK would cost more than their arithmetic.
/// Threads share its subtrees and its wide fronts. Each front gets the same numbers, however many there are.
class ThinQr final : public SparseQr {
 public:
  ThinQr(const Pattern& pattern, FrontTree tree, const Prediction& prediction, Team& team,
         InstructionSet instructions = best_instruction_set());

  void factorize(const Vector& values, double tolerance) override;
  void release() override;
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

    void pass(const FrontTree::Front& shape, const Share& share) {
      own_rows += share.rows;
      entries += share.entries;
      columns += shape.width;
    }
  };
  /// What a walk needs: the stack, and room for the present front.
  struct Bench {
    void clear_stack();
    void take_stack_of(const Bench& other);

    Tape<Mark> marks;
    Tape<WaitingRow> waiting_rows;
    Tape<double> waiting_values;

    Tape<StoredGroup> front;
    Tape<int> stair;
    Tape<int> rows;
    Tape<int> places;  ///< Of its own rows.
    Tape<int> leads;
  };
  /// The outcome of one stretch of the fronts, but for Q.
  struct alignas(cache_line) Part {
    Cursor start{};
    double r_entries = 0;
    std::size_t front_columns = 0;
    std::ptrdiff_t end_rank = 0;  ///< The rows of R, its own and those before.

    Tape<Extent> r_rows;
    Tape<double> r_values;  ///< With the inverse of each diagonal entry.
    Tape<int> range_rows;
    Tape<int> null_rows;
    Tape<int> dependent;
    Bench bench;  ///< If it is independent.
  };

  void deal_rows(const Pattern& pattern);
  void place_columns(int column_count);
  void divide();
  /// A team, if there is one, shares the wide fronts.
  void factorize_stretch(int index, const double* values, double tolerance, Bench& bench, Team* team);
  EIPA_INLINE DenseFront assemble(const FrontTree::Front& shape, const Share& share, const Cursor& at,
                                  const double* values, Bench& bench) const;
  template <typename Group>
  EIPA_INLINE void eliminate(const FrontTree::Front& shape, const DenseFront& front, double tolerance, int first_column,
                             Bench& bench, Part& part, Reflectors& q) const;

  InstructionSet instructions_;
  FrontTree tree_;
  std::vector<Share> shares_;
  std::vector<OwnRow> own_rows_;
  std::vector<Entry> entries_;
  std::vector<int> in_parent_;  // for each of `tree_.columns` but the pivots, its place in the parent

  std::vector<Part> parts_;
  Bench bench_;
};

}  // namespace eipa
