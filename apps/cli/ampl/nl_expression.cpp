#include "cli/ampl/nl_expression.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cstdint>
#include <initializer_list>
#include <vector>

#include "cli/user_error.hpp"

namespace eipa::apps {
namespace {

/// Reads an operator, and returns how many operands follow it.
Index read_operator(NlFields& fields) {
  const Index code = fields.index("operator", largest_nl_count);
  const auto among = [code](std::initializer_list<Index> codes) { return std::ranges::count(codes, code) > 0; };
  const auto within = [code](Index first, Index last) { return first <= code && code <= last; };
  const auto read_length = [&] {
    fields.end_line();
    return fields.integer("number of operands", 1, largest_nl_count);
  };
  // Arithmetic; comparisons; atan2; rounding; counting and logic.
  if (within(0, 6) || within(20, 24) || within(28, 30) || code == 48 || within(55, 58) ||
      among({62, 63, 66, 67, 68, 69, 73})) {
    return 2;
  }
  // floor, ceil, abs and minus; not; the elementary functions.
  if (within(13, 16) || code == 34 || within(37, 53)) return 1;
  if (among({35, 65, 72})) return 3;                                          // Forms of if-then-else.
  if (among({11, 12, 54, 59, 60, 61, 70, 71, 74, 75})) return read_length();  // min, max, sum and other lists.
  if (code == 64) return 2 * read_length();  // Piecewise linear: slopes, the breakpoints between them, a variable.
  fields.fail(fmt::format("there is no operator {}", code));
}

/// Returns the node's number of operands.
Index read_node(NlFields& fields, const NlHeader& header) {
  switch (fields.letter()) {
    case 'o':
      return read_operator(fields);
    case 'f':
      fields.index("imported function", header.functions);
      return fields.integer("number of arguments", 0, largest_nl_count);
    case 'v':
      fields.index("variable", header.variables + header.defined_variables);
      return 0;
    case 'n':
      fields.skip_number();
      return 0;
    case 'l':
      fields.skip_number(sizeof(std::int32_t));
      return 0;
    case 's':
      fields.skip_number(sizeof(std::int16_t));
      return 0;
    case 'h':
      fields.skip_string();
      return 0;
    default:
      fields.fail("an operator, a variable or a number is missing");
  }
}

}  // namespace

// The expression is in prefix form, so counts of the operands still due find its end without recursion.
Index read_nl_expression(NlFields& fields, const NlHeader& header) {
  std::vector<Index> due;  // For each operator above the next node.
  Index depth = 0;
  do {
    if (!due.empty()) --due.back();
    if (const Index operands = read_node(fields, header); operands > 0) due.push_back(operands);
    depth = std::max<Index>(depth, std::ssize(due));
    if (depth > deepest_nl_expression) {
      throw UserError(
          fmt::format("{}: an expression is deeper than the limit of {} levels; write a long chain of additions as "
                      "one sum, or give parts of the expression variables of their own",
                      fields.place(), deepest_nl_expression));
    }
    fields.end_line();
    while (!due.empty() && due.back() == 0) due.pop_back();
  } while (!due.empty());
  return depth;
}

}  // namespace eipa::apps
