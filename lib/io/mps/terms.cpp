#include "io/mps/terms.hpp"

#include <algorithm>
#include <cmath>
#include <span>
#include <utility>

namespace eipa::mps {
namespace {

/// How far, relatively, Q(i, j) may be from Q(j, i) in a section that lists both.
constexpr double symmetry_tolerance = 1e-10;

Id lesser(const QuadraticEntry& entry) { return std::min(entry.first, entry.second); }
Id greater(const QuadraticEntry& entry) { return std::max(entry.first, entry.second); }

class TermCollector {
 public:
  TermCollector(Contents& contents, Diagnostics& diagnostics) : contents_(contents), diagnostics_(diagnostics) {}

  Terms collect() {
    terms_.n = contents_.column_names.size();
    number_functions();
    collect_constant();
    collect_linear(std::move(contents_.linear));
    collect_quadratic(std::move(contents_.quadratic));
    return std::move(terms_);
  }

 private:
  void number_functions() {
    function_of_.assign(contents_.rows.size(), no_id);
    for (Id row = 0; row < contents_.rows.size(); ++row) {
      if (contents_.rows[row].kind != 'N') {
        function_of_[row] = terms_.m++;
      } else if (row != contents_.objective) {
        diagnostics_.notice("free row", contents_.rows[row].line,
                            fmt::format("the N row {} is ignored; the objective is {}", quote(contents_.row_names[row]),
                                        quote(contents_.row_names[contents_.objective])));
      }
    }
    if (contents_.objective != no_id) function_of_[contents_.objective] = terms_.m;
  }

  void collect_constant() {
    if (contents_.objective == no_id) return;
    const Row& row = contents_.rows[contents_.objective];
    terms_.objective_constant -= row.right_side.value_or(0);
    if (std::isinf(terms_.objective_constant))
      diagnostics_.fail(row.line, "expected a finite constant for the objective");
  }

  void collect_linear(Array<LinearEntry> entries) {
    sort_by(entries, terms_.n, [](const LinearEntry& entry) { return entry.column; });
    Array<Id> latest_column(contents_.rows.size(), no_id);
    terms_.linear.reserve(entries.size());
    for (const auto& [row, column, value, line] : entries) {
      if (function_of_[row] == no_id) continue;
      if (std::exchange(latest_column[row], column) == column) {
        diagnostics_.fail(line, fmt::format("the column {} has a second entry in the row {}; some readers add the two "
                                            "and others keep one, so write them as one",
                                            quote(contents_.column_names[column]), quote(contents_.row_names[row])));
      }
      if (value != 0) terms_.linear.push_back({function_of_[row], column, value});
    }
  }

  void collect_quadratic(Array<QuadraticEntry> entries) {
    // From here on, an entry's row is the number of its function.
    for (QuadraticEntry& entry : entries) entry.row = entry.row == no_id ? terms_.m : function_of_[entry.row];
    std::erase_if(entries, [](const QuadraticEntry& entry) { return entry.row == no_id; });
    sort_by(entries, terms_.n, greater);
    sort_by(entries, terms_.n, lesser);
    sort_by(entries, std::size_t{terms_.m} + 1, [](const QuadraticEntry& entry) { return entry.row; });
    for (auto first = entries.begin(); first != entries.end();) {
      const auto last = std::find_if(first, entries.end(), [&](const QuadraticEntry& entry) {
        return entry.row != first->row || lesser(entry) != lesser(*first) || greater(entry) != greater(*first);
      });
      const std::span<const QuadraticEntry> pair(first, last);
      notice_repeats(pair);
      check_symmetry(pair);
      double sum = 0;
      for (const QuadraticEntry& entry : pair) sum += share(entry) * entry.value;
      if (sum != 0) terms_.quadratic.push_back({first->row, greater(*first), lesser(*first), sum});
      first = last;
    }
  }

  /// What an entry of 1 adds to the coefficient of x[first]·x[second].
  [[nodiscard]] double share(const QuadraticEntry& entry) const {
    if (entry.listing == Listing::triangle) return entry.first == entry.second ? 0.5 : 1;
    // HiGHS reads a QCMATRIX of the objective as a QMATRIX.
    return entry.listing == Listing::unhalved && entry.row != terms_.m ? 1 : 0.5;
  }

  [[nodiscard]] std::string place(Id first, Id second) const {
    return fmt::format("({}, {})", quote(contents_.column_names[first]), quote(contents_.column_names[second]));
  }

  /// `pair` holds all the entries at (i, j) and (j, i) of one function.
  void notice_repeats(std::span<const QuadraticEntry> pair) const {
    const QuadraticEntry& first = pair.front();
    for (std::size_t k = 1; k < pair.size(); ++k) {
      const bool mirrors = k == 1 && pair[k].first != first.first;
      if (!mirrors) {
        diagnostics_.notice(
            "second quadratic entry", pair[k].line,
            fmt::format("{} occurs again, and the entries are summed", place(pair[k].first, pair[k].second)));
      } else if (first.listing == Listing::triangle) {
        diagnostics_.notice(
            "both triangles", pair[k].line,
            fmt::format("{} and {} both occur and are summed; QUADOBJ and QSECTION list one triangle, and QMATRIX both",
                        place(first.first, first.second), place(first.second, first.first)));
      }
    }
  }

  // A lone triangle under QMATRIX may mean either matrix, and the two differ by a factor of 2 off the diagonal.
  void check_symmetry(std::span<const QuadraticEntry> pair) const {
    const QuadraticEntry& last = pair.back();
    if (last.first == last.second) return;
    double here = 0;
    double mirrored = 0;
    for (const QuadraticEntry& entry : pair) {
      if (entry.listing != Listing::triangle) (entry.first == last.first ? here : mirrored) += entry.value;
    }
    if (std::abs(here - mirrored) <= symmetry_tolerance * std::abs(here)) return;
    diagnostics_.fail(last.line,
                      fmt::format("expected a symmetric matrix, but {} is {} and {} is {}; QMATRIX and QCMATRIX list "
                                  "both triangles, and QUADOBJ and QSECTION one",
                                  place(last.first, last.second), here, place(last.second, last.first), mirrored));
  }

  Contents& contents_;
  Diagnostics& diagnostics_;
  Terms terms_;
  Array<Id> function_of_;  // By row; no_id for an N row that is not the objective.
};

}  // namespace

Terms collect_terms(Contents& contents, Diagnostics& diagnostics) {
  return TermCollector(contents, diagnostics).collect();
}

}  // namespace eipa::mps
