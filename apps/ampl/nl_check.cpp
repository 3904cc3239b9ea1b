#include "ampl/nl_check.hpp"

#include <fcntl.h>
#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <cerrno>
#include <cstdint>
#include <initializer_list>
#include <limits>
#include <numeric>
#include <system_error>

#include "ampl/nl_fields.hpp"
#include "batch/descriptor.hpp"
#include "common/user_error.hpp"

// A .nl file is ten lines of counts, then segments in any order, each opened by a letter.

namespace eipa::apps {
namespace {

constexpr Index largest_count = std::numeric_limits<std::int32_t>::max();

struct Header {
  Index variables = 0;
  Index constraints = 0;
  Index objectives = 0;
  Index logical_constraints = 0;
  Index complementarities = 0;
  Index functions = 0;
  Index integers = 0;
  Index jacobian_entries = 0;
  Index gradient_entries = 0;
  Index defined_variables = 0;
};

/// Reads what follows the file's first letter.
Header read_header(NlFields& fields, bool binary) {
  const auto count = [&](std::string_view what, Index most = largest_count) { return fields.integer(what, 0, most); };
  const auto optional_count = [&] {
    return std::clamp<Index>(fields.optional_integer().value_or(0), 0, largest_count);
  };
  Header header;
  fields.end_line();

  header.variables = count("number of variables");
  header.constraints = count("number of constraints");
  header.objectives = count("number of objectives");
  optional_count();  // Ranges.
  optional_count();  // Equalities.
  header.logical_constraints = optional_count();
  fields.end_line();

  count("number of nonlinear constraints", header.constraints);
  count("number of nonlinear objectives", header.objectives);
  header.complementarities = optional_count();   // Linear ones,
  header.complementarities += optional_count();  // and nonlinear ones.
  fields.end_line();
  fields.end_line();  // Network constraints, which are ordinary ones to us.

  count("number of nonlinear variables in constraints", header.variables);
  count("number of nonlinear variables in objectives", header.variables);
  fields.end_line();

  count("number of network variables", header.variables);
  header.functions = count("number of imported functions");
  const Index byte_order = optional_count();
  fields.end_line();

  for (int kind = 0; kind < 5; ++kind) header.integers += optional_count();
  fields.end_line();

  header.jacobian_entries = count("number of Jacobian entries");
  header.gradient_entries = count("number of gradient entries");
  fields.end_line();
  fields.end_line();  // The lengths of names.

  for (int kind = 0; kind < 5; ++kind) header.defined_variables += count("number of defined variables");
  fields.end_line();

  constexpr Index other_byte_order = std::endian::native == std::endian::little ? 2 : 1;
  if (binary) fields.switch_to_binary(byte_order == other_byte_order);
  return header;
}

/// Reads an operator, and returns how many operands follow it.
Index read_operator(NlFields& fields) {
  const Index code = fields.index("operator", largest_count);
  const auto among = [code](std::initializer_list<Index> codes) { return std::ranges::count(codes, code) > 0; };
  const auto within = [code](Index first, Index last) { return first <= code && code <= last; };
  const auto read_length = [&] {
    fields.end_line();
    return fields.integer("number of operands", 1, largest_count);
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

/// Which of a kind of numbered segment have come.
using Seen = std::vector<bool>;

class Segments {
 public:
  Segments(NlFields& fields, const Header& header)
      : fields_(fields),
        header_(header),
        constraints_(header.constraints),
        objectives_(header.objectives),
        defined_variables_(header.defined_variables),
        functions_(header.functions),
        jacobian_rows_(header.constraints),
        gradients_(header.objectives),
        column_lengths_(header.variables) {}

  void read_one() {
    const char letter = fields_.letter();
    switch (letter) {
      case 'C':
        claim("constraint", constraints_);
        fields_.end_line();
        return read_expression();
      case 'O':
        claim("objective", objectives_);
        fields_.index("objective's sense", 2);
        fields_.end_line();
        return read_expression();
      case 'V':
        return read_defined_variable();
      case 'F':
        return read_function();
      case 'S':
        return read_suffix();
      case 'x':
        return read_values("variable", header_.variables);
      case 'd':
        return read_values("constraint", header_.constraints);
      case 'b':
        has_variable_bounds_ = true;
        return read_bounds(header_.variables);
      case 'r':
        has_constraint_bounds_ = true;
        return read_bounds(header_.constraints);
      case 'k':
      case 'K':
        return read_column_ends(letter == 'k');
      case 'J':
        return read_jacobian_row();
      case 'G':
        claim("objective", gradients_);
        gradient_entries_ += read_entries("variable", header_.variables, read_length(header_.variables));
        return;
      default:
        fields_.fail("no segment begins here");
    }
  }

  /// What the header promises and the segments so far do not give, or nothing.
  [[nodiscard]] std::string shortfall() const {
    const auto differs = [](std::string_view what, Index found, Index promised) {
      return found == promised ? "" : fmt::format("it has {} {}, and its header says {}", found, what, promised);
    };
    const auto lacks = [&](std::string_view what, const Seen& seen) {
      return differs(what, std::count(seen.begin(), seen.end(), true), std::ssize(seen));
    };
    std::vector<Index> ends(column_lengths_.size());
    std::partial_sum(column_lengths_.begin(), column_lengths_.end(), ends.begin());
    const bool columns_agree = std::equal(column_ends_.begin(), column_ends_.end(), ends.begin());

    for (const std::string& fault : std::initializer_list<std::string>{
             lacks("imported functions", functions_), lacks("defined variables", defined_variables_),
             lacks("constraints", constraints_), lacks("objectives", objectives_),
             has_constraint_bounds_ || header_.constraints == 0 ? "" : "the constraints' bounds are missing",
             has_variable_bounds_ ? "" : "the variables' bounds are missing",
             differs("Jacobian entries", ends.back(), header_.jacobian_entries),
             differs("gradient entries", gradient_entries_, header_.gradient_entries),
             columns_agree ? "" : "the Jacobian's column counts disagree with its entries"}) {
      if (!fault.empty()) return fault;
    }
    return "";
  }

  [[nodiscard]] bool has_ordered_sets() const { return has_ordered_sets_; }

 private:
  /// Reads the number of a segment that may come only once. The numbers of its kind start at `first`.
  void claim(std::string_view what, Seen& seen, Index first = 0) {
    const Index number = fields_.integer(what, first, first + std::ssize(seen) - 1);
    if (seen[number - first]) fields_.fail(fmt::format("{} {} is given twice", what, number));
    seen[number - first] = true;
  }

  Index read_length(Index most) {
    const Index length = fields_.integer("number of entries", 0, most);
    fields_.end_line();
    return length;
  }

  /// Reads `length` pairs of an index and a number, and returns `length`.
  Index read_entries(std::string_view what, Index count, Index length, std::size_t number_size = sizeof(double)) {
    for (Index k = 0; k < length; ++k) {
      fields_.index(what, count);
      fields_.skip_number(number_size);
      fields_.end_line();
    }
    return length;
  }

  void read_values(std::string_view what, Index count) { read_entries(what, count, read_length(count)); }

  /// The expression is in prefix form, so a count of the operands still due finds its end without recursion.
  void read_expression() {
    for (Index due = 1; due > 0; --due) {
      due += read_node();
      fields_.end_line();
    }
  }

  /// Returns the node's number of operands.
  Index read_node() {
    switch (fields_.letter()) {
      case 'o':
        return read_operator(fields_);
      case 'f':
        fields_.index("imported function", header_.functions);
        return fields_.integer("number of arguments", 0, largest_count);
      case 'v':
        fields_.index("variable", header_.variables + header_.defined_variables);
        return 0;
      case 'n':
        fields_.skip_number();
        return 0;
      case 'l':
        fields_.skip_number(sizeof(std::int32_t));
        return 0;
      case 's':
        fields_.skip_number(sizeof(std::int16_t));
        return 0;
      case 'h':
        fields_.skip_string();
        return 0;
      default:
        fields_.fail("an operator, a variable or a number is missing");
    }
  }

  void read_defined_variable() {
    claim("defined variable", defined_variables_, header_.variables);
    const Index linear_terms = fields_.integer("number of linear terms", 0, largest_count);
    fields_.integer("place of use", 0, largest_count);
    fields_.end_line();
    read_entries("variable", header_.variables + header_.defined_variables, linear_terms);
    read_expression();
  }

  void read_function() {
    claim("imported function", functions_);
    fields_.index("function's kind", 2);
    fields_.integer("number of arguments", -largest_count, largest_count);
    if (fields_.name().empty()) fields_.fail("the function has no name");
    fields_.end_line();
  }

  void read_suffix() {
    // The two low bits say what the values belong to, and the third whether they are real.
    const Index kind = fields_.index("suffix's kind", 8);
    const Index owners[] = {header_.variables, header_.constraints, header_.objectives, 1};
    const Index count = owners[kind % 4];
    const Index length = fields_.integer("number of entries", 0, count);
    if (fields_.name() == "sosno") has_ordered_sets_ = true;
    fields_.end_line();
    read_entries("suffix's index", count, length, kind >= 4 ? sizeof(double) : sizeof(std::int32_t));
  }

  void read_bounds(Index count) {
    fields_.end_line();
    for (Index k = 0; k < count; ++k) {
      // The kinds: both sides, upper, lower, neither, equal sides.
      constexpr int numbers_of_kind[] = {2, 1, 1, 0, 1};
      const int kind = fields_.letter() - '0';
      if (kind < 0 || kind >= std::ssize(numbers_of_kind)) fields_.fail("a bound is missing or of no known kind");
      for (int number = 0; number < numbers_of_kind[kind]; ++number) fields_.skip_number();
      fields_.end_line();
    }
  }

  /// Every column of the Jacobian but the last has an entry here.
  void read_column_ends(bool cumulative) {
    column_ends_.resize(fields_.integer("number of column counts", header_.variables - 1, header_.variables - 1));
    fields_.end_line();
    for (Index& end : column_ends_) end = read_length(header_.jacobian_entries);
    if (!cumulative) std::partial_sum(column_ends_.begin(), column_ends_.end(), column_ends_.begin());
  }

  void read_jacobian_row() {
    claim("constraint", jacobian_rows_);
    for (Index due = read_length(header_.variables); due > 0; --due) {
      ++column_lengths_[fields_.index("variable", header_.variables)];
      fields_.skip_number();
      fields_.end_line();
    }
  }

  NlFields& fields_;
  const Header& header_;
  Seen constraints_;
  Seen objectives_;
  Seen defined_variables_;
  Seen functions_;
  Seen jacobian_rows_;
  Seen gradients_;
  std::vector<Index> column_lengths_;  ///< As the rows give them.
  std::vector<Index> column_ends_;     ///< As the file states them.
  Index gradient_entries_ = 0;
  bool has_variable_bounds_ = false;
  bool has_constraint_bounds_ = false;
  bool has_ordered_sets_ = false;
};

std::string read_bytes(const std::filesystem::path& file) {
  const Descriptor descriptor(open(file.c_str(), O_RDONLY | O_CLOEXEC));
  std::string bytes;
  if (descriptor.is_open() && descriptor.read_into(bytes)) return bytes;
  throw UserError(fmt::format("cannot read {}: {}", file.string(), std::generic_category().message(errno)));
}

std::vector<std::string> notices_for(const Header& header, const Segments& segments) {
  std::vector<std::string> notices;
  if (header.integers > 0) {
    notices.push_back(fmt::format("integer and binary variables ({}) are treated as continuous", header.integers));
  }
  if (segments.has_ordered_sets()) notices.emplace_back("special ordered sets are left out");
  if (header.objectives > 1) notices.push_back(fmt::format("of {} objectives, the first is used", header.objectives));
  return notices;
}

}  // namespace

std::vector<std::string> check_nl_file(const std::filesystem::path& file) {
  const auto refusal = [&](std::string_view cause) { return UserError(fmt::format("{}: {}", file.string(), cause)); };
  const std::string bytes = read_bytes(file);
  NlFields fields(file.string(), bytes);
  const char form = fields.letter();
  if (form != 'g' && form != 'b') throw refusal("this is no .nl file, which begins with g (text) or b (binary)");

  const Header header = read_header(fields, form == 'b');
  if (header.complementarities > 0) {
    throw refusal(
        fmt::format("eipa cannot solve complementarity constraints, and the file has {}; write each as "
                    "two inequalities and a bound on their product",
                    header.complementarities));
  }
  if (header.logical_constraints > 0) {
    throw refusal(
        fmt::format("eipa cannot solve logical constraints, and the file has {}", header.logical_constraints));
  }
  if (header.variables == 0) throw refusal("the problem has no variables");
  // Each of these takes at least a byte, so a wrong count cannot make us allocate much.
  if (header.variables + header.constraints + header.objectives + header.functions + header.defined_variables >
      fields.size()) {
    throw refusal("the file is truncated or corrupt: it is too short for the counts in its header");
  }

  Segments segments(fields, header);
  while (!fields.at_end()) segments.read_one();
  if (const std::string fault = segments.shortfall(); !fault.empty()) {
    throw refusal("the file is truncated or corrupt: " + fault);
  }
  return notices_for(header, segments);
}

}  // namespace eipa::apps
