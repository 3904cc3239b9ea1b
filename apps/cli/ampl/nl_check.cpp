#include "cli/ampl/nl_check.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cstdint>
#include <initializer_list>
#include <numeric>
#include <set>
#include <utility>

#include "base/decode.hpp"
#include "cli/ampl/nl_expression.hpp"
#include "cli/ampl/nl_fields.hpp"
#include "cli/ampl/nl_suffixes.hpp"
#include "cli/user_error.hpp"
#include "cli/wording.hpp"

// A .nl file is ten lines of counts, then segments in any order, each opened by a letter.

namespace eipa::apps {
namespace {

/// Which of a kind of numbered segment have come.
using Seen = std::vector<bool>;

/// What a suffix's values belong to, in the format's order.
enum class Owner { variables, constraints, objectives, problem };

class Segments {
 public:
  Segments(NlFields& fields, const NlHeader& header)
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
        read_values("variable", header_.variables);
        return;
      case 'd':
        if (read_values("constraint", header_.constraints) > 0) has_multipliers_ = true;
        return;
      case 'b':
        claim_once("variables' bounds", has_variable_bounds_);
        return read_bounds(header_.variables);
      case 'r':
        claim_once("constraints' bounds", has_constraint_bounds_);
        return read_bounds(header_.constraints);
      case 'k':
      case 'K':
        return read_column_ends(letter == 'k');
      case 'J':
        return read_jacobian_row();
      case 'G':
        return read_gradient();
      default:
        fields_.fail("no segment begins here");
    }
  }

  /// What the header promises and the segments so far do not give, or nothing.
  [[nodiscard]] std::string shortfall() const {
    const auto differs = [](std::string_view what, Index found, Index promised) {
      return found == promised ? "" : fmt::format("it has {}, and its header says {}", counted(found, what), promised);
    };
    const auto lacks = [&](std::string_view what, const Seen& seen) {
      return differs(what, std::count(seen.begin(), seen.end(), true), std::ssize(seen));
    };
    std::vector<Index> ends(column_lengths_.size());
    std::partial_sum(column_lengths_.begin(), column_lengths_.end(), ends.begin());
    const bool columns_agree = std::equal(column_ends_.begin(), column_ends_.end(), ends.begin());

    for (const std::string& fault : std::initializer_list<std::string>{
             lacks("imported function", functions_), lacks("defined variable", defined_variables_),
             lacks("constraint", constraints_), lacks("objective", objectives_),
             has_constraint_bounds_ || header_.constraints == 0 ? "" : "the constraints' bounds are missing",
             has_variable_bounds_ ? "" : "the variables' bounds are missing",
             differs("Jacobian nonzero", ends.back(), header_.jacobian_entries),
             differs("gradient nonzero", gradient_entries_, header_.gradient_entries),
             columns_agree ? "" : "the Jacobian's column counts disagree with its entries"}) {
      if (!fault.empty()) return fault;
    }
    return "";
  }

  [[nodiscard]] NlOutline outline() const {
    std::vector<std::string> notices = fields_.notices();
    if (header_.objectives > 1) {
      notices.push_back(fmt::format("of {} objectives, the first is used", header_.objectives));
    }
    for (const std::string& suffix : ignored_suffixes_)
      notices.push_back(fmt::format("the suffix {} is ignored", suffix));
    return {header_, depth_, has_multipliers_, has_scales_, has_ordered_sets_, std::move(notices)};
  }

 private:
  /// Reads the number of a segment that may come only once. The numbers of its kind start at `first`.
  void claim(std::string_view what, Seen& seen, Index first = 0) {
    const Index number = fields_.integer(what, first, first + std::ssize(seen) - 1);
    if (seen[number - first]) fields_.fail(fmt::format("{} {} is given twice", what, number));
    seen[number - first] = true;
  }

  void claim_once(std::string_view what, bool& seen) {
    if (std::exchange(seen, true)) fields_.fail(fmt::format("the {} are given twice", what));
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

  Index read_values(std::string_view what, Index count) { return read_entries(what, count, read_length(count)); }

  void read_expression() { depth_ = std::max(depth_, read_nl_expression(fields_, header_)); }

  void read_defined_variable() {
    claim("defined variable", defined_variables_, header_.variables);
    const Index linear_terms = fields_.integer("number of linear terms", 0, largest_nl_count);
    fields_.integer("place of use", 0, largest_nl_count);
    fields_.end_line();
    read_entries("variable", header_.variables + header_.defined_variables, linear_terms);
    read_expression();
  }

  void read_function() {
    claim("imported function", functions_);
    fields_.index("function's kind", 2);
    fields_.integer("number of arguments", -largest_nl_count, largest_nl_count);
    fields_.name();
    fields_.end_line();
  }

  void read_suffix() {
    // The two low bits say what the values belong to, and the third whether they are real.
    const Index kind = fields_.index("suffix's kind", 8);
    const Index owners[] = {header_.variables, header_.constraints, header_.objectives, 1};
    const Index count = owners[kind % 4];
    const Index length = fields_.integer("number of entries", 0, count);
    const std::string_view name = fields_.name();
    if (length > 0) note_suffix(name, static_cast<Owner>(kind % 4));
    fields_.end_line();
    read_entries("suffix's index", count, length, kind >= 4 ? sizeof(double) : sizeof(std::int32_t));
  }

  void note_suffix(std::string_view name, Owner owner) {
    if (name == nl_suffix::scaling_factor && owner != Owner::problem) {
      has_scales_ = true;
    } else if ((name == nl_suffix::lower_in || name == nl_suffix::upper_in) && owner == Owner::variables) {
      has_multipliers_ = true;
    } else if (name == "sosno" || name == "sos") {  // The second is AMPL's own, for piecewise-linear terms.
      has_ordered_sets_ = true;
    } else {
      ignored_suffixes_.insert(one_line(std::string(name)));
    }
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

  void read_gradient() {
    claim("objective", gradients_);
    // The library would add a repeated variable's coefficients in the objective, and keep just one in the gradient.
    std::vector<Index> variables(read_length(header_.variables));
    for (Index& variable : variables) {
      variable = fields_.index("variable", header_.variables);
      fields_.skip_number();
      fields_.end_line();
    }
    std::ranges::sort(variables);
    if (const auto repeat = std::ranges::adjacent_find(variables); repeat != variables.end()) {
      throw UserError(fmt::format("{}: the file is corrupt: the gradient that ends before this has variable {} twice",
                                  fields_.place(), *repeat));
    }
    gradient_entries_ += std::ssize(variables);
  }

  NlFields& fields_;
  const NlHeader& header_;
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
  Index depth_ = 0;
  bool has_multipliers_ = false;
  bool has_scales_ = false;
  bool has_ordered_sets_ = false;
  std::set<std::string> ignored_suffixes_;
};

/// Only an editor's encodings are decoded: binary files and string constants count their bytes.
bool is_plain(std::string_view bytes) {
  return bytes.size() < 2 || ((bytes[0] == 'g' || bytes[0] == 'b') && bytes[1] != '\0');
}

}  // namespace

CheckedNl check_nl(std::string bytes, const std::string& name_for_messages) {
  const auto refusal = [&](std::string_view cause) {
    return UserError(fmt::format("{}: {}", name_for_messages, cause));
  };
  if (!is_plain(bytes)) bytes = text::decode(std::move(bytes));
  NlFields fields(name_for_messages, bytes);
  const char form = fields.letter();
  if (form != 'g' && form != 'b') throw refusal("this is no .nl file, which begins with g (text) or b (binary)");

  const NlHeader header = read_nl_header(fields, form == 'b');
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
  return {segments.outline(), fields.take_copy()};
}

}  // namespace eipa::apps
