#include "io/sif/sections.hpp"

#include <cmath>
#include <map>
#include <utility>

#include "base/range.hpp"

namespace eipa::sif {
namespace {

constexpr std::string_view default_name = "'DEFAULT'";

bool marks_integers(std::string_view name) {
  return name == "'INTEGER'" || name == "'ZERO-ONE'" || name == "INTEGER" || name == "ZERO-ONE";
}

std::optional<Section> section_of(std::string_view keyword) {
  if (keyword == "GROUPS" || keyword == "ROWS" || keyword == "CONSTRAINTS") return Section::groups;
  if (keyword == "VARIABLES" || keyword == "COLUMNS") return Section::variables;
  if (keyword == "CONSTANTS" || keyword.starts_with("RHS")) return Section::constants;
  if (keyword == "RANGES") return Section::ranges;
  if (keyword == "BOUNDS") return Section::bounds;
  if (keyword == "START POINT") return Section::start;
  if (keyword == "HESSIAN" || keyword.starts_with('Q')) return Section::quadratic;
  if (keyword == "ELEMENT TYPE") return Section::element_type;
  if (keyword == "ELEMENT USES") return Section::element_uses;
  if (keyword == "GROUP TYPE") return Section::group_type;
  if (keyword == "GROUP USES") return Section::group_uses;
  if (keyword == "OBJECT BOUND") return Section::object_bound;
  return std::nullopt;
}

/// The letter that an X or Z card has for an MPS bound: B is binary, and LI and UI are integer bounds.
char bound_action(std::string_view code) {
  if (code == "LO" || code == "LI") return 'L';
  if (code == "UP" || code == "UI") return 'U';
  if (code == "FX" || code == "FR") return code[1];
  if (code == "MI" || code == "PL" || code == "BV") return code[0];
  return '?';
}

}  // namespace

void Sections::Defaulted::set(Id id, double value) {
  if (id == no_id) {
    fallback = value;
    return;
  }
  if (id >= given.size()) given.resize(std::size_t{id} + 1);
  given[id] = value;
}

void Sections::open(const Card& indicator) {
  const std::optional<Section> section = section_of(indicator.indicator);
  if (!section) cards_.fail(indicator, fmt::format("expected ENDATA before {}", indicator.indicator));
  section_ = *section;
  keyword_ = indicator.indicator;
}

char Sections::parse_action(const Card& card) const {
  const std::string_view code = card.code;
  const bool indexed = code.starts_with('X') || code.starts_with('Z');
  const std::string_view rest = code.substr(indexed ? 1 : 0);
  const char letter = rest.empty() ? ' ' : rest.size() == 1 ? rest[0] : '?';
  const auto expect = [&](bool valid, char action, std::string_view codes) {
    if (!valid) {
      cards_.fail(card,
                  fmt::format("unknown code '{}' in {}; expected {}, a parameter or a loop", code, keyword_, codes));
    }
    return action;
  };
  switch (section_) {
    case Section::name:
      // Some files declare a name here, as TEMPORARIES would.
      return expect(code.empty() || ((code == "R" || code == "I") && card.text.size() <= 14), 0,
                    "a section's keyword in column 1");
    case Section::groups:
      if (code.size() == 2 && code[0] == 'D' && is_one_of(code[1], "NEGL")) return code[1];
      return expect(is_one_of(letter, "NEGL"), letter, "N, E, G or L, alone or after X, Z or D");
    case Section::bounds:
    case Section::object_bound: {
      const char action = indexed ? letter : bound_action(code);
      expect(is_one_of(action, "LUXRMPB"), action, "LO, UP, FX, FR, MI, PL, their X and Z forms");
      // Like a comment, OBJECT BOUND says what is known of the problem and is no part of it. So it gets no notice.
      return section_ == Section::bounds ? action : '\0';
    }
    case Section::start:
      // Some files carry a bound's code over into this section.
      if (bound_action(code) != '?' || (indexed && !is_one_of(letter, " VM"))) {
        cards_.diagnostics().notice(
            "start code", card.line,
            fmt::format("the code {} means nothing in START POINT; the card gives a start", code));
        return ' ';
      }
      return expect(is_one_of(letter, " VM"), letter, "a blank, V or M, alone or after X or Z");
    case Section::element_type:
      return expect(code == "EV" || code == "IV" || code == "EP", ' ', "EV, IV, EP");
    case Section::group_type:
      return expect(code == "GV" || code == "GP", ' ', "GV, GP");
    case Section::element_uses:
      return expect(is_one_of(letter, "TVP"), letter, "T, V or P, alone or after X or Z");
    case Section::group_uses:
      if (code.empty() && card.field[2] == default_name) return 'T';
      return expect(is_one_of(letter, "TEP"), letter, "T, E or P, alone or after X or Z");
    default:
      // Files often repeat a group's kind here, as in XE, and it means nothing.
      return expect(indexed || is_one_of(letter, " NEGL"), ' ', "a blank, X, Z");
  }
}

bool Sections::in_first_set(const Card& card) {
  if (section_ < Section::constants || section_ > Section::start) return true;
  std::optional<std::string_view>& first = first_set_[static_cast<std::size_t>(section_)];
  if (!first) first = card.field[2];
  if (*first == card.field[2]) return true;
  cards_.diagnostics().notice(
      keyword_, card.line,
      fmt::format("{} names several sets; '{}' applies and '{}' is ignored", keyword_, *first, card.field[2]));
  return false;
}

DataCard Sections::parse(const Card& card) {
  DataCard data;
  data.action = parse_action(card);
  if (section_ == Section::name) {
    cards_.diagnostics().notice("no section", card.line,
                                fmt::format("{} is in no section, and is ignored", quote(trim(card.text))));
  }
  if (data.action == 0 || !in_first_set(card)) return {};
  if (section_ == Section::element_type || section_ == Section::group_type) {
    cards_.notice_unused(card, "235");
    return data;
  }
  if (section_ == Section::variables && (card.field[3] == "'MARKER'" || card.field[2] == "'MARKER'")) {
    notice_integers(card);
    return {};
  }
  const bool indexed = card.code.starts_with('X') || card.code.starts_with('Z');
  if (section_ < Section::constants || section_ > Section::start) {
    if (card.field[2].empty()) cards_.fail(card, "expected a name in columns 5-14 (field 2)");
    data.subject = parameters_.parse_name(card, 2, indexed);
  }
  parse_items(card, indexed, data);
  if (data.item_count == 0 && section_ != Section::groups && section_ != Section::variables) {
    cards_.fail(card, "expected a name in columns 15-24 (field 3)");
  }
  return data;
}

void Sections::parse_items(const Card& card, bool indexed, DataCard& data) {
  const bool is_use = section_ == Section::element_uses || section_ == Section::group_uses;
  const bool sets_variable = is_use && data.action == 'V';
  const bool has_number = !sets_variable && !(is_use && data.action == 'T') &&
                          !(section_ == Section::bounds && is_one_of(data.action, "RMPB"));
  const bool from_parameter = has_number && card.code.starts_with('Z');
  const bool has_two_items = has_number && !from_parameter && section_ != Section::bounds;
  std::string used = "2";
  for (std::size_t field = 3; field <= (has_two_items ? 5U : 3U); field += 2) {
    const std::string_view name = card.field[field];
    const std::string_view number = card.field[field + 1];
    if (name.empty()) continue;
    used += field == 5 ? "56" : from_parameter || sets_variable ? "35" : has_number ? "34" : "3";
    if (section_ == Section::variables && marks_integers(name) && problem_.group_names.find(name) == no_id) {
      notice_integers(card);
    } else {
      DataCard::Item& item = data.items[data.item_count++];
      item.name = parameters_.parse_name(card, field, indexed);
      if (from_parameter) {
        data.parameter = parameters_.parse_real(card, 5, true);
      } else if (has_number) {
        item.number = is_use && data.action == 'E' && number.empty() ? 1 : cards_.number(card, field + 1);
      }
    }
  }
  cards_.notice_unused(card, used);
  if (sets_variable) {
    if (card.field[5].empty()) cards_.fail(card, "expected a variable's name in columns 40-49 (field 5)");
    data.variable = parameters_.parse_name(card, 5, indexed);
  }
}

double Sections::value(const Card& card, const DataCard& data, std::size_t item) {
  if (!data.parameter) return data.items[item].number;
  const double number = parameters_.real(card, *data.parameter);
  if (std::isnan(number) || (std::isinf(number) && section_ != Section::bounds && section_ != Section::ranges)) {
    cards_.fail(card, fmt::format("expected a finite number, but the parameter '{}' is {}",
                                  parameters_.expand(card, *data.parameter), number));
  }
  return number;
}

Id Sections::find(const Card& card, const NameTable& table, const NamePattern& name, std::string_view what) {
  const std::string_view expanded = parameters_.expand(card, name);
  const Id id = table.find(expanded);
  if (id == no_id) cards_.fail(card, fmt::format("expected a declared {}, found '{}'", what, expanded));
  return id;
}

Id Sections::find_or_default(const Card& card, const NameTable& table, const NamePattern& name, std::string_view what) {
  return name.stem == default_name ? no_id : find(card, table, name, what);
}

void Sections::apply(const Card& card, const DataCard& data) {
  if (data.action == 0) return;
  switch (section_) {
    case Section::groups:
      return add_group(card, data);
    case Section::variables:
      return add_variable(card, data);
    case Section::bounds:
      return set_bound(card, data);
    case Section::start:
      return set_start(card, data);
    case Section::element_type:
      return declare_type(card, problem_.element_types);
    case Section::group_type:
      return declare_type(card, problem_.group_types);
    case Section::element_uses:
      return use_element(card, data);
    case Section::group_uses:
      return use_group(card, data);
    default:
      break;
  }
  for (std::size_t k = 0; k < data.item_count; ++k) {
    const NamePattern& name = data.items[k].name;
    if (section_ == Section::quadratic) {
      const Id row = find(card, problem_.variable_names, data.subject, "variable");
      const Id column = find(card, problem_.variable_names, name, "variable");
      problem_.quadratic.push_back({row, column, value(card, data, k)});
      quadratic_lines_.push_back(card.line);
    } else {
      const Id group = find_or_default(card, problem_.group_names, name, "group");
      if (section_ == Section::ranges) notice_idle_range(card, group);
      (section_ == Section::constants ? constants_ : ranges_).set(group, value(card, data, k));
    }
  }
}

void Sections::add_group(const Card& card, const DataCard& data) {
  const Id group = problem_.group_names.add(parameters_.expand(card, data.subject));
  if (group == problem_.groups.size()) {
    problem_.groups.push_back({.is_constraint = data.action != 'N'});
    group_kinds_.push_back(data.action);
  }
  if (const char kind = group_kinds_[group]; kind != data.action) {
    cards_.diagnostics().notice("group kind", card.line,
                                fmt::format("the kind {} is ignored: the group '{}' keeps its first kind, {}",
                                            data.action, problem_.group_names[group], kind));
  }
  for (std::size_t k = 0; k < data.item_count; ++k) {
    const NamePattern& name = data.items[k].name;
    const double number = value(card, data, k);
    if (name.stem == "'SCALE'") {
      if (number == 0) cards_.fail(card, "expected a scale other than 0, since it divides the group");
      problem_.groups[group].scale = number;
    } else if (card.code.starts_with('D')) {
      combinations_.push_back({group, find(card, problem_.group_names, name, "group"), number, card.line});
    } else {
      problem_.linear.push_back({group, find(card, problem_.variable_names, name, "variable"), number});
    }
  }
}

void Sections::add_variable(const Card& card, const DataCard& data) {
  const Id variable = problem_.variable_names.add(parameters_.expand(card, data.subject));
  for (std::size_t k = 0; k < data.item_count; ++k) {
    const NamePattern& name = data.items[k].name;
    if (name.stem == "'SCALE'") {  // Advice to a solver: CUTEst's values do not depend on it.
      cards_.diagnostics().notice("variable scale", card.line, "the scales of variables are ignored");
      continue;
    }
    const Id group = find(card, problem_.group_names, name, "group");
    problem_.linear.push_back({group, variable, value(card, data, k)});
  }
}

void Sections::set_bound(const Card& card, const DataCard& data) {
  const Id variable = find_or_default(card, problem_.variable_names, data.items[0].name, "variable");
  const double number = value(card, data, 0);
  // On a variable that is so far just nonnegative, MPS reads MI, and an upper bound of 0, as x <= 0.
  const bool as_in_mps = variable != no_id && lower_[variable] == 0 && upper_[variable] == inf;
  if (card.code == "LI" || card.code == "UI" || data.action == 'B') notice_integers(card);
  if (is_one_of(data.action, "LX")) lower_.set(variable, number);
  if (is_one_of(data.action, "UX")) upper_.set(variable, number);
  if (is_one_of(data.action, "RM")) lower_.set(variable, -inf);
  if (is_one_of(data.action, "RP")) upper_.set(variable, inf);
  if (data.action == 'B') {
    lower_.set(variable, 0);
    upper_.set(variable, 1);
  }
  if (as_in_mps && (data.action == 'M' || (data.action == 'U' && number == 0))) {
    if (data.action == 'U' && lower_.has(variable)) {
      cards_.diagnostics().notice("upper bound of 0", card.line,
                                  "an upper bound of 0 removes a lower bound of 0, as in CUTEst; FX fixes a variable");
    }
    lower_.set(variable, -inf);
    upper_.set(variable, 0);
  }
}

void Sections::set_start(const Card& card, const DataCard& data) {
  const auto notice_multiplier = [&] {
    cards_.diagnostics().notice("multiplier", card.line, "the starts of multipliers are ignored");
  };
  if (data.action == 'M') return notice_multiplier();
  for (std::size_t k = 0; k < data.item_count; ++k) {
    const std::string_view name = parameters_.expand(card, data.items[k].name);
    const Id variable = problem_.variable_names.find(name);
    if (variable != no_id || name == default_name) {
      start_.set(variable, value(card, data, k));
    } else if (problem_.group_names.find(name) != no_id) {
      notice_multiplier();
    } else {
      cards_.fail(card, fmt::format("expected a declared variable or group, found '{}'", name));
    }
  }
}

// In a file that goes by columns the coefficients follow the D cards, so these wait until the end.
void Sections::combine_groups() {
  if (combinations_.empty()) return;
  std::map<Id, std::map<Id, double>> rows;
  for (const Combination& combination : combinations_) rows.try_emplace(combination.source);
  for (const Coefficient& term : problem_.linear) {
    if (const auto row = rows.find(term.row); row != rows.end()) row->second[term.column] += term.value;
  }
  for (const auto& [group, source, factor, line] : combinations_) {
    const auto reused = rows.find(group);
    for (const auto& [variable, coefficient] : rows[source]) {
      problem_.linear.push_back({group, variable, factor * coefficient});
      if (reused != rows.end()) reused->second[variable] += factor * coefficient;
    }
    cards_.diagnostics().check_limit(line, static_cast<double>(problem_.linear.size()), limits::coefficients,
                                     "coefficients");
  }
}

Bounds Sections::constraint_range(Id group) const {
  const double range = ranges_[group];
  const char kind = group_kinds_[group];
  if (kind == 'G') return {0, std::abs(range)};
  if (kind == 'L') return {-std::abs(range), 0};
  if (!ranges_.has(group)) return {0, 0};
  return {std::min(range, 0.0), std::max(range, 0.0)};  // MPS's range on an equality.
}

Description Sections::finish() {
  combine_groups();
  finish_nonlinear();
  notice_nonlinear_combinations();
  notice_both_triangles();
  const Id n = problem_.variable_names.size();
  if (n == 0) cards_.diagnostics().fail(cards_.line(), "expected at least one variable before ENDATA");
  problem_.start.resize(n);
  problem_.variable_bounds.resize(n);
  for (Id j = 0; j < n; ++j) {
    problem_.start[j] = start_[j];
    problem_.variable_bounds[j] = effective({lower_[j], upper_[j]});
  }
  for (Id group = 0; group < problem_.groups.size(); ++group) {
    problem_.groups[group].constant = constants_[group];
    if (problem_.groups[group].is_constraint) problem_.constraint_bounds.push_back(effective(constraint_range(group)));
  }
  problem_.constraint_bounds.shrink_to_fit();
  return std::move(problem_);
}

}  // namespace eipa::sif
