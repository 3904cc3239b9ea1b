#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "io/sif/sections.hpp"

namespace eipa::sif {
namespace {

// No card can give a parameter this value.
constexpr double unset = std::numeric_limits<double>::quiet_NaN();

bool same_fortran_name(std::string_view upper, std::string_view name) {
  return std::ranges::equal(upper, name,
                            [](char a, char b) { return a == (b >= 'a' && b <= 'z' ? b - 'a' + 'A' : b); });
}

}  // namespace

void Sections::declare_type(const Card& card, Types& types) {
  if (card.field[2].empty()) cards_.fail(card, "expected a type's name in columns 5-14 (field 2)");
  const Id id = types.names.add(card.field[2]);
  if (id == types.list.size()) types.list.emplace_back().line = card.line;
  Type& type = types.list[id];
  if (type.in_use) cards_.fail(card, fmt::format("expected all of the type '{}' before its first use", card.field[2]));
  std::vector<std::string>& names = card.code == "IV"     ? type.internal_variables
                                    : card.code[1] == 'V' ? type.variables
                                                          : type.parameters;
  for (const std::string_view name : {card.field[3], card.field[5]}) {
    if (name.empty()) continue;
    if (std::ranges::find(names, upper_case(name)) != names.end()) {
      cards_.fail(card, fmt::format("the type '{}' declares '{}' twice", card.field[2], name));
    }
    if (card.code == "GV" && !names.empty())
      cards_.fail(card, "expected one variable for a group type, found a second");
    names.push_back(upper_case(name));
  }
  cards_.diagnostics().check_limit(card.line, static_cast<double>(names.size()), limits::type_names,
                                   "variables or parameters in a type");
}

Id Sections::position(const Card& card, const std::vector<std::string>& names, std::string_view name,
                      std::string_view what) const {
  for (Id k = 0; k < names.size(); ++k) {
    if (same_fortran_name(names[k], name)) return k;
  }
  cards_.fail(card, fmt::format("expected one of the type's {} ({}), found '{}'", what, fmt::join(names, ", "), name));
}

Id Sections::reserve_parameters(Type& type) {
  type.in_use = true;
  Array<double>& values = problem_.parameter_values;
  const std::size_t first = values.size();
  const std::size_t slots = first + type.parameters.size() + problem_.element_variables.size();
  cards_.diagnostics().check_limit(cards_.line(), static_cast<double>(slots), limits::coefficients, "coefficients");
  values.resize(first + type.parameters.size(), unset);
  return static_cast<Id>(first);
}

void Sections::set_parameters(const Card& card, const DataCard& data, const Type& type, Id first) {
  for (std::size_t k = 0; k < data.item_count; ++k) {
    const Id place = position(card, type.parameters, parameters_.expand(card, data.items[k].name), "parameters");
    problem_.parameter_values[first + place] = value(card, data, k);
  }
}

void Sections::use_element(const Card& card, const DataCard& data) {
  Types& types = problem_.element_types;
  const bool sets_type = data.action == 'T';
  const Id new_type = sets_type ? find(card, types.names, data.items[0].name, "element type") : default_element_type_;
  if (sets_type && data.subject.stem == "'DEFAULT'") {
    default_element_type_ = new_type;
    return;
  }
  const Id id = element_names_.add(parameters_.expand(card, data.subject));
  Array<Id>& variables = problem_.element_variables;
  if (id == problem_.elements.size()) {
    if (new_type == no_id) cards_.fail(card, fmt::format("expected a T card for the element '{}'", element_names_[id]));
    Type& type = types.list[new_type];
    problem_.elements.push_back({new_type, static_cast<Id>(variables.size()), reserve_parameters(type)});
    element_lines_.push_back(card.line);
    variables.resize(variables.size() + type.variables.size(), no_id);
  }
  const Element& element = problem_.elements[id];
  const Type& type = types.list[element.type];
  if (sets_type && new_type != element.type) {
    cards_.fail(
        card, fmt::format("the element '{}' already has the type '{}'", element_names_[id], types.names[element.type]));
  }
  if (data.action == 'P') set_parameters(card, data, type, element.first_parameter);
  if (data.action == 'V') {
    const Id place = position(card, type.variables, parameters_.expand(card, data.items[0].name), "variables");
    const Id known = problem_.variable_names.size();
    const Id variable = problem_.variable_names.add(parameters_.expand(card, data.variable));
    variables[element.first_variable + place] = variable;
    if (variable == known) {
      cards_.diagnostics().notice(
          "new variable", card.line,
          fmt::format("'{}' is not in VARIABLES, and is added with the default bounds and start",
                      problem_.variable_names[variable]));
    }
  }
}

void Sections::set_group_type(Id group, Id type) {
  if (problem_.groups[group].type == type) return;
  problem_.groups[group].type = type;
  problem_.groups[group].first_parameter = reserve_parameters(problem_.group_types.list[type]);
}

void Sections::use_group(const Card& card, const DataCard& data) {
  const Types& types = problem_.group_types;
  if (data.action == 'T') {
    const Id type = find(card, types.names, data.items[0].name, "group type");
    const Id group = find_or_default(card, problem_.group_names, data.subject, "group");
    if (group == no_id) {
      default_group_type_ = type;
    } else {
      set_group_type(group, type);
    }
    return;
  }
  const Id id = find(card, problem_.group_names, data.subject, "group");
  if (data.action == 'E') {
    for (std::size_t k = 0; k < data.item_count; ++k) {
      const Id element = find(card, element_names_, data.items[k].name, "element");
      problem_.weights.push_back({id, element, value(card, data, k)});
    }
    return;
  }
  const Group& group = problem_.groups[id];
  if (group.type == no_id) set_group_type(id, default_group_type_);
  if (group.type == no_id) {
    cards_.fail(card,
                fmt::format("expected a T card for the group '{}' before its parameters", problem_.group_names[id]));
  }
  set_parameters(card, data, types.list[group.type], group.first_parameter);
}

void Sections::finish_nonlinear() {
  const Diagnostics& diagnostics = cards_.diagnostics();
  const auto check_parameters = [&](const Type& type, Id first, int line, std::string_view what,
                                    std::string_view name) {
    for (std::size_t k = 0; k < type.parameters.size(); ++k) {
      if (std::isnan(problem_.parameter_values[first + k])) {
        diagnostics.fail(line,
                         fmt::format("expected a P card that sets {} of the {} '{}'", type.parameters[k], what, name));
      }
    }
  };
  for (Id id = 0; id < problem_.groups.size(); ++id) {
    const Group& group = problem_.groups[id];
    if (group.type == no_id) set_group_type(id, default_group_type_);
    if (group.type == no_id) continue;
    const Type& type = problem_.group_types.list[group.type];
    if (type.variables.empty()) diagnostics.fail(type.line, "expected a GV card that names this type's variable");
    check_parameters(type, group.first_parameter, type.line, "group", problem_.group_names[id]);
  }
  // An element that no group uses is never evaluated, so it may be incomplete.
  for (const Coefficient& use : problem_.weights) {
    const Element& element = problem_.elements[use.column];
    const Type& type = problem_.element_types.list[element.type];
    check_parameters(type, element.first_parameter, element_lines_[use.column], "element", element_names_[use.column]);
    for (std::size_t k = 0; k < type.variables.size(); ++k) {
      if (problem_.element_variables[element.first_variable + k] == no_id) {
        diagnostics.fail(element_lines_[use.column], fmt::format("expected a V card that sets {} of the element '{}'",
                                                                 type.variables[k], element_names_[use.column]));
      }
    }
  }
}

}  // namespace eipa::sif
