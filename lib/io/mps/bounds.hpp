#pragma once

#include <optional>
#include <string_view>

#include "io/mps/contents.hpp"
#include "io/mps/lines.hpp"

namespace eipa::mps {

/// A line of BOUNDS, as the sides that it sets.
struct BoundLine {
  std::string_view set{};  ///< Empty if the line names none.
  std::string_view column{};
  std::optional<double> lower{};
  std::optional<double> upper{};
  bool integer = false;
};

/// Parses the present line. The known columns tell a line without a set's name from one without a number.
[[nodiscard]] BoundLine parse_bound(const LineReader& lines, const NameTable& column_names);
void apply_bound(const LineReader& lines, const BoundLine& bound, Column& column);
/// For a number that counts as infinite, and is none of the usual ways to write that.
void notice_huge_side(const LineReader& lines, double value);

/// The range of a variable, with MPS's defaults for the sides that the file leaves out.
[[nodiscard]] Bounds bounds_of(const Column& column, std::string_view name, Diagnostics& diagnostics);

/// The range of an E, G or L row.
[[nodiscard]] Bounds bounds_of(const Row& row, std::string_view name, const Diagnostics& diagnostics);

}  // namespace eipa::mps
