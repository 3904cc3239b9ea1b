#include "linalg/simplicial_ldl.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <type_traits>
#include <utility>

#include "linalg/kernels.hpp"

namespace eipa {
namespace {

/// When each column is eliminated: subtree by subtree, the largest child first. Then at most log₂ n columns at once
/// have finished children and wait for others, which keeps the window small.
std::vector<int> schedule(const std::vector<int>& parent) {
  const int n = static_cast<int>(parent.size());
  std::vector<int> size(n, 1);
  std::vector<int> largest_child(n, -1);
  for (int k = 0; k < n; ++k) {
    if (parent[k] < 0) continue;
    size[parent[k]] += size[k];
    int& largest = largest_child[parent[k]];
    if (largest < 0 || size[k] > size[largest]) largest = k;
  }
  std::vector<int> turn(n);
  std::vector<int> end(n);  // of the turns that are still free for the smaller children
  for (int k = n - 1, end_for_roots = n; k >= 0; --k) {
    const int above = parent[k];
    if (above >= 0 && largest_child[above] == k) {
      turn[k] = turn[above] - size[above] + size[k];
    } else {
      int& free = above >= 0 ? end[above] : end_for_roots;
      turn[k] = free - 1;
      free -= size[k];
    }
    end[k] = turn[k];
  }
  return turn;
}

/// Calls `work(count)` with a constant if the count is small, so that its loops unroll.
template <typename Work>
EIPA_INLINE void with_unrolling(int count, const Work& work) {
  const auto as_constant = [&]<int... Counts>(std::integer_sequence<int, Counts...>) {
    return ((count == Counts && (work(std::integral_constant<int, Counts>()), true)) || ...);
  };
  if (!as_constant(std::make_integer_sequence<int, 13>())) work(count);
}

}  // namespace

SimplicialLdl::SimplicialLdl(const Pattern& lower, const EliminationTree& tree, std::vector<int>& slots) {
  const int n = lower.columns;
  std::vector<int> next = schedule(tree.parent);  // becomes where each column's next entry goes
  heights_.resize(n);
  for (int k = 0; k < n; ++k) heights_[next[k]] = tree.count[k];
  std::vector<int> start(n + 1);
  std::partial_sum(heights_.begin(), heights_.end(), start.begin() + 1);
  for (int& turn : next) turn = start[turn];
  rows_.resize(start.back());
  values_.resize(start.back());

  // The permuted matrix by rows. A slot holds its entry's column until it is known.
  std::vector<int> place(n);
  for (int k = 0; k < n; ++k) place[tree.order[k]] = k;
  const auto for_entries = [&](const auto& visit) {
    for (int j = 0; j < n; ++j) {
      for (int k = lower.start[j]; k < lower.start[j + 1]; ++k) visit(k, std::minmax(place[lower.row[k]], place[j]));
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
    rows_[next[i]++] = row;
    for (int k = start[i]; k < start[i + 1]; ++k) {
      int& slot = slots[by_rows[k]];
      for (int j = slot; rows_[next[j] - 1] != row; j = tree.parent[j]) rows_[next[j]++] = row;
      slot = next[slot] - 1;
    }
  }
  place_rows_in_window();
}

void SimplicialLdl::place_rows_in_window() {
  place_of_.assign(heights_.size(), -1);
  std::vector<int> free_places;
  int width = 0;
  const int* rows = rows_.data();
  for (const int height : heights_) {
    for (int a = 0; a < height; ++a) {
      if (place_of_[rows[a]] >= 0) continue;
      if (free_places.empty()) free_places.push_back(width++);
      place_of_[rows[a]] = free_places.back();
      free_places.pop_back();
    }
    free_places.push_back(place_of_[rows[0]]);
    rows += height;
  }
  window_.resize(width | 1, width);  // columns a power of two apart would evict each other from the cache
  places_.resize(width);
  undivided_.resize(width);
}

bool SimplicialLdl::factorize(int negative_limit, Vector& pivots) {
  window_.setZero();
  bool is_complete = true;
  vectorized([&]<typename>() {
    const int* rows = rows_.data();
    double* column = values_.data();
    const auto owed_to = [window = window_.data(), stride = window_.rows()](int place) {
      return window + place * stride;
    };
    int negative = 0;
    for (const int height : heights_) {
      const int own = place_of_[rows[0]];
      double* owed = owed_to(own);
      const double pivot = pivots[rows[0]] = nonzero_pivot(column[0] + std::exchange(owed[own], 0));
      negative += pivot < 0 ? 1 : 0;
      is_complete = std::isfinite(pivot) && negative <= negative_limit;
      if (!is_complete) return;
      const double inverse = column[0] = 1 / pivot;

      const auto eliminate = [&](const int below, int* __restrict places, double* __restrict undivided) {
        for (int a = 0; a < below; ++a) {
          places[a] = place_of_[rows[1 + a]];
          undivided[a] = column[1 + a] + std::exchange(owed[places[a]], 0);
        }
#pragma GCC unroll 12
        for (int b = 0; b < below; ++b) {
          const double multiple = column[1 + b] = undivided[b] * inverse;
          double* later = owed_to(places[b]);
#pragma GCC unroll 4
          for (int a = b; a < below; ++a) later[places[a]] -= multiple * undivided[a];
        }
      };
      with_unrolling(height - 1, [&]<typename Count>(Count below) {
        if constexpr (std::is_same_v<Count, int>) {
          eliminate(below, places_.data(), undivided_.data());
        } else {
          std::array<int, Count::value> places;
          std::array<double, Count::value> undivided;
          eliminate(below, places.data(), undivided.data());
        }
      });
      rows += height;
      column += height;
    }
  });
  return is_complete;
}

void SimplicialLdl::solve_in_place(double* b) const {
  vectorized([&]<typename>() {
    const int* rows = rows_.data();
    const double* column = values_.data();
    for (const int height : heights_) {
      const double solved = b[rows[0]];
      b[rows[0]] = solved * column[0];
      with_unrolling(height - 1, [&](auto below) {
        for (int a = 1; a <= below; ++a) b[rows[a]] -= column[a] * solved;
      });
      rows += height;
      column += height;
    }
    for (std::size_t j = heights_.size(); j-- > 0;) {
      const int height = heights_[j];
      rows -= height;
      column -= height;
      with_unrolling(height - 1,
                     [&](auto below) { b[rows[0]] = less_gathered_dot(b[rows[0]], column + 1, rows + 1, below, b); });
    }
  });
}

}  // namespace eipa
