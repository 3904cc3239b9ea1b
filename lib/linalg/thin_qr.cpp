#include "linalg/thin_qr.hpp"

#include <algorithm>
#include <numeric>

#include "linalg/front.hpp"

namespace eipa {
namespace {

void pack_row(const DenseFront& front, int row, int lead, double* packed) {
  for (int k = lead; k < front.width; ++k) *packed++ = front.at(row, k);
}

}  // namespace

ThinQr::ThinQr(const Pattern& pattern, FrontTree tree, const Prediction& prediction, InstructionSet instructions)
    : SparseQr(instructions), tree_(std::move(tree)) {
  prediction_ = prediction;
  deal_rows(pattern);
  place_columns(pattern.columns);
}

// Each row goes to the front in which its first column is a pivot. Empty rows are null rows from the start.
void ThinQr::deal_rows(const Pattern& pattern) {
  std::vector<int> place(pattern.rows, -1);  // in own_rows_
  own_rows_.reserve(pattern.rows);
  shares_.reserve(tree_.fronts.size());
  const int* columns = tree_.columns.data();
  for (const FrontTree::Front& front : tree_.fronts) {
    const std::size_t before = own_rows_.size();
    for (int lead = 0; lead < front.pivots; ++lead) {
      for (int k = pattern.start[columns[lead]]; k < pattern.start[columns[lead] + 1]; ++k) {
        if (place[pattern.row[k]] >= 0) continue;
        place[pattern.row[k]] = static_cast<int>(own_rows_.size());
        own_rows_.push_back({pattern.row[k], lead});
      }
    }
    shares_.push_back({static_cast<int>(own_rows_.size() - before), 0});
    columns += front.width;
  }
  row_order_.resize(pattern.rows);
  for (int row = 0, next = static_cast<int>(own_rows_.size()); row < pattern.rows; ++row) {
    if (place[row] < 0) row_order_[next++] = row;
  }

  std::vector<int> next(row_order_.size() + 1);
  for (const int row : pattern.row) ++next[place[row] + 1];
  std::partial_sum(next.begin(), next.end(), next.begin());
  std::vector<int> own_row(pattern.rows);
  auto first = own_row.begin();
  for (Share& share : shares_) {
    std::iota(first, first + share.rows, 0);
    share.entries = next[first - own_row.begin() + share.rows] - next[first - own_row.begin()];
    first += share.rows;
  }
  entries_.resize(pattern.entries());
  for (int j = 0; j < pattern.columns; ++j) {
    for (int k = pattern.start[j]; k < pattern.start[j + 1]; ++k) {
      const int row = place[pattern.row[k]];
      entries_[next[row]++] = {k, own_row[row], j};
    }
  }
}

// Turns the columns of each front's entries, and those that its children pass on, into places in that front.
void ThinQr::place_columns(int column_count) {
  std::vector<int> place(column_count);
  std::vector<Extent> passed_on;
  in_parent_.resize(tree_.columns.size());
  auto entry = entries_.begin();
  int first = 0;
  for (std::size_t f = 0; f < tree_.fronts.size(); ++f) {
    const FrontTree::Front& front = tree_.fronts[f];
    for (int k = 0; k < front.width; ++k) place[tree_.columns[first + k]] = k;
    for (const auto end = entry + shares_[f].entries; entry != end; ++entry) entry->column = place[entry->column];
    for (int child = 0; child < front.children; ++child) {
      for (int k = passed_on.back().begin; k < passed_on.back().end; ++k) in_parent_[k] = place[tree_.columns[k]];
      passed_on.pop_back();
    }
    passed_on.push_back({first + front.pivots, first + front.width});
    first += front.width;
  }
}

// Sorts the front's own rows and those of its children by their first columns, which gives the staircase. How many rows
// a child leaves depends on its rank, so this cannot be planned once for all.
DenseFront ThinQr::assemble(const FrontTree::Front& shape, const Share& share, const Cursor& at, const double* values) {
  if (shape.children == 0) marks_.push({waiting_rows_.size(), waiting_values_.size()});
  marks_.rewind(marks_.size() - std::max(shape.children - 1, 0));  // the first child's mark becomes this front's
  const Mark mark = marks_.end()[-1];
  const std::span<const WaitingRow> waiting(waiting_rows_.begin() + mark.rows, waiting_rows_.end());
  const std::span<const OwnRow> own(at.own_rows, share.rows);
  const int* in_parent = in_parent_.data();

  int* stair = stair_.restart(shape.width + 1);
  std::fill_n(stair, shape.width + 1, 0);
  for (const WaitingRow& row : waiting) ++stair[in_parent[row.extent.begin] + 1];
  for (const OwnRow& row : own) ++stair[row.lead + 1];
  std::partial_sum(stair, stair + shape.width + 1, stair);

  const long height = stair[shape.width];
  const long size = height * DenseFront::strips(shape.width);
  StoredGroup* storage = front_.restart(size + height);
  std::fill_n(storage, size, StoredGroup{});
  const DenseFront front{storage, height, shape.width, stair, storage + size};

  int* rows = rows_.restart(height);
  const double* packed = waiting_values_.begin() + mark.values;
  for (const WaitingRow row : waiting) {
    const int place = stair[in_parent[row.extent.begin]]++;
    rows[place] = row.row;
    for (int k = row.extent.begin; k < row.extent.end; ++k) front.at(place, in_parent[k]) = *packed++;
  }
  int* places = places_.restart(own.size());
  for (std::size_t i = 0; i < own.size(); ++i) {
    places[i] = stair[own[i].lead]++;
    rows[places[i]] = own[i].row;
  }
  for (const Entry& entry : std::span(at.entries, share.entries)) {
    front.at(places[entry.own_row], entry.column) = values[entry.index];
  }
  waiting_rows_.rewind(mark.rows);
  waiting_values_.rewind(mark.values);
  return front;
}

// The rows that the pivots lead go to R, those that have become zero to the null space, and the others on the stack.
template <typename Group>
void ThinQr::eliminate(const FrontTree::Front& shape, const DenseFront& front, double tolerance, Cursor& at) {
  const int height = static_cast<int>(front.height);
  // Reflectors beyond the pivots only serve to shed rows. Where there are none to shed, each product with Q is spared
  // them.
  const int columns = height > shape.width ? shape.width : shape.pivots;
  int* lead = leads_.restart(height);
  const int* rows = rows_.begin();
  int led = triangularize<Group>(front, columns, shape.pivots, tolerance, lead, q_);
  q_.end_front([rows](int i) { return rows[i]; });
  for (int k = columns; k < shape.width; ++k) {
    while (led < front.stair[k]) lead[led++] = k;
  }

  const int end = at.columns + shape.width;
  int i = 0;
  for (int k = 0; k < shape.pivots; ++k) {
    if (i == led || lead[i] != k) {
      dependent_.push_back(tree_.columns[at.columns + k]);
      continue;
    }
    double* packed = r_values_.extend(shape.width - k);
    packed[0] = 1 / front.at(i, k);
    pack_row(front, i, k + 1, packed + 1);
    r_rows_.push({at.columns + k, end});
    row_order_[rank_++] = rows[i++];
  }
  for (; i < led; ++i) {
    pack_row(front, i, lead[i], waiting_values_.extend(shape.width - lead[i]));
    waiting_rows_.push({rows[i], {at.columns + lead[i], end}});
  }
  for (; i < height; ++i) *--at.free_null_row = rows[i];
}

void ThinQr::factorize(const Vector& values, double tolerance) {
  if (!has_room_) {
    double largest_front = 0;  // if the children leave about as many rows as it has columns
    for (std::size_t f = 0; f < shares_.size(); ++f) {
      const double width = tree_.fronts[f].width;
      largest_front = std::max(largest_front, (shares_[f].rows + width) * width);
    }
    require_room(largest_front);
    r_rows_.reserve(std::min(own_rows_.size(), tree_.columns.size()));
    r_values_.reserve(static_cast<std::size_t>(prediction_.r_entries));
    has_room_ = true;
  }
  forget_factors(tree_.columns.size());
  r_rows_.rewind();
  r_values_.rewind();
  marks_.rewind();
  waiting_rows_.rewind();
  waiting_values_.rewind();
  vectorized(
      [&]<typename Group>() {
        Cursor at{own_rows_.data(), entries_.data(), 0, row_order_.data() + own_rows_.size()};
        for (std::size_t f = 0; f < tree_.fronts.size(); ++f) {
          const FrontTree::Front shape = tree_.fronts[f];
          eliminate<Group>(shape, assemble(shape, shares_[f], at, values.data()), tolerance, at);
          at.own_rows += shares_[f].rows;
          at.entries += shares_[f].entries;
          at.columns += shape.width;
        }
      },
      q_.instructions());
}

void ThinQr::solve_transposed(double* b, double* u) const {
  const int* columns = tree_.columns.data();
  const double* r = r_values_.begin();
  for (const auto [begin, end] : r_rows_) {
    const double solved = b[columns[begin]] * *r++;
    b[columns[begin]] = 0;
    for (int k = begin + 1; k < end; ++k) b[columns[k]] -= solved * *r++;
    *u++ = solved;
  }
}

void ThinQr::solve(double* c, double* y) const {
  const int* columns = tree_.columns.data();
  const double* r = r_values_.end();
  for (int i = rank_ - 1; i >= 0; --i) {
    const auto [begin, end] = r_rows_.begin()[i];
    r -= end - begin;
    const auto term = [&, begin = begin](int k) { return r[k - begin] * y[columns[k]]; };
    // From the right, since the y on the left have only just been found.
    double rest = c[i];
    int k = end - 1;
    for (; k > begin + 3; k -= 4) rest -= (term(k) + term(k - 1)) + (term(k - 2) + term(k - 3));
    for (; k > begin; --k) rest -= term(k);
    y[columns[begin]] = rest * r[0];
  }
}

}  // namespace eipa
