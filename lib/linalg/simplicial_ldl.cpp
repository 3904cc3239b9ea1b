#include "linalg/simplicial_ldl.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <span>
#include <type_traits>
#include <utility>

#include "linalg/kernels.hpp"

namespace eipa {
namespace {

/// Calls `work(count)` with a constant if the count is among these, so that its loops unroll. False if it is not.
template <typename Work, int... Counts>
EIPA_INLINE bool as_constant(int count, std::integer_sequence<int, Counts...> /*counts*/, const Work& work) {
  return ((count == Counts && (work(std::integral_constant<int, Counts>()), true)) || ...);
}

/// Calls `work(width, below)` for a run, with constants as far as they are small.
template <typename Work>
EIPA_INLINE void unrolled(SimplicialLdl::Run run, const Work& work) {
  as_constant(run.width, std::integer_sequence<int, 2, 1>(), [&](auto width) {
    if (!as_constant(run.below, std::make_integer_sequence<int, 13>(), [&](auto below) { work(width, below); }))
      work(width, run.below);
  });
}

}  // namespace

SimplicialLdl::SimplicialLdl(const Pattern& lower, const EliminationTree& tree, Team& team, std::vector<int>& slots)
    : team_(team) {
  const int n = lower.columns;
  Schedule schedule(tree);
  std::vector<int>& next = schedule.turn;  // becomes where each column's next entry goes
  std::vector<int> heights(n);
  for (int k = 0; k < n; ++k) heights[next[k]] = tree.count[k];
  std::vector<int> start(n + 1);
  std::partial_sum(heights.begin(), heights.end(), start.begin() + 1);
  for (int& turn : next) turn = start[turn];
  entries_ = start.back();
  std::vector<int> rows(entries_);

  // The permuted matrix by rows. A slot holds its entry's column until it is known.
  std::vector<int> position(n);
  for (int k = 0; k < n; ++k) position[tree.order[k]] = k;
  const auto for_entries = [&](const auto& visit) {
    for (int j = 0; j < n; ++j) {
      for (int k = lower.start[j]; k < lower.start[j + 1]; ++k)
        visit(k, std::minmax(position[lower.row[k]], position[j]));
    }
  };
  std::ranges::fill(start, 0);
  for_entries([&](int /*entry*/, auto at) { ++start[at.second]; });
  std::partial_sum(start.begin(), start.end(), start.begin());
  std::vector<int> by_rows(lower.entries());
  slots.resize(lower.entries());
  for_entries([&](int entry, auto at) {
    by_rows[--start[at.second]] = entry;
    slots[entry] = at.first;
  });

  // A row of L has entries on the paths of the tree that lead from the matrix's entries up to the diagonal.
  for (int i = 0; i < n; ++i) {
    const int row = tree.order[i];
    rows[next[i]++] = row;
    for (int k = start[i]; k < start[i + 1]; ++k) {
      int& slot = slots[by_rows[k]];
      for (int j = slot; rows[next[j] - 1] != row; j = tree.parent[j]) rows[next[j]++] = row;
      slot = next[slot] - 1;
    }
  }

  int value = 0;
  const auto lay_out = [&](Part& part, int begin, int end) {
    const auto own = std::span(heights).subspan(begin, end - begin);
    part.find_runs(own, rows.data() + value);
    part.first_value = value;
    part.end_value = value += std::reduce(own.begin(), own.end());
  };
  if (schedule.top > 0) {
    halves_.resize(2);
    lay_out(halves_[0], 0, schedule.second_half);
    lay_out(halves_[1], schedule.second_half, schedule.top);
    shared_ = n - schedule.top;
  }
  lay_out(top_, schedule.top, n);
  std::vector<int> place = std::move(position);  // for its room
  std::ranges::fill(place, -1);
  for (int k = 0; k < shared_; ++k) place[top_.nodes[k]] = k;
  for (Part& half : halves_) half.place_rows_in_window(shared_, place);
  top_.place_rows_in_window(shared_, place);
}

// It leaves the rows themselves in `places`.
void SimplicialLdl::Part::find_runs(std::span<const int> heights, const int* column) {
  nodes.reserve(heights.size());
  runs.reserve(heights.size());
  places.reserve(std::reduce(heights.begin(), heights.end()));
  for (std::size_t j = 0; j < heights.size(); j += runs.back().width) {
    const int height = heights[j];
    const bool is_twin =
        height > 1 && j + 1 < heights.size() && heights[j + 1] == height - 1 && column[1] == column[height];
    runs.push_back(is_twin ? Run{2, height - 2} : Run{1, height - 1});
    for (int a = 0; a < height; ++a) places.push_back(column[a]);
    for (int a = 0; a < runs.back().width; ++a) nodes.push_back(column[a]);
    column += runs.back().entries();
  }
}

void SimplicialLdl::Part::place_rows_in_window(int shared, std::vector<int>& place_of) {
  std::vector<int> free_places;
  int width = shared;
  int* rows = places.data();
  for (const Run run : runs) {
    for (int a = 0; a < run.rows(); ++a) {
      int& place = place_of[rows[a]];
      if (place < 0) {
        if (free_places.empty()) free_places.push_back(width++);
        place = free_places.back();
        free_places.pop_back();
      }
      rows[a] = place;
    }
    for (int a = 0; a < run.width; ++a) free_places.push_back(rows[a]);
    rows += run.rows();
  }
  const int padded = width + static_cast<int>(cache_line / sizeof(double));  // keeps the threads apart
  window.resize(width | 1, padded);  // columns a power of two apart would evict each other from the cache
  undivided.resize(width + padded);
  sums.resize(padded);
}

/// How far a pass over a part has come. It begins at the first run, or after the last.
struct SimplicialLdl::Cursor {
  Cursor(Part& own, double* values, bool is_forward)
      : part(&own),
        run(own.runs.data() + (is_forward ? 0 : own.runs.size())),
        end(own.runs.data() + (is_forward ? own.runs.size() : 0)),
        node(own.nodes.data() + (is_forward ? 0 : own.nodes.size())),
        place(own.places.data() + (is_forward ? 0 : own.places.size())),
        first(values + (is_forward ? own.first_value : own.end_value)) {}

  EIPA_INLINE void move(int direction, Run by) {
    run += direction;
    node += std::ptrdiff_t{direction} * by.width;
    place += std::ptrdiff_t{direction} * by.rows();
    first += std::ptrdiff_t{direction} * by.entries();
  }
  EIPA_INLINE void eliminate(int negative_limit, double* pivots);
  EIPA_INLINE void substitute_forward(double* b);
  EIPA_INLINE void substitute_back(double* b);

  Part* part;
  const Run* run;
  const Run* end;
  const int* node;
  const int* place;
  double* first;  // the run's columns
};

void SimplicialLdl::Cursor::eliminate(int negative_limit, double* pivots) {
  const auto owed_to = [&window = part->window](int at) { return window.data() + at * window.rows(); };
  const auto invert = [&](int column, double value) {
    const double pivot = pivots[node[column]] = nonzero_pivot(value);
    part->negative += pivot < 0 ? 1 : 0;
    part->is_complete = std::isfinite(pivot) && part->negative <= negative_limit;
    return 1 / pivot;
  };
  double* owed = owed_to(place[0]);
  const double inverse = first[0] = invert(0, first[0] + std::exchange(owed[place[0]], 0));
  double* second = first + run->rows();
  double* second_owed = nullptr;
  if (run->width == 2 && part->is_complete) {
    const double link = first[1] + std::exchange(owed[place[1]], 0);
    second_owed = owed_to(place[1]);
    first[1] = link * inverse;
    second[0] = invert(1, second[0] + std::exchange(second_owed[place[1]], 0) - first[1] * link);
  }
  if (!part->is_complete) {
    run = end;
    return;
  }

  // u and v are the entries of the two columns times their pivots.
  const auto update = [&](const int width, const int below, double* __restrict u, double* __restrict v) {
    const int* at = place + width;
    for (int a = 0; a < below; ++a) {
      u[a] = first[width + a] + std::exchange(owed[at[a]], 0);
      if (width == 2) v[a] = second[1 + a] + std::exchange(second_owed[at[a]], 0) - first[1] * u[a];
    }
    const double second_inverse = width == 2 ? second[0] : 0;
#pragma GCC unroll 12
    for (int b = 0; b < below; ++b) {
      const double of_u = first[width + b] = u[b] * inverse;
      const double of_v = width == 2 ? second[1 + b] = v[b] * second_inverse : 0;
      double* later = owed_to(at[b]);
#pragma GCC unroll 4
      for (int a = b; a < below; ++a) {
        const double rest = later[at[a]] - of_u * u[a];
        later[at[a]] = width == 2 ? rest - of_v * v[a] : rest;
      }
    }
    move(1, {width, below});
  };
  unrolled(*run, [&]<typename Count>(auto width, Count below) {
    if constexpr (std::is_same_v<Count, int>) {
      update(width, below, part->undivided.data(), part->undivided.data() + below);
    } else {
      std::array<double, Count::value> u;
      std::array<double, Count::value> v;
      update(width, below, u.data(), v.data());
    }
  });
}

void SimplicialLdl::Cursor::substitute_forward(double* b) {
  double* __restrict owed = part->sums.data();
  unrolled(*run, [&](auto width, auto below) {
    const double* second = first + width + below;
    const double x = b[node[0]] + std::exchange(owed[place[0]], 0);
    const double y = width == 2 ? b[node[1]] + std::exchange(owed[place[1]], 0) - first[1] * x : 0;
    b[node[0]] = x * first[0];
    if (width == 2) b[node[1]] = y * second[0];
    for (int a = 0; a < below; ++a) {
      const double rest = owed[place[width + a]] - first[width + a] * x;
      owed[place[width + a]] = width == 2 ? rest - second[1 + a] * y : rest;
    }
    move(1, {width, below});
  });
}

// Going back, a row's place holds its part of the solution.
void SimplicialLdl::Cursor::substitute_back(double* b) {
  double* __restrict solved = part->sums.data();
  unrolled(run[-1], [&](auto width, auto below) {
    move(-1, {width, below});
    double x = less_gathered_dot(b[node[0]], first + width, place + width, below, solved);
    if (width == 2) {
      const double y = less_gathered_dot(b[node[1]], first + width + below + 1, place + width, below, solved);
      b[node[1]] = solved[place[1]] = y;
      x -= first[1] * y;
    }
    b[node[0]] = solved[place[0]] = x;
  });
}

void SimplicialLdl::pass(std::span<Part> parts, bool is_forward, const auto& step) {
  team_.for_each(static_cast<int>(parts.size()), [&](int k, int /*member*/) {
    vectorized([&]<typename>() {
      for (Cursor at(parts[k], values_.data(), is_forward); at.run != at.end;) step(at);
    });
  });
}

bool SimplicialLdl::factorize(int negative_limit, Vector& pivots) {
  const auto eliminate = [&negative_limit, out = pivots.data()](Cursor& at) { at.eliminate(negative_limit, out); };
  const auto clear = [](Part& part) {
    part.window.setZero();
    part.negative = 0;
    part.is_complete = true;
  };
  std::ranges::for_each(halves_, clear);
  clear(top_);
  pass(halves_, true, eliminate);
  for (const Part& half : halves_) {
    negative_limit -= half.negative;
    if (!half.is_complete || negative_limit < 0) return false;
    top_.window.topLeftCorner(shared_, shared_) += half.window.topLeftCorner(shared_, shared_);
  }
  pass({&top_, 1}, true, eliminate);
  return top_.is_complete;
}

void SimplicialLdl::solve_in_place(double* b) {
  const auto forward = [b](Cursor& at) { at.substitute_forward(b); };
  const auto back = [b](Cursor& at) { at.substitute_back(b); };
  for (Part& half : halves_) half.sums.setZero();
  top_.sums.setZero();
  pass(halves_, true, forward);
  for (const Part& half : halves_) top_.sums.head(shared_) += half.sums.head(shared_);
  pass({&top_, 1}, true, forward);
  pass({&top_, 1}, false, back);
  for (Part& half : halves_) half.sums.head(shared_) = top_.sums.head(shared_);
  pass(halves_, false, back);
}

}  // namespace eipa
