#include "io/sif/parameters.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <cmath>

namespace eipa::sif {
namespace {

constexpr std::size_t longest_stem = 80;

/// The fields that an assignment uses, by the second letter of its code.
std::string_view fields_of(char operation) {
  if (operation == 'E') return "24";
  if (is_one_of(operation, "ASMDF")) return "234";
  return is_one_of(operation, "+-*/(") ? "235" : "23";
}

using Function = double (*)(double);

Function find_function(std::string_view name) {
  if (name == "ABS") return [](double x) { return std::abs(x); };
  if (name == "SQRT") return [](double x) { return std::sqrt(x); };
  if (name == "EXP") return [](double x) { return std::exp(x); };
  if (name == "LOG") return [](double x) { return std::log(x); };
  if (name == "LOG10") return [](double x) { return std::log10(x); };
  if (name == "SIN") return [](double x) { return std::sin(x); };
  if (name == "COS") return [](double x) { return std::cos(x); };
  if (name == "TAN") return [](double x) { return std::tan(x); };
  if (name == "ARCSIN") return [](double x) { return std::asin(x); };
  if (name == "ARCCOS") return [](double x) { return std::acos(x); };
  if (name == "ARCTAN") return [](double x) { return std::atan(x); };
  if (name == "HYPSIN") return [](double x) { return std::sinh(x); };
  if (name == "HYPCOS") return [](double x) { return std::cosh(x); };
  if (name == "HYPTAN") return [](double x) { return std::tanh(x); };
  return nullptr;
}

}  // namespace

bool Parameters::is_assignment(std::string_view code) {
  if (code.size() != 2) return false;
  if (code[0] == 'I') return is_one_of(code[1], "ERASMD=+-*/");
  return is_one_of(code[0], "RA") && is_one_of(code[1], "EIASMDF=+-*/(");
}

NamePattern Parameters::parse_name(const Card& card, std::size_t field, bool indexed) {
  const std::string_view text = card.field[field];
  NamePattern name{.stem = text};
  const std::size_t open = indexed ? text.find('(') : std::string_view::npos;
  if (open == std::string_view::npos) return name;
  const std::size_t close = text.find(')', open);
  if (close == std::string_view::npos) cards_.fail(card, fmt::format("expected ')' in the name '{}'", text));
  if (open > longest_stem) cards_.fail(card, fmt::format("a name exceeds the limit of {} letters", longest_stem));
  name.stem = text.substr(0, open);
  // CUTEst ends a name at its bracket: U(I)SQ is U(I). After a blank, though, comes a piece of the next field.
  if (const std::string_view tail = text.substr(close + 1); tail.starts_with(' ')) {
    cards_.notice_stray_text(card, trim(tail));
  } else if (!tail.empty()) {
    cards_.diagnostics().notice(
        "name tail", card.line,
        fmt::format("{} is read as {}, as in CUTEst", quote(text), quote(text.substr(0, close + 1))));
  }
  for (std::size_t from = open + 1; from < close;) {
    const std::size_t to = std::min(text.find(',', from), close);
    if (const std::string_view index = trim(text.substr(from, to - from)); !index.empty()) {
      if (name.index_count == name.indices.size()) {
        cards_.fail(card, fmt::format("'{}' exceeds the limit of {} indices", text, name.indices.size()));
      }
      name.indices[name.index_count++] = parse_integer(card, index);
    }
    from = to + 1;
  }
  return name;
}

NamePattern Parameters::parse_real(const Card& card, std::size_t field, bool indexed) {
  if (card.field[field].empty()) cards_.fail(card, fmt::format("expected a real parameter's name in field {}", field));
  NamePattern name = parse_name(card, field, indexed);
  if (name.index_count == 0) name.parameter = add_real(name.stem);
  return name;
}

Id Parameters::parse_integer(const Card& card, std::string_view name) {
  if (name.empty()) cards_.fail(card, "expected an integer parameter's name, found a blank field");
  const Id id = integer_names_.add(name);
  if (id == integers_.size()) integers_.emplace_back();
  return id;
}

Id Parameters::add_real(std::string_view name) {
  const Id id = real_names_.add(name);
  if (id == reals_.size()) reals_.emplace_back();
  return id;
}

std::string_view Parameters::expand(const Card& card, const NamePattern& name) {
  if (name.index_count == 0) return name.stem;
  char* end = std::copy(name.stem.begin(), name.stem.end(), expanded_.data());
  for (std::size_t k = 0; k < name.index_count; ++k) {
    if (k > 0) *end++ = ',';
    end = std::to_chars(end, end + 12, static_cast<std::int32_t>(integer(card, name.indices[k]))).ptr;
  }
  return {expanded_.data(), end};
}

std::int64_t Parameters::integer(const Card& card, Id id) const {
  if (!integers_[id]) cards_.fail(card, fmt::format("the integer parameter '{}' has no value", integer_names_[id]));
  return *integers_[id];
}

double Parameters::real(const Card& card, const NamePattern& name) {
  const Id id = name.parameter != no_id ? name.parameter : real_names_.find(expand(card, name));
  if (id == no_id || !reals_[id]) {
    cards_.fail(card, fmt::format("the real parameter '{}' has no value", expand(card, name)));
  }
  return *reals_[id];
}

Assignment Parameters::parse_assignment(const Card& card) {
  Assignment assignment;
  assignment.integer = card.code[0] == 'I';
  const char operation = assignment.operation = card.code[1];
  const auto operand = [&](std::size_t field, bool is_integer) {
    if (is_integer) return NamePattern{.stem = card.field[field], .parameter = parse_integer(card, card.field[field])};
    return parse_real(card, field, card.code[0] == 'A');
  };
  assignment.target = operand(2, assignment.integer);
  cards_.notice_unused(card, fields_of(operation));
  if (is_one_of(operation, "F(")) {
    assignment.function = find_function(card.field[3]);
    if (assignment.function == nullptr) {
      cards_.fail(card, fmt::format("expected ABS, SQRT, EXP, LOG, LOG10, SIN, COS, TAN, ARCSIN, ARCCOS, ARCTAN, "
                                    "HYPSIN, HYPCOS or HYPTAN, found '{}'",
                                    card.field[3]));
    }
  } else if (operation != 'E') {
    assignment.left = operand(3, operation == 'I' || (assignment.integer && operation != 'R'));
  }
  if (is_one_of(operation, "+-*/(")) assignment.right = operand(5, assignment.integer);
  if (is_one_of(operation, "EASMDF")) assignment.number = cards_.number(card, 4);
  if (assignment.integer && assignment.number != std::trunc(assignment.number)) {
    assignment.number = std::trunc(assignment.number);
    cards_.diagnostics().notice("fraction", card.line,
                                fmt::format("{} is cut to the integer {}", quote(card.field[4]), assignment.number));
  }
  if (card.settable) apply_option(card, assignment);
  return assignment;
}

void Parameters::apply_option(const Card& card, Assignment& assignment) {
  const auto option = options_.parameters.find(std::string(card.field[2]));
  if (option == options_.parameters.end()) return;
  const std::string_view text = trim(option->second);
  // Fortran's reading of "1 0" and "10-2" would hide a slip on the command line.
  const std::size_t sign = text.find_first_of("+-", 1);
  const bool is_plain =
      text.find(' ') == std::string_view::npos && (sign == std::string_view::npos || is_one_of(text[sign - 1], "EeDd"));
  const std::optional<double> value = is_plain ? parse_number(text) : std::nullopt;
  if (!value || (assignment.integer && *value != std::trunc(*value))) {
    cards_.diagnostics().fail(card.line, fmt::format("the parameter {} expects {}, not '{}'", option->first,
                                                     assignment.integer ? "an integer" : "a finite number", text));
  }
  assignment.operation = 'E';
  assignment.number = *value;
}

// Integers have 32 bits, so a double holds every result that is in range exactly, and shows those that are not.
double Parameters::compute(const Card& card, const Assignment& assignment) {
  const auto value = [&](const NamePattern& name, bool is_integer) {
    return is_integer ? static_cast<double>(integer(card, name.parameter)) : real(card, name);
  };
  const auto left = [&] { return value(assignment.left, assignment.integer); };
  const auto right = [&] { return value(assignment.right, assignment.integer); };
  switch (assignment.operation) {
    case 'E':
      return assignment.number;
    case 'I':
      return value(assignment.left, true);
    case 'R':
      return value(assignment.left, false);
    case 'A':
      return assignment.number + left();
    case 'S':
      return assignment.number - left();
    case 'M':
      return assignment.number * left();
    case 'D':
      return assignment.number / left();
    case 'F':
      return assignment.function(assignment.number);
    case '(':
      return assignment.function(right());
    case '+':
      return left() + right();
    case '-':
      return left() - right();
    case '*':
      return left() * right();
    case '/':
      return left() / right();
    default:
      return left();
  }
}

void Parameters::assign(const Card& card, const Assignment& assignment) {
  double value = compute(card, assignment);
  const NamePattern& target = assignment.target;
  if (assignment.integer) {
    if (!std::isfinite(value)) {
      const std::string_view cause = assignment.operation == 'R' ? "a value that is not finite" : "a division by zero";
      cards_.fail(card, fmt::format("the integer parameter '{}' comes from {}", target.stem, cause));
    }
    if (std::abs(value) >= static_cast<double>(limits::integer + 1)) {
      cards_.fail(card, fmt::format("the parameter '{}' would be {}, which exceeds the limit of {} on integers",
                                    target.stem, value, limits::integer));
    }
    integers_[target.parameter] = static_cast<std::int64_t>(value);
  } else {
    const Id id = target.parameter != no_id ? target.parameter : add_real(expand(card, target));
    reals_[id] = value;
  }
  if (card.settable) record_settable(card, assignment.integer, assignment.integer ? std::trunc(value) : value);
}

void Parameters::record_settable(const Card& card, bool is_integer, double value) {
  const Id id = settable_names_.add(card.field[2]);
  if (id == settable_.size()) settable_.emplace_back();
  settable_[id] = {std::string(card.field[2]), value, is_integer};
}

}  // namespace eipa::sif
