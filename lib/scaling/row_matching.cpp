#include "scaling/row_matching.hpp"

#include <btf.h>

#include <algorithm>
#include <cmath>
#include <deque>
#include <queue>
#include <tuple>
#include <utility>
#include <vector>

#include "eipa/problem.hpp"

namespace eipa {
namespace {

// Shares of a row's largest term: one that can move the row, and one that may be no more than rounding.
constexpr double strong = 0.1;
constexpr double noise_level = 1e-15;
constexpr double effort = 20;  // passes over the Jacobian that each search may cost
/// On a fine mesh the weak paths are as long as the mesh, and no budget would do. So beyond this many entries, the
/// search for them gets only one pass.
constexpr double thoroughly_searched = 1e4;

class RowMatching {
 public:
  RowMatching(const DerivativeTerms& derivatives, Vector& typical_x)
      : pattern_(derivatives.jacobian_pattern),
        values_(*derivatives.jacobian),
        typical_x_(typical_x),
        rows_(derivatives.largest_row_terms(typical_x)),
        row_of_(pattern_.rows, -1),
        entry_of_(pattern_.columns, -1) {}

  /// Matches as many rows as strong entries can, and the others along the least weak paths. False if none needs one.
  bool match() {
    match_strong_entries();
    bool is_weak = false;
    reached_from_.assign(pattern_.rows, {-1, -1});
    for (int row = 0; row < pattern_.columns && work_ < budget(); ++row) {
      if (entry_of_[row] < 0) is_weak |= augment(row);
    }
    return is_weak;
  }

  /// A variable that grows enlarges its other rows, whose own variables may then have to follow.
  void raise(const Vector& limits) {
    std::vector<Position> positions;
    std::deque<int> pending;
    for (int row = 0; row < pattern_.columns; ++row) {
      for (int k = pattern_.start[row]; k < pattern_.start[row + 1]; ++k) positions.push_back({row, pattern_.row[k]});
      pending.push_back(row);
    }
    const Assembly by_variables = assemble(pattern_.columns, pattern_.rows, positions);
    Vector entries(values_.size());
    entries(by_variables.slot) = values_.cwiseAbs();

    for (work_ = 0; !pending.empty() && work_ < effort * pattern_.entries(); pending.pop_front()) {
      const int own = entry_of_[pending.front()];
      if (own < 0 || is_slack(own)) continue;
      const int variable = pattern_.row[own];
      const double needed = std::min(strong * rows_[pending.front()] / std::abs(values_[own]), limits[variable]);
      if (needed <= 1.01 * typical_x_[variable]) continue;
      typical_x_[variable] = needed;
      const Pattern& pattern = by_variables.pattern;
      for (int k = pattern.start[variable]; k < pattern.start[variable + 1]; ++k, ++work_) {
        if (entries[k] * needed <= rows_[pattern.row[k]]) continue;
        rows_[pattern.row[k]] = entries[k] * needed;
        pending.push_back(pattern.row[k]);
      }
    }
  }

 private:
  [[nodiscard]] double budget() const {
    return pattern_.entries() + (effort - 1) * std::min<double>(pattern_.entries(), thoroughly_searched);
  }
  [[nodiscard]] bool is_slack(int entry) const { return pattern_.row[entry] >= typical_x_.size(); }
  [[nodiscard]] double share(int row, int entry) const {
    if (is_slack(entry)) return 1;
    return values_[entry] == 0 ? 0 : std::abs(values_[entry]) * typical_x_[pattern_.row[entry]] / rows_[row];
  }

  void match_strong_entries() {
    Pattern candidates{.rows = pattern_.rows, .columns = pattern_.columns, .start = {0}, .row = {}};
    for (int row = 0; row < pattern_.columns; ++row) {
      // Backwards, so that a slack comes first.
      for (int k = pattern_.start[row + 1] - 1; k >= pattern_.start[row]; --k) {
        if (share(row, k) >= strong) candidates.row.push_back(pattern_.row[k]);
      }
      candidates.start.push_back(static_cast<int>(candidates.row.size()));
    }
    if (candidates.row.empty()) return;
    std::vector<int> scratch(5 * static_cast<std::size_t>(pattern_.columns));
    double work_done = 0;
    btf_maxtrans(pattern_.rows, pattern_.columns, candidates.start.data(), candidates.row.data(), effort, &work_done,
                 row_of_.data(), scratch.data());
    for (int row = 0; row < pattern_.columns; ++row) {
      for (int k = pattern_.start[row]; k < pattern_.start[row + 1]; ++k) {
        if (row_of_[pattern_.row[k]] == row) entry_of_[row] = k;
      }
    }
  }

  /// Dijkstra's search for a free variable, where an entry costs the logarithm of its weakness.
  bool augment(int first) {
    using Edge = std::tuple<double, int, int>;  // the path's cost, the row and its entry
    std::priority_queue<Edge, std::vector<Edge>, std::greater<>> edges;
    const auto branch = [&](int row, double cost) {
      for (int k = pattern_.start[row]; k < pattern_.start[row + 1]; ++k, ++work_) {
        if (reached_from_[pattern_.row[k]].row >= 0) continue;
        const double own = share(row, k);
        if (own > noise_level) edges.emplace(own >= strong ? cost : cost + std::log(strong / own), row, k);
      }
    };
    std::vector<int> reached;
    for (branch(first, 0); !edges.empty();) {
      const auto [cost, row, entry] = edges.top();
      edges.pop();
      int variable = pattern_.row[entry];
      if (reached_from_[variable].row >= 0) continue;
      reached_from_[variable] = {row, entry};
      reached.push_back(variable);
      if (row_of_[variable] >= 0) {
        branch(row_of_[variable], cost);
        continue;
      }
      while (variable >= 0) {
        const Link link = reached_from_[variable];
        row_of_[variable] = link.row;
        const int former = std::exchange(entry_of_[link.row], link.entry);
        variable = former < 0 ? -1 : pattern_.row[former];
      }
      for (const int each : reached) reached_from_[each] = {-1, -1};
      return true;
    }
    return false;  // What it reached leads to no free variable, and stays marked.
  }

  struct Link {
    int row;
    int entry;
  };

  const Pattern& pattern_;
  const Vector& values_;
  Vector& typical_x_;
  Scratch::Loan rows_;
  std::vector<int> row_of_;    // each variable's row, or -1
  std::vector<int> entry_of_;  // each row's entry with its variable, or -1
  std::vector<Link> reached_from_;
  double work_ = 0;
};

}  // namespace

void raise_matched_magnitudes(const DerivativeTerms& derivatives, const Vector& limits, Vector& typical_x) {
  RowMatching matching(derivatives, typical_x);
  if (matching.match()) matching.raise(limits);
}

}  // namespace eipa
