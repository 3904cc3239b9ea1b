#include "io/nl/segments.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cstdint>
#include <initializer_list>
#include <numeric>
#include <set>
#include <utility>

#include "base/decode.hpp"
#include "base/wording.hpp"
#include "eipa/read.hpp"
#include "io/nl/expression.hpp"
#include "io/nl/fields.hpp"
#include "io/nl/suffixes.hpp"

// A .nl file is ten lines of counts, then segments in any order, each opened by a letter.

namespace eipa::nl {
namespace {

/// Which of a kind of numbered segment have come.
using Seen = std::vector<bool>;

/// What a suffix's values belong to, in the format's order.
enum class Owner { variables, constraints, objectives, problem };

class Segments {
 public:
  Segments(Fields& fields, Contents& contents, const FunctionLoader& load)
      : fields_(fields), contents_(contents), expressions_(fields, header_, *contents.formulas, load) {
    const std::vector<double> by_variable(header_.variables);
    const std::vector<double> by_row(header_.constraints);
    contents.data.start = by_variable;
    contents.duals = {by_row, by_variable, by_variable};
    contents.scales = {0, by_variable, by_row};
  }

  void read_one() {
    const char letter = fields_.letter();
    switch (letter) {
      case 'C': {
        const Index row = claim("constraint", constraints_);
        fields_.end_line();
        rows_[row] += expressions_.read();
        return;
      }
      case 'O':
        return read_objective();
      case 'V':
        return read_defined_variable();
      case 'F':
        return read_function();
      case 'S':
        return read_suffix();
      case 'x':
        return read_values("variable", contents_.data.start, read_length(header_.variables));
      case 'd': {
        const Index length = read_length(header_.constraints);
        contents_.has_multipliers |= length > 0;
        return read_values("constraint", contents_.duals.y, length);
      }
      case 'b':
        claim_once("variables' bounds", has_variable_bounds_);
        return read_bounds(header_.variables, contents_.data.variable_bounds);
      case 'r':
        claim_once("constraints' bounds", has_constraint_bounds_);
        return read_bounds(header_.constraints, contents_.data.constraint_bounds);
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

  void finish() {
    contents_.formulas->set_functions(rows_, header_.objectives > 0 ? std::optional(objective_) : std::nullopt);
    // As in Ipopt.
    for (std::vector<double>* factors : {&contents_.scales.variables, &contents_.scales.constraints}) {
      for (double& factor : *factors) factor = factor < 0 ? 1 : factor;
    }
    std::vector<std::string>& notices = contents_.notices = fields_.notices();
    if (header_.objectives > 1) {
      notices.push_back(fmt::format("of {} objectives, the first is used", header_.objectives));
    }
    for (const std::string& suffix : ignored_suffixes_)
      notices.push_back(fmt::format("the suffix {} is ignored", suffix));
  }

 private:
  /// Reads the number of a segment that may come only once. The numbers of its kind start at `first`.
  Index claim(std::string_view what, Seen& seen, Index first = 0) {
    const Index number = fields_.integer(what, first, first + std::ssize(seen) - 1);
    if (seen[number - first]) fields_.fail(fmt::format("{} {} is given twice", what, number));
    seen[number - first] = true;
    return number;
  }

  void claim_once(std::string_view what, bool& seen) {
    if (std::exchange(seen, true)) fields_.fail(fmt::format("the {} are given twice", what));
  }

  Index read_length(Index most) {
    const Index length = fields_.integer("number of entries", 0, most);
    fields_.end_line();
    return length;
  }

  /// Reads `length` pairs of an index and a number.
  void read_values(std::string_view what, Out values, Index length, std::size_t number_size = sizeof(double)) {
    for (; length > 0; --length) {
      const Index index = fields_.index(what, std::ssize(values));
      values[index] = fields_.number(number_size);
      fields_.end_line();
    }
  }

  /// Reads the rest of a line that has named a variable.
  Expression read_term(const Expression& variable) {
    const double coefficient = fields_.number();
    fields_.end_line();
    return variable * coefficient;
  }

  void read_objective() {
    const Index number = claim("objective", objectives_);
    const Sense sense = fields_.index("objective's sense", 2) == 0 ? Sense::minimize : Sense::maximize;
    fields_.end_line();
    const Expression formula = expressions_.read();
    if (number > 0) return;
    contents_.data.sense = sense;
    objective_ += formula;
  }

  void read_defined_variable() {
    const Index number = claim("defined variable", defined_variables_, header_.variables);
    Index linear_terms = fields_.integer("number of linear terms", 0, largest_count);
    fields_.integer("place of use", 0, largest_count);
    fields_.end_line();
    Expression sum = 0;
    for (; linear_terms > 0; --linear_terms) sum += read_term(expressions_.read_variable());
    expressions_.define(number, sum + expressions_.read());
  }

  void read_function() {
    const Index number = claim("imported function", functions_);
    fields_.index("function's kind", 2);
    fields_.integer("number of arguments", -largest_count, largest_count);
    expressions_.name_function(number, fields_.name());
    fields_.end_line();
  }

  void read_suffix() {
    // The two low bits say what the values belong to, and the third whether they are real.
    const Index kind = fields_.index("suffix's kind", 8);
    const Index owners[] = {header_.variables, header_.constraints, header_.objectives, 1};
    std::vector<double> values(owners[kind % 4]);
    const Index length = fields_.integer("number of entries", 0, std::ssize(values));
    const std::string_view name = fields_.name();
    fields_.end_line();
    read_values("suffix's index", values, length, kind >= 4 ? sizeof(double) : sizeof(std::int32_t));
    if (length > 0) take_suffix(name, static_cast<Owner>(kind % 4), std::move(values));
  }

  void take_suffix(std::string_view name, Owner owner, std::vector<double> values) {
    if (name == suffix::scaling_factor && owner == Owner::objectives) {
      contents_.has_scales = true;
      contents_.scales.objective = values.front();
    } else if (name == suffix::scaling_factor && owner != Owner::problem) {
      contents_.has_scales = true;
      (owner == Owner::variables ? contents_.scales.variables : contents_.scales.constraints) = std::move(values);
    } else if ((name == suffix::lower_in || name == suffix::upper_in) && owner == Owner::variables) {
      contents_.has_multipliers = true;
      (name == suffix::lower_in ? contents_.duals.zl : contents_.duals.zu) = std::move(values);
    } else if (name == "sosno" || name == "sos") {  // The second is AMPL's own, for piecewise-linear terms.
      contents_.has_ordered_sets = true;
    } else {
      ignored_suffixes_.insert(one_line(std::string(name)));
    }
  }

  void read_bounds(Index count, std::vector<Bounds>& ranges) {
    enum Kind { both_sides, upper_side, lower_side, no_side, equal_sides };
    fields_.end_line();
    ranges.resize(count);
    for (Bounds& range : ranges) {
      const int kind = fields_.letter() - '0';
      if (kind < both_sides || kind > equal_sides) fields_.fail("a bound is missing or of no known kind");
      if (kind == both_sides || kind == lower_side) range.lower = fields_.number();
      if (kind == both_sides || kind == upper_side) range.upper = fields_.number();
      if (kind == equal_sides) range.lower = range.upper = fields_.number();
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
    Expression& row = rows_[claim("constraint", jacobian_rows_)];
    for (Index due = read_length(header_.variables); due > 0; --due) {
      const Index variable = fields_.index("variable", header_.variables);
      ++column_lengths_[variable];
      row += read_term(contents_.formulas->variable(variable));
    }
  }

  void read_gradient() {
    const Index number = claim("objective", gradients_);
    for (Index due = read_length(header_.variables); due > 0; --due, ++gradient_entries_) {
      const Index variable = fields_.index("variable", header_.variables);
      if (std::exchange(last_gradient_[variable], number) == number)
        fields_.fail(fmt::format("the gradient has variable {} twice", variable));
      const Expression term = read_term(contents_.formulas->variable(variable));
      if (number == 0) objective_ += term;
    }
  }

  Fields& fields_;
  Contents& contents_;
  const Header& header_ = contents_.header;
  ExpressionReader expressions_;
  std::vector<Expression> rows_ = std::vector<Expression>(header_.constraints);
  Expression objective_;
  Seen constraints_ = Seen(header_.constraints);
  Seen objectives_ = Seen(header_.objectives);
  Seen defined_variables_ = Seen(header_.defined_variables);
  Seen functions_ = Seen(header_.functions);
  Seen jacobian_rows_ = Seen(header_.constraints);
  Seen gradients_ = Seen(header_.objectives);
  std::vector<Index> column_lengths_ = std::vector<Index>(header_.variables);  ///< As the rows give them.
  std::vector<Index> column_ends_;                                             ///< As the file states them.
  std::vector<Index> last_gradient_ = std::vector<Index>(header_.variables, -1);
  Index gradient_entries_ = 0;
  bool has_variable_bounds_ = false;
  bool has_constraint_bounds_ = false;
  std::set<std::string> ignored_suffixes_;
};

/// Only an editor's encodings are decoded: binary files and string constants count their bytes.
bool is_plain(std::string_view bytes) {
  return bytes.size() < 2 || ((bytes[0] == 'g' || bytes[0] == 'b') && bytes[1] != '\0');
}

}  // namespace

Contents parse(std::string bytes, const std::string& name_for_messages, const FunctionLoader& load) {
  const auto refusal = [&](std::string_view cause) {
    return ReadError(fmt::format("{}: {}", name_for_messages, cause));
  };
  if (!is_plain(bytes)) bytes = text::decode(std::move(bytes));
  Fields fields(name_for_messages, bytes);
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

  Contents contents{header, std::make_unique<modelling::Import>(header.variables)};
  Segments segments(fields, contents, load);
  while (!fields.at_end()) segments.read_one();
  if (const std::string fault = segments.shortfall(); !fault.empty()) {
    throw refusal("the file is truncated or corrupt: " + fault);
  }
  segments.finish();
  return contents;
}

}  // namespace eipa::nl
