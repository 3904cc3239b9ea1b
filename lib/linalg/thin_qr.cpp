#include "linalg/thin_qr.hpp"

#include <algorithm>
#include <cstdint>
#include <cstring>
#include <numeric>

#include "linalg/front.hpp"
#include "linalg/kernels.hpp"

namespace eipa {
namespace {

// Reading the clock takes as long as a small front.
constexpr int wide_front = 100;
constexpr int fronts_between_checks = 4096;

/// Below this many entries, a product with Q takes no longer than handing half of it to another thread.
constexpr double entries_worth_sharing = 3e4;
constexpr double band_entries_a_row = 20;

void pack_row(const DenseFront& front, int row, int lead, double* packed) {
  int k = lead;
  for (; k < front.width && k % group_size != 0; ++k) *packed++ = front.at(row, k);
  for (; k + group_size <= front.width; k += group_size, packed += group_size)
    std::memcpy(packed, &front.at(row, k), sizeof(StoredGroup));
  for (; k < front.width; ++k) *packed++ = front.at(row, k);
}

}  // namespace

ThinQr::ThinQr(const Pattern& pattern, FrontTree tree, const Prediction& prediction, Team& team,
               InstructionSet instructions)
    : SparseQr(team), instructions_(instructions), tree_(std::move(tree)) {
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
DenseFront ThinQr::assemble(const FrontTree::Front& shape, const Share& share, const Cursor& at, const double* values,
                            Bench& bench) const {
  if (shape.children == 0) bench.marks.push({bench.waiting_rows.size(), bench.waiting_values.size()});
  bench.marks.rewind(bench.marks.size() -
                     std::max(shape.children - 1, 0));  // the first child's mark becomes this front's
  const Mark mark = bench.marks.end()[-1];
  const std::span<const WaitingRow> waiting(bench.waiting_rows.begin() + mark.rows, bench.waiting_rows.end());
  const std::span<const OwnRow> own(at.own_rows, share.rows);
  const int* in_parent = in_parent_.data();

  int* stair = bench.stair.restart(shape.width + 1);
  std::fill_n(stair, shape.width + 1, 0);
  for (const WaitingRow& row : waiting) ++stair[in_parent[row.extent.begin] + 1];
  for (const OwnRow& row : own) ++stair[row.lead + 1];
  std::partial_sum(stair, stair + shape.width + 1, stair);

  DenseFront front{.values = nullptr, .height = stair[shape.width], .width = shape.width, .stair = stair};
  front.values = bench.front.restart(front.stride * (front.strips() + front.panels()) + 1);
  if (reinterpret_cast<std::uintptr_t>(front.values) % (2 * sizeof(StoredGroup)) != 0) ++front.values;
  std::fill_n(front.values, front.stride * front.strips(), StoredGroup{});

  int* rows = bench.rows.restart(front.height);
  const double* packed = bench.waiting_values.begin() + mark.values;
  for (const WaitingRow row : waiting) {
    const int place = stair[in_parent[row.extent.begin]]++;
    rows[place] = row.row;
    for (int k = row.extent.begin; k < row.extent.end; ++k) front.at(place, in_parent[k]) = *packed++;
  }
  int* places = bench.places.restart(own.size());
  for (std::size_t i = 0; i < own.size(); ++i) {
    places[i] = stair[own[i].lead]++;
    rows[places[i]] = own[i].row;
  }
  for (const Entry& entry : std::span(at.entries, share.entries)) {
    front.at(places[entry.own_row], entry.column) = values[entry.index];
  }
  bench.waiting_rows.rewind(mark.rows);
  bench.waiting_values.rewind(mark.values);
  return front;
}

// The rows that the pivots lead go to R, those that have become zero to the null space, and the others on the stack.
template <typename Group>
void ThinQr::eliminate(const FrontTree::Front& shape, const DenseFront& front, double tolerance, int first_column,
                       Bench& bench, Part& part, Reflectors& q) const {
  const int height = front.height;
  // Reflectors beyond the pivots only serve to shed rows. Where there are none to shed, each product with Q is spared
  // them.
  const int columns = height > shape.width ? shape.width : shape.pivots;
  int* lead = bench.leads.restart(height);
  const int* rows = bench.rows.begin();
  int led = triangularize<Group>(front, columns, shape.pivots, tolerance, lead, q);
  q.end_front([rows](int i) { return rows[i]; });
  for (int k = columns; k < shape.width; ++k) {
    while (led < front.stair[k]) lead[led++] = k;
  }

  const int end = first_column + shape.width;
  int i = 0;
  for (int k = 0; k < shape.pivots; ++k) {
    if (i == led || lead[i] != k) {
      part.dependent.push(tree_.columns[first_column + k]);
      continue;
    }
    double* packed = part.r_values.extend(shape.width - k);
    packed[0] = 1 / front.at(i, k);
    pack_row(front, i, k + 1, packed + 1);
    part.r_rows.push({first_column + k, end});
    part.range_rows.push(rows[i++]);
  }
  for (; i < led; ++i) {
    pack_row(front, i, lead[i], bench.waiting_values.extend(shape.width - lead[i]));
    bench.waiting_rows.push({rows[i], {first_column + lead[i], end}});
  }
  for (; i < height; ++i) part.null_rows.push(rows[i]);
}

void ThinQr::Bench::clear_stack() {
  marks.rewind();
  waiting_rows.rewind();
  waiting_values.rewind();
}

void ThinQr::Bench::take_stack_of(const Bench& other) {
  for (const Mark mark : other.marks)
    marks.push({waiting_rows.size() + mark.rows, waiting_values.size() + mark.values});
  waiting_rows.append(other.waiting_rows);
  waiting_values.append(other.waiting_values);
}

void ThinQr::divide() {
  release();
  double largest_front = 0;  // if the children leave about as many rows as it has columns
  for (std::size_t f = 0; f < shares_.size(); ++f) {
    const double width = tree_.fronts[f].width;
    largest_front = std::max(largest_front, (shares_[f].rows + width) * width);
  }
  require_room(largest_front);

  // Even one thread is faster on the two halves of a band.
  const bool is_band = prediction_.q_entries < band_entries_a_row * static_cast<double>(own_rows_.size());
  const bool is_shared = (team_.size() > 1 || is_band) && prediction_.q_entries >= entries_worth_sharing;
  division_ =
      is_shared ? Division(tree_.work(), std::max(team_.size(), 2)) : Division(static_cast<int>(tree_.fronts.size()));
  division_.threads = team_.size();
  q_.assign(division_.stretches.size(), Reflectors(instructions_));
  parts_.resize(division_.stretches.size());
  Cursor at{own_rows_.data(), entries_.data(), 0};
  for (std::size_t k = 0; k < parts_.size(); ++k) {
    Part& part = parts_[k];
    part.start = at;
    std::size_t pivots = 0;
    for (int f = division_.stretches[k].begin; f < division_.stretches[k].end; ++f) {
      pivots += tree_.fronts[f].pivots;
      part.r_entries += tree_.fronts[f].r_entries();
      at.pass(tree_.fronts[f], shares_[f]);
    }
    part.front_columns = at.columns - part.start.columns;
    part.r_rows.reserve(pivots);
    part.r_values.reserve(static_cast<std::size_t>(part.r_entries));
    part.range_rows.reserve(pivots);
    part.null_rows.reserve(at.own_rows - part.start.own_rows);
  }
}

void ThinQr::factorize_stretch(int index, const double* values, double tolerance, Bench& bench, Team* team) {
  Part& part = parts_[index];
  part.r_rows.rewind();
  part.r_values.rewind();
  for (Tape<int>* tape : {&part.range_rows, &part.null_rows, &part.dependent}) tape->rewind();
  Reflectors& q = q_[index];
  const double share = part.r_entries / std::max(prediction_.r_entries, 1.0);
  q.clear(static_cast<std::size_t>(std::min(2 * share, 1.0) * prediction_.q_entries), part.front_columns);
  vectorized_widely(
      [&]<typename Group>() {
        Cursor at = part.start;
        for (int f = division_.stretches[index].begin; f < division_.stretches[index].end; ++f) {
          const FrontTree::Front shape = tree_.fronts[f];
          if (shape.width > wide_front || f % fronts_between_checks == 0) team_.heed_limits();
          DenseFront front = assemble(shape, shares_[f], at, values, bench);
          front.team = team;
          eliminate<Group>(shape, front, tolerance, at.columns, bench, part, q);
          at.pass(shape, shares_[f]);
        }
      },
      instructions_);
}

void ThinQr::factorize(const Vector& values, double tolerance) {
  if (parts_.empty() || division_.threads != team_.size()) divide();
  for_independent([&](int k) {
    parts_[k].bench.clear_stack();
    factorize_stretch(k, values.data(), tolerance, parts_[k].bench, nullptr);
  });
  bench_.clear_stack();
  dependent_.clear();
  auto range_end = row_order_.begin();
  auto null_begin = row_order_.begin() + std::ssize(own_rows_);
  for (int k = 0; k < std::ssize(parts_); ++k) {
    Part& part = parts_[k];
    if (division_.stretches[k].is_independent) {
      bench_.take_stack_of(part.bench);
    } else {
      factorize_stretch(k, values.data(), tolerance, bench_, team_.size() > 1 ? &team_ : nullptr);
    }
    range_end = std::ranges::copy(part.range_rows, range_end).out;
    part.end_rank = range_end - row_order_.begin();
    for (const int row : part.null_rows) *--null_begin = row;
    dependent_.insert(dependent_.end(), part.dependent.begin(), part.dependent.end());
  }
  rank_ = static_cast<int>(range_end - row_order_.begin());
}

void ThinQr::release() {
  SparseQr::release();
  parts_.clear();
  bench_ = {};
}

void ThinQr::solve_transposed(double* b, double* u) const {
  const int* columns = tree_.columns.data();
  for (const Part& part : parts_) {
    const double* r = part.r_values.begin();
    for (const auto [begin, end] : part.r_rows) {
      const double solved = b[columns[begin]] * *r++;
      b[columns[begin]] = 0;
      for (int k = begin + 1; k < end; ++k) b[columns[k]] -= solved * *r++;
      *u++ = solved;
    }
  }
}

void ThinQr::solve(double* c, double* y) const {
  const int* columns = tree_.columns.data();
  const auto go_back = [&](const Part& part) {
    const double* r = part.r_values.end();
    const double* rhs = c + part.end_rank;
    for (const Extent* row = part.r_rows.end(); row != part.r_rows.begin();) {
      const auto [begin, end] = *--row;
      r -= end - begin;
      y[columns[begin]] = less_gathered_dot(*--rhs, r + 1, columns + begin + 1, end - begin - 1, y) * r[0];
    }
  };
  for (std::size_t k = parts_.size(); k-- > 0;) {
    if (!division_.stretches[k].is_independent) go_back(parts_[k]);
  }
  for_independent([&](int k) { go_back(parts_[k]); });
}

}  // namespace eipa
