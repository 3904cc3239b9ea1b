#include "io/mps/bounds.hpp"

#include <algorithm>
#include <cmath>

#include "base/range.hpp"

namespace eipa::mps {
namespace {

/// Files write infinity as 1e20, 1e30 or more.
double infinite_if_huge(double value) { return std::abs(value) >= infinite_bound ? std::copysign(inf, value) : value; }

}  // namespace

void notice_huge_side(const LineReader& lines, double value) {
  const double size = std::abs(value);
  if (size < infinite_bound || size == 1e20 || size >= 1e30) return;
  lines.notice("huge side", fmt::format("{} counts as infinite, as does any side of {} or more; use larger units",
                                        value, infinite_bound));
}

BoundLine parse_bound(const LineReader& lines, const NameTable& column_names) {
  const std::vector<std::string_view>& words = lines.line().words;
  const std::string type = upper_case(words[0]);
  if (type == "SC" || type == "SI") {
    lines.fail(fmt::format("the bound {} makes a variable {}, which eipa does not support", type,
                           type == "SC" ? "semi-continuous" : "semi-integer"));
  }
  const bool sets_lower = type == "LO" || type == "LI" || type == "FX";
  const bool sets_upper = type == "UP" || type == "UI" || type == "FX";
  const bool needs_number = sets_lower || sets_upper;
  if (!needs_number && type != "FR" && type != "MI" && type != "PL" && type != "BV") {
    lines.fail(
        fmt::format("expected LO, UP, FX, FR, MI, PL, BV, LI or UI as the type of a bound, found {}", quote(words[0])));
  }
  if (words.size() > 4 || (needs_number && words.size() < 3)) {
    lines.fail("expected a type, a set's name, a column's name and a number on a line of BOUNDS");
  }
  const bool has_number = needs_number || words.size() == 4 ||
                          (words.size() == 3 && column_names.find(words[2]) == no_id &&
                           column_names.find(words[1]) != no_id && parse_number(words[2]));
  const std::size_t column = words.size() - (has_number ? 2 : 1);
  const double written = has_number ? lines.number(column + 1) : 0;
  if (needs_number) notice_huge_side(lines, written);
  const double number = infinite_if_huge(written);
  if ((sets_lower && number == inf) || (sets_upper && number == -inf)) {
    lines.fail(fmt::format("no value of {} can meet the bound {} {}", quote(words[column]), type, number));
  }

  BoundLine bound{.column = words[column], .integer = type == "BV" || type == "LI" || type == "UI"};
  if (column == 2) bound.set = words[1];
  if (sets_lower) bound.lower = number;
  if (sets_upper) bound.upper = number;
  if (type == "FR" || type == "MI") bound.lower = -inf;
  if (type == "FR" || type == "PL") bound.upper = inf;
  if (type == "BV") {
    bound.lower = 0;
    bound.upper = 1;
  }
  // Writers fill the field with 0, or repeat a side that the type implies.
  if (!needs_number && number != 0 && number != bound.lower && number != bound.upper) {
    lines.notice("idle number", fmt::format("{} is ignored: the bound {} takes no number", quote(words.back()), type));
  }
  return bound;
}

void apply_bound(const LineReader& lines, const BoundLine& bound, Column& column) {
  const auto refuse_change = [&](std::optional<double> old, std::optional<double> given, std::string_view side) {
    if (!old || !given || *old == *given || std::isinf(*old)) return;
    lines.fail(fmt::format("{} already has the {} bound {}; readers differ on which counts, so remove one of the two",
                           quote(bound.column), side, *old));
  };
  refuse_change(column.lower, bound.lower, "lower");
  refuse_change(column.upper, bound.upper, "upper");
  if (bound.lower) column.lower = bound.lower;
  if (bound.upper) {
    column.upper = bound.upper;
    column.upper_line = lines.line().number;
  }
}

Bounds bounds_of(const Column& column, std::string_view name, Diagnostics& diagnostics) {
  if (column.marker_line > 0 && !column.lower && !column.upper) {
    diagnostics.notice("binary", column.marker_line,
                       fmt::format("the integer variable {} has no bounds, so it gets [0, 1]", quote(name)));
    return {0, 1};
  }
  const double upper = column.upper.value_or(inf);
  if (upper < 0 && !column.lower) {
    diagnostics.notice("negative bound", column.upper_line,
                       fmt::format("the negative upper bound of {} removes its default lower bound of 0", quote(name)));
    return {-inf, upper};
  }
  return {column.lower.value_or(0), upper};
}

Bounds bounds_of(const Row& row, std::string_view name, const Diagnostics& diagnostics) {
  const double side = infinite_if_huge(row.right_side.value_or(0));
  if (std::isinf(side)) {
    if (!row.range && row.kind == (side > 0 ? 'L' : 'G')) return {-inf, inf};
    diagnostics.fail(row.line, fmt::format("expected a finite right-hand side for the {} row {}{}", row.kind,
                                           quote(name), row.range ? ", which has a range" : ""));
  }
  const double range = infinite_if_huge(row.range.value_or(row.kind == 'E' ? 0 : inf));
  if (row.kind == 'G') return {side, side + std::abs(range)};
  if (row.kind == 'L') return {side - std::abs(range), side};
  return {side + std::min(range, 0.0), side + std::max(range, 0.0)};
}

}  // namespace eipa::mps
