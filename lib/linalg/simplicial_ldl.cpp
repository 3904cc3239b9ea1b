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

SimplicialLdl::SimplicialLdl(const Pattern& lower, const EliminationTree& tree, std::vector<int>& slots) {
  const int n = lower.columns;
  std::vector<int> next = schedule(tree.parent);  // becomes where each column's next entry goes
  std::vector<int> heights(n);
  for (int k = 0; k < n; ++k) heights[next[k]] = tree.count[k];
  std::vector<int> start(n + 1);
  std::partial_sum(heights.begin(), heights.end(), start.begin() + 1);
  for (int& turn : next) turn = start[turn];
  entries_ = start.back();
  std::vector<int> rows(entries_);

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
    rows[next[i]++] = row;
    for (int k = start[i]; k < start[i + 1]; ++k) {
      int& slot = slots[by_rows[k]];
      for (int j = slot; rows[next[j] - 1] != row; j = tree.parent[j]) rows[next[j]++] = row;
      slot = next[slot] - 1;
    }
  }
  find_runs(heights, std::move(rows));
  place_rows_in_window(n);
}

void SimplicialLdl::find_runs(const std::vector<int>& heights, std::vector<int> rows) {
  const int* column = rows.data();
  int* kept = rows.data();
  for (std::size_t j = 0; j < heights.size(); j += runs_.back().width) {
    const int height = heights[j];
    const bool is_twin = height > 1 && heights[j + 1] == height - 1 && column[1] == column[height];
    runs_.push_back(is_twin ? Run{2, height - 2} : Run{1, height - 1});
    for (int a = 0; a < height; ++a) *kept++ = column[a];
    column += runs_.back().entries();
  }
  rows_.assign(rows.data(), kept);
}

void SimplicialLdl::place_rows_in_window(int size) {
  place_of_.assign(size, -1);
  std::vector<int> free_places;
  int width = 0;
  const int* rows = rows_.data();
  for (const Run run : runs_) {
    for (int a = 0; a < run.rows(); ++a) {
      if (place_of_[rows[a]] >= 0) continue;
      if (free_places.empty()) free_places.push_back(width++);
      place_of_[rows[a]] = free_places.back();
      free_places.pop_back();
    }
    for (int a = 0; a < run.width; ++a) free_places.push_back(place_of_[rows[a]]);
    rows += run.rows();
  }
  window_.resize(width | 1, width);  // columns a power of two apart would evict each other from the cache
  places_.resize(width);
  undivided_.resize(2 * width);
}

bool SimplicialLdl::factorize(int negative_limit, Vector& pivots) {
  window_.setZero();
  bool is_complete = true;
  vectorized([&]<typename>() {
    const int* rows = rows_.data();
    double* first = values_.data();  // the run's columns
    const auto owed_to = [window = window_.data(), stride = window_.rows()](int place) {
      return window + place * stride;
    };
    int negative = 0;
    const auto invert = [&](int row, double value) {
      const double pivot = pivots[row] = nonzero_pivot(value);
      negative += pivot < 0 ? 1 : 0;
      is_complete = std::isfinite(pivot) && negative <= negative_limit;
      return 1 / pivot;
    };
    for (const Run run : runs_) {
      const int own = place_of_[rows[0]];
      double* owed = owed_to(own);
      const double inverse = first[0] = invert(rows[0], first[0] + std::exchange(owed[own], 0));
      double* second = first + run.rows();
      double* second_owed = nullptr;
      if (run.width == 2 && is_complete) {
        const int twin = place_of_[rows[1]];
        const double link = first[1] + std::exchange(owed[twin], 0);
        second_owed = owed_to(twin);
        first[1] = link * inverse;
        second[0] = invert(rows[1], second[0] + std::exchange(second_owed[twin], 0) - first[1] * link);
      }
      if (!is_complete) return;

      // u and v are the entries of the two columns times their pivots.
      const auto eliminate = [&](const int width, const int below, int* __restrict places, double* __restrict u,
                                 double* __restrict v) {
        for (int a = 0; a < below; ++a) {
          places[a] = place_of_[rows[width + a]];
          u[a] = first[width + a] + std::exchange(owed[places[a]], 0);
          if (width == 2) v[a] = second[1 + a] + std::exchange(second_owed[places[a]], 0) - first[1] * u[a];
        }
        const double second_inverse = width == 2 ? second[0] : 0;
#pragma GCC unroll 12
        for (int b = 0; b < below; ++b) {
          const double of_u = first[width + b] = u[b] * inverse;
          const double of_v = width == 2 ? second[1 + b] = v[b] * second_inverse : 0;
          double* later = owed_to(places[b]);
#pragma GCC unroll 4
          for (int a = b; a < below; ++a) {
            const double rest = later[places[a]] - of_u * u[a];
            later[places[a]] = width == 2 ? rest - of_v * v[a] : rest;
          }
        }
      };
      unrolled(run, [&]<typename Count>(auto width, Count below) {
        if constexpr (std::is_same_v<Count, int>) {
          eliminate(width, below, places_.data(), undivided_.data(), undivided_.data() + below);
        } else {
          std::array<int, Count::value> places;
          std::array<double, Count::value> u;
          std::array<double, Count::value> v;
          eliminate(width, below, places.data(), u.data(), v.data());
        }
      });
      rows += run.rows();
      first += run.entries();
    }
  });
  return is_complete;
}

void SimplicialLdl::solve_in_place(double* b) const {
  vectorized([&]<typename>() {
    const int* rows = rows_.data();
    const double* first = values_.data();
    for (const Run run : runs_) {
      unrolled(run, [&](auto width, auto below) {
        const double* second = first + width + below;
        const double x = b[rows[0]];
        const double y = width == 2 ? b[rows[1]] - first[1] * x : 0;
        b[rows[0]] = x * first[0];
        if (width == 2) b[rows[1]] = y * second[0];
        for (int a = 0; a < below; ++a) {
          const double rest = b[rows[width + a]] - first[width + a] * x;
          b[rows[width + a]] = width == 2 ? rest - second[1 + a] * y : rest;
        }
        rows += width + below;
        first += Run{width, below}.entries();
      });
    }
    for (std::size_t k = runs_.size(); k-- > 0;) {
      unrolled(runs_[k], [&](auto width, auto below) {
        rows -= width + below;
        first -= Run{width, below}.entries();
        double x = less_gathered_dot(b[rows[0]], first + width, rows + width, below, b);
        if (width == 2) {
          const double y = less_gathered_dot(b[rows[1]], first + width + below + 1, rows + width, below, b);
          b[rows[1]] = y;
          x -= first[1] * y;
        }
        b[rows[0]] = x;
      });
    }
  });
}

}  // namespace eipa
