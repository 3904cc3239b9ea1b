#pragma once

#include <vector>

namespace eipa {

/// The product Q of a multifrontal QR's Householder reflectors, laid out to be applied to one vector at a time.
///
/// Each front's rows are gathered once. Its reflectors are stored two at a time, padded to whole groups of four rows.
/// So one pass serves two reflectors, and every vector load meets exactly an earlier store; reflectors that start one
/// row apart would otherwise stall the processor at each one.
class Reflectors {
 public:
  /// I - tau v v', where v is 1 in the front's row `head` and `tail` holds the `length` rows after it.
  struct Reflector {
    const double* tail;
    double tau;
    int head;
    int length;
  };

  /// Keeps the storage, and makes room for about this many entries.
  void clear(std::size_t expected_entries);
  template <typename RowIndex>
  void add_front(const RowIndex* rows, int height, const std::vector<Reflector>& reflectors) {
    if (reflectors.empty()) return;
    rows_.insert(rows_.end(), rows, rows + height);
    add_pairs(height, reflectors);
  }

  /// w = Q'w.
  void apply_transposed(double* w);
  /// w = Q w.
  void apply(double* w);

  /// Two reflectors I - v v' on the same groups of rows. Their entries alternate by groups.
  struct Pair {
    int first_group;
    int groups;
    double overlap;  ///< The product of the two vectors.
  };
  struct FrontEnd {
    int rows;
    int pairs;
  };

 private:
  void add_pairs(int height, const std::vector<Reflector>& reflectors);

  std::vector<FrontEnd> fronts_{{0, 0}};
  std::vector<int> rows_;
  std::vector<Pair> pairs_;
  std::vector<double> values_;
  std::vector<double> buffer_;
};

}  // namespace eipa
