#include "linalg/division.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

namespace eipa {
namespace {

constexpr double least_share = 1.0 / 32;  // of the limit: a stretch with less work is not worth a task

/// The independent stretches are the longest that have no more work than the limit.
Division divide(const SubtreeSums& sums, double limit) {
  Division division;
  std::vector<Division::Stretch>& stretches = division.stretches;
  for (int end = static_cast<int>(sums.first.size()); end > 0;) {
    int begin = end;
    while (begin > 0 && sums.work(sums.first[begin - 1], end) <= limit) begin = sums.first[begin - 1];
    const bool is_independent = sums.work(begin, end) > least_share * limit;
    begin = std::min(begin, end - 1);
    if (is_independent || stretches.empty() || stretches.back().is_independent)
      stretches.push_back({begin, end, is_independent});
    end = stretches.back().begin = begin;
  }
  std::ranges::reverse(stretches);
  for (int k = 0; k < std::ssize(stretches); ++k) {
    if (stretches[k].is_independent) division.independent.push_back(k);
  }
  std::ranges::stable_sort(division.independent, {},
                           [&](int k) { return -sums.work(stretches[k].begin, stretches[k].end); });
  return division;
}

double duration(const Division& division, const SubtreeSums& sums, int threads) {
  std::vector<double> busy(threads);
  double in_turn = sums.before.back();
  for (const int k : division.independent) {
    const double work = sums.work(division.stretches[k].begin, division.stretches[k].end);
    *std::ranges::min_element(busy) += work;
    in_turn -= work;
  }
  return std::ranges::max(busy) + in_turn;
}

}  // namespace

SubtreeSums::SubtreeSums(const WorkTree& tree) : before(tree.work.size() + 1), first(tree.parent.size()) {
  std::partial_sum(tree.work.begin(), tree.work.end(), before.begin() + 1);
  std::iota(first.begin(), first.end(), 0);
  for (std::size_t node = 0; node < first.size(); ++node) {
    if (const int parent = tree.parent[node]; parent >= 0) first[parent] = std::min(first[parent], first[node]);
  }
}

Division::Division(const WorkTree& tree, int thread_count) : Division(static_cast<int>(tree.parent.size())) {
  const SubtreeSums sums(tree);
  double shortest = sums.before.back();
  for (const double share : {1.4, 1.05, 0.7, 0.45, 0.3, 0.15}) {
    Division candidate = divide(sums, share * sums.before.back() / thread_count);
    const double time = duration(candidate, sums, thread_count);
    if (time >= 0.98 * shortest) continue;  // fewer stretches are worth a little
    shortest = time;
    *this = std::move(candidate);
  }
  threads = thread_count;
}

}  // namespace eipa
