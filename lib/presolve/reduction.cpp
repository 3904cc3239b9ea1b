#include "presolve/reduction.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>
#include <limits>
#include <numeric>

#include "base/range.hpp"

namespace eipa::presolve {
namespace {

using Kind = Reduction::Kind;

constexpr int most_examinations = 8;
constexpr double greatest_error = 1e-12;  // of a row's terms, like the next
constexpr double clear_conflict = 1e-6;

/// The values of t for which factor·t + offset is in the range.
Bounds solved_for(Bounds range, double factor, double offset) {
  const double from_lower = (range.lower - offset) / factor;
  const double from_upper = (range.upper - offset) / factor;
  return factor > 0 ? Bounds{from_lower, from_upper} : Bounds{from_upper, from_lower};
}

/// A row, with its fixed variables as part of the constant.
struct Activity {
  int free_variables = 0;
  Term last_free{};
  double offset = 0;
  double terms = 0;         ///< The sum of the magnitudes in the offset.
  double error = 0;         ///< What it inherits from the rounding of variables that other rows have fixed.
  Bounds reach{0, 0};       ///< Its least and greatest value within the variables' bounds.
  Bounds magnitudes{0, 0};  ///< Of the terms of those two.
};

class Reducer {
 public:
  Reducer(const Problem& problem, const LinearRows& linear, double tolerance)
      : linear_(linear), tolerance_(tolerance), reduced_{{}, problem.constraint_bounds}, errors_(problem.start.size()) {
    for (Index j = 0; j < std::ssize(problem.start); ++j) {
      variables_.push_back(variable_range(problem, j));
      reduced_.fixed_after.push_back(is_one_value(variables_.back()) ? 0 : std::numeric_limits<int>::max());
    }
    std::ranges::transform(sides_, sides_.begin(), effective);
  }

  Reduced reduce() {
    for (const bool is_short : {true, false}) {  // The longer rows should see the bounds that the short ones give.
      for (const int row : linear_.rows()) {
        if ((linear_.terms(row).size() <= 1) == is_short) examine(row);
      }
    }
    follow_fixed_variables();
    merge_parallel_rows();
    return std::move(reduced_);
  }

 private:
  [[nodiscard]] bool is_free(int row) const { return sides_[row].lower == -inf && sides_[row].upper == inf; }
  [[nodiscard]] bool is_fixed(int variable) const { return is_one_value(variables_[variable]); }

  [[nodiscard]] Activity activity_of(int row) const {
    const double constant = linear_.constant(row);
    Activity activity{.offset = constant,
                      .terms = std::abs(constant),
                      .reach = {constant, constant},
                      .magnitudes = {std::abs(constant), std::abs(constant)}};
    for (const Term& term : linear_.terms(row)) {
      const Bounds range = variables_[term.variable];
      const double least = term.slope * (term.slope > 0 ? range.lower : range.upper);
      const double most = term.slope * (term.slope > 0 ? range.upper : range.lower);
      activity.reach = {activity.reach.lower + least, activity.reach.upper + most};
      activity.magnitudes = {activity.magnitudes.lower + std::abs(least), activity.magnitudes.upper + std::abs(most)};
      if (is_fixed(term.variable)) {
        activity.offset += term.slope * range.lower;
        activity.terms += std::abs(term.slope * range.lower);
        activity.error += std::abs(term.slope) * errors_[term.variable];
      } else {
        ++activity.free_variables;
        activity.last_free = term;
      }
    }
    return activity;
  }

  void examine(int row) {
    if (is_free(row) || reduced_.conflict) return;
    const Activity activity = activity_of(row);
    // An unstable recurrence would carry the rounding of its first value anywhere.
    if (activity.error > greatest_error * activity.terms) return;
    // By how much the row must exceed its upper side, and fall short of its lower.
    for (const double sign : {1, -1}) {
      const double excess =
          sign > 0 ? activity.reach.lower - sides_[row].upper : sides_[row].lower - activity.reach.upper;
      const double magnitude = sign > 0 ? activity.magnitudes.lower : activity.magnitudes.upper;
      if (!std::isfinite(excess) || excess < -rounding * magnitude) continue;
      if (excess > std::max(tolerance_, clear_conflict * magnitude)) reduced_.conflict = row;
      if (excess > rounding * magnitude) return;
      if (activity.free_variables > 0) return force(row, sign);
    }
    if (activity.free_variables == 0) record({Kind::constant, row});
    if (activity.free_variables != 1) return;
    const auto [variable, slope] = activity.last_free;
    if (!narrow({Kind::singleton, row, variable, slope}, activity.offset, variables_[variable]) || !is_fixed(variable))
      return;
    const double value = variables_[variable].lower;
    errors_[variable] =
        (activity.error + (value == 0 ? 0 : rounding * activity.terms)) / std::abs(slope) + rounding * std::abs(value);
    note_fixed(variable);
  }

  void force(int row, double sign) {
    record({.kind = Kind::forcing, .row = row, .factor = sign});
    for (const auto [variable, slope] : linear_.terms(row)) {
      if (is_fixed(variable)) continue;
      Bounds& range = variables_[variable];
      range.lower = range.upper = sign * slope > 0 ? range.lower : range.upper;
      note_fixed(variable);
    }
  }

  /// Moves the sides of a row, which is factor·target + offset, to the target's range. False if they do not fit there.
  bool narrow(Reduction reduction, double offset, Bounds& range) {
    const Bounds implied = solved_for(sides_[reduction.row], reduction.factor, offset);
    const Bounds both{std::max(range.lower, implied.lower), std::min(range.upper, implied.upper)};
    const auto is_held = [](double bound) { return std::isinf(bound) || std::abs(bound) < infinite_bound; };
    if (!(both.lower <= both.upper) || !is_held(both.lower) || !is_held(both.upper)) return false;
    reduction.sets_lower = implied.lower > range.lower;
    reduction.sets_upper = implied.upper < range.upper;
    range = both;
    record(reduction);
    return true;
  }

  void record(const Reduction& reduction) {
    reduced_.reductions.push_back(reduction);
    sides_[reduction.row] = {};
  }

  void note_fixed(int variable) {
    reduced_.fixed_after[variable] = static_cast<int>(reduced_.reductions.size());
    newly_fixed_.push_back(variable);
  }

  /// Examines a row again when one of its variables has been fixed. To keep the work linear, that ends after a few
  /// times until at most one is free.
  void follow_fixed_variables() {
    if (newly_fixed_.empty()) return;
    std::vector<int> starts(variables_.size() + 2);
    for (const int row : linear_.rows()) {
      for (const Term& term : linear_.terms(row)) ++starts[term.variable + 2];
    }
    std::partial_sum(starts.begin(), starts.end(), starts.begin());
    std::vector<int> rows_by_variable(starts.back());
    std::vector<int> free_variables(sides_.size());
    std::vector<int> examinations(sides_.size());
    for (const int row : linear_.rows()) {
      for (const Term& term : linear_.terms(row)) {
        rows_by_variable[starts[term.variable + 1]++] = row;
        free_variables[row] += reduced_.fixed_after[term.variable] > 0 ? 1 : 0;
      }
    }
    while (!newly_fixed_.empty()) {
      const int variable = newly_fixed_.back();
      newly_fixed_.pop_back();
      for (int k = starts[variable]; k < starts[variable + 1]; ++k) {
        const int row = rows_by_variable[k];
        if (--free_variables[row] <= 1 || ++examinations[row] <= most_examinations) examine(row);
      }
    }
  }

  /// The terms of the row's free variables, with slopes relative to the first. Returns that.
  double normalize(int row, std::vector<Term>& terms) const {
    terms.clear();
    for (const Term& term : linear_.terms(row)) {
      if (!is_fixed(term.variable)) terms.push_back(term);
    }
    const double first = terms.empty() ? 0 : terms.front().slope;
    for (Term& term : terms) term.slope /= first;
    return first;
  }

  void merge_parallel_rows() {
    std::vector<std::pair<std::uint64_t, int>> hashed;
    std::vector<Term> terms;
    std::vector<Term> others;
    for (const int row : linear_.rows()) {
      if (is_free(row) || normalize(row, terms) == 0) continue;
      std::uint64_t hash = 0;
      for (const auto [variable, slope] : terms)
        hash = std::rotl((hash + variable) * 0x9E3779B97F4A7C15U, 29) ^
               std::bit_cast<std::uint32_t>(static_cast<float>(slope));
      hashed.emplace_back(hash, row);
    }
    std::ranges::sort(hashed);
    const auto are_alike = [](Term a, Term b) {
      return a.variable == b.variable && std::abs(a.slope - b.slope) <= rounding * std::abs(a.slope);
    };
    for (std::size_t k = 1, first = 0; k < hashed.size() && !reduced_.conflict; ++k) {
      if (hashed[k].first != hashed[first].first) first = k;
      if (first == k) continue;
      const int row = hashed[k].second;
      const int target = hashed[first].second;
      const double factor = normalize(row, terms) / normalize(target, others);
      if (!std::ranges::equal(terms, others, are_alike)) continue;
      narrow({Kind::parallel, row, target, factor}, activity_of(row).offset - factor * activity_of(target).offset,
             sides_[target]);
    }
  }

  const LinearRows& linear_;
  double tolerance_;
  Reduced reduced_;
  std::vector<Bounds>& variables_ = reduced_.variable_bounds;
  std::vector<Bounds>& sides_ = reduced_.constraint_bounds;
  std::vector<double> errors_;  // of each fixed variable's value
  std::vector<int> newly_fixed_;
};

}  // namespace

Reduced reduce(const Problem& problem, const LinearRows& linear, double tolerance) {
  return Reducer(problem, linear, tolerance).reduce();
}

}  // namespace eipa::presolve
