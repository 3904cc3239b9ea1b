
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <map>
#include <span>
#include <utility>

#include "io/sif/fortran.hpp"
#include "io/sif/parts.hpp"

namespace eipa::sif {
namespace {

using expression::Derivative;
using expression::Formula;
using expression::Program;
using expression::Programs;

/// A card with the expressions of its continuation cards joined to its own.
struct Statement {
  Card card;
  std::string expression;
};

/// A name from TEMPORARIES, and its value if GLOBALS gives one.
struct Temporary {
  Kind kind = Kind::real;
  std::optional<double> global{};
};

using Temporaries = std::map<std::string, Temporary>;

bool is_assignment(std::string_view code) { return code == "A" || code == "I" || code == "E"; }

/// Runs A, I and E cards on expressions instead of numbers.
class Symbols {
 public:
  Symbols(const Temporaries& temporaries, Graph& graph) : temporaries_(temporaries), graph_(graph) {}

  void define(const std::string& name, Id node) { values_[name] = {node, Kind::real}; }

  [[nodiscard]] const std::map<std::string, Value>& values() const { return values_; }

  Id evaluate(const std::string& expression, Kind kind) {
    const Scope scope = [this](const std::string& name) { return read(name); };
    return convert(parse_expression(expression, scope, graph_), kind, graph_);
  }

  void assign(const Statement& statement) {
    const Card& card = statement.card;
    const std::string name = upper_case(card.field[card.code == "A" ? 2 : 3]);
    Value target = find(name);
    const Id value = evaluate(statement.expression, target.kind);
    if (card.code == "A") {
      target.node = value;
    } else {
      const Id condition = convert(read(upper_case(card.field[2])), Kind::logical, graph_);
      const Id former = target.node == no_id ? graph_.constant(0) : target.node;
      target.node =
          card.code == "I" ? graph_.select(condition, value, former) : graph_.select(condition, former, value);
    }
    values_[name] = target;
  }

 private:
  Value find(const std::string& name) {
    if (const auto known = values_.find(name); known != values_.end()) return known->second;
    const auto declared = temporaries_.find(name);
    if (declared == temporaries_.end()) {
      throw ExpressionError(
          fmt::format("expected a variable or parameter of the type, or a temporary, found '{}'", name));
    }
    const auto [kind, global] = declared->second;
    return {global ? graph_.constant(*global) : no_id, kind};
  }

  Value read(const std::string& name) {
    const Value value = find(name);
    if (value.node == no_id) throw ExpressionError(fmt::format("the temporary '{}' is used before it is set", name));
    return value;
  }

  const Temporaries& temporaries_;
  Graph& graph_;
  std::map<std::string, Value> values_;
};

/// Turns the cards of one type into its value, gradient and Hessian by the elemental variables.
class TypeReader {
 public:
  TypeReader(const CardReader& cards, const Type& type, bool is_group, const Temporaries& temporaries)
      : cards_(cards),
        type_(type),
        is_group_(is_group),
        internal_names_(type.internal_variables.empty() ? type.variables : type.internal_variables),
        symbols_(temporaries, formula_.graph),
        transformation_(internal_names_.size()) {}

  /// The first statement is the T card.
  Program read(std::span<const Statement> statements) {
    const Card& heading = statements.front().card;
    const Card* current = &heading;
    try {
      for (const Statement& statement : statements) {
        current = &statement.card;
        if (current->code == "R") add_to_transformation(*current);
      }
      current = &heading;
      define_names();
      for (const Statement& statement : statements.subspan(1)) {
        current = &statement.card;
        if (current->code != "R") apply(statement);
      }
      current = &heading;
      if (formula_.value == no_id) throw ExpressionError("expected an F card for this type");
      complete_derivatives();
      transform_derivatives();
    } catch (const ExpressionError& error) {
      cards_.fail(*current, error.what());
    }
    formula_.variable_count = static_cast<Id>(type_.variables.size());
    formula_.parameter_count = static_cast<Id>(type_.parameters.size());
    return compile(formula_);
  }

 private:
  static Id position(const std::vector<std::string>& names, std::string_view name) {
    const auto found = std::ranges::find(names, upper_case(name));
    if (found == names.end()) {
      throw ExpressionError(
          fmt::format("expected one of the variables ({}), found '{}'", fmt::join(names, ", "), name));
    }
    return static_cast<Id>(found - names.begin());
  }

  void add_to_transformation(const Card& card) {
    std::map<Id, double>& row = transformation_[position(type_.internal_variables, card.field[2])];
    for (const std::size_t field : {3U, 5U}) {
      if (!card.field[field].empty())
        row[position(type_.variables, card.field[field])] += cards_.number(card, field + 1);
    }
  }

  void define_names() {
    Graph& graph = formula_.graph;
    const auto is_empty = [](const auto& row) { return row.empty(); };
    if (!type_.internal_variables.empty() && std::ranges::all_of(transformation_, is_empty)) {
      throw ExpressionError("expected R cards that define this type's internal variables");
    }
    for (Id i = 0; i < internal_names_.size(); ++i) {
      if (type_.internal_variables.empty()) transformation_[i][i] = 1;
      Id sum = graph.constant(0);
      for (const auto& [variable, factor] : transformation_[i]) {
        const Id term = graph.multiply(graph.leaf(Op::variable, variable), graph.constant(std::abs(factor)));
        sum = factor < 0 ? graph.subtract(sum, term) : graph.add(sum, term);
      }
      symbols_.define(internal_names_[i], graph.internal(i, sum));
    }
    for (Id k = 0; k < type_.parameters.size(); ++k) symbols_.define(type_.parameters[k], graph.leaf(Op::parameter, k));
  }

  void apply(const Statement& statement) {
    const Card& card = statement.card;
    const auto variable = [&](std::size_t field) {
      return is_group_ ? 0 : position(internal_names_, card.field[field]);
    };
    const auto define = [&](Id& node) {
      if (node != no_id) {
        cards_.diagnostics().notice("second formula", card.line,
                                    fmt::format("this {} card replaces an earlier one, which is ignored", card.code));
      }
      node = symbols_.evaluate(statement.expression, Kind::real);
    };
    if (is_assignment(card.code)) {
      symbols_.assign(statement);
    } else if (card.code == "F") {
      define(formula_.value);
    } else if (card.code == "G") {
      define(gradient_.try_emplace(variable(2), no_id).first->second);
    } else if (card.code == "H") {
      define(hessian_.try_emplace(std::minmax({variable(2), variable(3)}), no_id).first->second);
    } else {
      throw ExpressionError(
          fmt::format("unknown code '{}' in INDIVIDUALS; expected T, R, A, I, E, F, G or H", card.code));
    }
  }

  /// One G or H card makes the entries that are left out zero. With none, they are for us to work out.
  void complete_derivatives() {
    Graph& graph = formula_.graph;
    const auto count = static_cast<Id>(internal_names_.size());
    if (gradient_.empty()) {
      for (Id i = 0; i < count; ++i) gradient_[i] = graph.differentiate({formula_.value}, i).front();
    }
    if (!hessian_.empty()) return;
    std::vector<Id> slopes;
    for (Id j = 0; j < count; ++j) {
      slopes.push_back(gradient_.contains(j) ? gradient_[j] : graph.constant(0));
      const std::vector<Id> column = graph.differentiate(slopes, j);
      for (Id i = 0; i <= j; ++i) {
        if (!graph.is_zero(column[i])) hessian_[{i, j}] = column[i];
      }
    }
  }

  /// With internal variables u = Wv, the gradient by v is W'g and the Hessian W'HW.
  void transform_derivatives() {
    Graph& graph = formula_.graph;
    using Sums = std::map<std::pair<Id, Id>, Id>;
    const auto accumulate = [&](Sums& sums, Id first, Id second, double factor, Id node) {
      graph.charge(1);
      Id& sum = sums.try_emplace({first, second}, graph.constant(0)).first->second;
      sum = graph.add(sum, graph.multiply(node, graph.constant(factor)));
    };
    const auto nonzeros = [&](const Sums& sums) {
      std::vector<Derivative> entries;
      for (const auto& [place, node] : sums) {
        if (!graph.is_zero(node)) entries.push_back({place.first, place.second, node});
      }
      return entries;
    };
    Sums gradient;
    for (const auto& [i, node] : gradient_) {
      for (const auto& [variable, factor] : transformation_[i]) accumulate(gradient, variable, 0, factor, node);
    }
    Sums hessian;
    for (const auto& [place, node] : hessian_) {
      const auto [i, j] = place;
      for (const auto& [a, left] : transformation_[i]) {
        for (const auto& [b, right] : transformation_[j]) {
          if (i == j && a > b) continue;
          const double mirrored = i != j && a == b ? 2 : 1;  // H(i, j) and H(j, i) meet on the diagonal.
          accumulate(hessian, std::min(a, b), std::max(a, b), mirrored * left * right, node);
        }
      }
    }
    formula_.gradient = nonzeros(gradient);
    formula_.hessian = nonzeros(hessian);
  }

  const CardReader& cards_;
  const Type& type_;
  bool is_group_;
  const std::vector<std::string>& internal_names_;
  Formula formula_;
  Symbols symbols_;
  std::vector<std::map<Id, double>> transformation_;  // The rows of W.
  std::map<Id, Id> gradient_;                         // By internal variables, like the next.
  std::map<std::pair<Id, Id>, Id> hessian_;
};

/// The cards between ELEMENTS or GROUPS and ENDATA.
struct Part {
  Temporaries temporaries;
  std::vector<Statement> globals, individuals;
};

void declare_temporary(const CardReader& cards, const Card& card, Temporaries& temporaries) {
  if (card.code == "F") {
    cards.diagnostics().fail(card.line, fmt::format("'{}' is an external function: the file relies on appended Fortran "
                                                    "routines, which this reader cannot run",
                                                    card.field[2]));
  }
  cards.notice_unused(card, "2");
  if (card.code == "M") return;
  if (card.code != "R" && card.code != "I" && card.code != "L") {
    cards.fail(card, fmt::format("unknown code '{}' in TEMPORARIES; expected R, I, L, M or F", card.code));
  }
  temporaries[upper_case(card.field[2])] = {card.code == "R"   ? Kind::real
                                            : card.code == "I" ? Kind::integer
                                                               : Kind::logical};
}

/// The fields that a card of GLOBALS or INDIVIDUALS uses. A group type's G and H cards may name its one variable.
std::string fields_of(const Card& card) {
  if (card.code == "T") return "2";
  if (card.code == "R")
    return std::string("2") + (card.field[3].empty() ? "" : "34") + (card.field[5].empty() ? "" : "56");
  if (card.code == "A" || card.code == "G") return "27";
  return card.code == "I" || card.code == "E" || card.code == "H" ? "237" : "7";
}

/// A continuation card loses nothing if it repeats the names of the card that it continues.
std::string continuation_fields(const Card& card, const Card& continued) {
  return std::string("7") + (card.field[2] == continued.field[2] ? "2" : "") +
         (card.field[3] == continued.field[3] ? "3" : "");
}

void add_statement(const CardReader& cards, const Card& card, std::vector<Statement>& statements) {
  if (card.code.size() != 2 || card.code[1] != '+') {
    cards.notice_unused(card, fields_of(card));
    statements.push_back({card, std::string(card.expression)});
  } else if (card.code == "T+" || card.code == "R+") {
    cards.fail(card, fmt::format("a card with the code {} cannot be continued", card.code[0]));
  } else if (statements.empty() || statements.back().card.code != card.code.substr(0, 1)) {
    cards.fail(card, fmt::format("expected a card with the code {} before its continuation", card.code[0]));
  } else {
    cards.notice_unused(card, continuation_fields(card, statements.back().card));
    statements.back().expression += card.expression;
  }
}

Part collect_part(CardReader& cards) {
  Part part;
  std::string_view section;
  while (const std::optional<Card> card = cards.next()) {
    if (card->indicator == "ENDATA") return part;
    if (!card->indicator.empty()) {
      section = card->indicator;
      if (section != "TEMPORARIES" && section != "GLOBALS" && section != "INDIVIDUALS") {
        cards.fail(*card, fmt::format("expected TEMPORARIES, GLOBALS, INDIVIDUALS or ENDATA, found {}", section));
      }
    } else if (section == "TEMPORARIES") {
      declare_temporary(cards, *card, part.temporaries);
    } else if (!section.empty()) {
      add_statement(cards, *card, section == "GLOBALS" ? part.globals : part.individuals);
    } else if (card->code == "EV" || card->code == "EP" || card->code == "IV" || card->code == "GV" ||
               card->code == "GP") {
      cards.diagnostics().notice("late declaration", card->line,
                                 "a type's declaration is ignored after the first ENDATA");
    } else {
      cards.fail(*card, "expected TEMPORARIES, GLOBALS or INDIVIDUALS in column 1 before this card");
    }
  }
  cards.diagnostics().fail(cards.line(), "expected ENDATA before the end of the file");
}

void evaluate_globals(const CardReader& cards, Part& part) {
  Graph graph;
  Symbols symbols(part.temporaries, graph);
  for (const Statement& statement : part.globals) {
    const Card& card = statement.card;
    if (!is_assignment(card.code))
      cards.fail(card, fmt::format("unknown code '{}' in GLOBALS; expected A, I or E", card.code));
    try {
      symbols.assign(statement);
    } catch (const ExpressionError& error) {
      cards.fail(card, error.what());
    }
  }
  for (const auto& [name, value] : symbols.values()) part.temporaries[name].global = graph.value(value.node);
}

void compile_part(const CardReader& cards, Part& part, const Types& types, bool is_group,
                  std::vector<std::optional<Program>>& programs) {
  evaluate_globals(cards, part);
  const auto is_heading = [](const Statement& statement) { return statement.card.code == "T"; };
  for (auto first = part.individuals.begin(); first != part.individuals.end();) {
    const Card& heading = first->card;
    if (!is_heading(*first)) cards.fail(heading, "expected a T card first in INDIVIDUALS");
    const auto last = std::find_if(first + 1, part.individuals.end(), is_heading);
    const Id id = types.names.find(heading.field[2]);
    if (id == no_id) {
      cards.diagnostics().notice(
          "undeclared type", heading.line,
          fmt::format("the type {} is not declared, and its definition is ignored", quote(heading.field[2])));
    } else if (types.list[id].in_use) {
      if (programs[id]) cards.fail(heading, fmt::format("the type '{}' is defined twice", heading.field[2]));
      programs[id] = TypeReader(cards, types.list[id], is_group, part.temporaries).read({first, last});
    }
    first = last;
  }
}

void check_defined(const CardReader& cards, const Types& types, const std::vector<std::optional<Program>>& programs,
                   std::string_view part) {
  for (Id id = 0; id < programs.size(); ++id) {
    if (programs[id] || !types.list[id].in_use) continue;
    cards.diagnostics().fail(types.list[id].line,
                             fmt::format("expected a definition of the type '{}' under {}, after "
                                         "the first ENDATA; external Fortran routines cannot be run",
                                         types.names[id], part));
  }
}

}  // namespace

Programs read_function_parts(CardReader& cards, const Description& description) {
  // Everything is collected first, so that appended Fortran is named as the cause before any call to it is.
  std::vector<std::pair<bool, Part>> parts;
  while (const std::optional<Card> heading = cards.next_part()) {
    parts.emplace_back(heading->indicator == "GROUPS", collect_part(cards));
  }
  Programs programs;
  programs.elements.resize(description.element_types.list.size());
  programs.groups.resize(description.group_types.list.size());
  for (auto& [is_group, part] : parts) {
    compile_part(cards, part, is_group ? description.group_types : description.element_types, is_group,
                 is_group ? programs.groups : programs.elements);
  }
  check_defined(cards, description.element_types, programs.elements, "ELEMENTS");
  check_defined(cards, description.group_types, programs.groups, "GROUPS");
  return programs;
}

}  // namespace eipa::sif
