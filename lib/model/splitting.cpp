#include "model/splitting.hpp"

#include <algorithm>
#include <cmath>
#include <unordered_map>

#include "base/buckets.hpp"
#include "expression/planning.hpp"
#include "model/cutting.hpp"
#include "model/types.hpp"

namespace eipa::modelling {
namespace {

/// weight·node.
struct Term {
  Id node = 0;
  double weight = 1;
};

class Splitter {
 public:
  Splitter(const Tape& tape, const Functions& functions, const Interruption& interruption, bool by_parameters)
      : tape_(tape),
        functions_(functions),
        interruption_(interruption),
        by_parameters_(by_parameters),
        cuts_(find_cuts(tape, functions.roots, interruption)),
        place_(tape.size(), no_id),
        cluster_elements_(cuts_.cluster_values.size(), no_id),
        positions_(tape.size()) {}

  Split split() {
    const auto lifted = static_cast<Id>(functions_.lifted.size());
    const auto parameters = static_cast<Id>(tape_.parameters->size());
    const Id own = functions_.own_constraints();
    n_ = functions_.variable_count + lifted + (by_parameters_ ? parameters : 0);
    first_parameter_ = by_parameters_ ? n_ - parameters : n_ + own + lifted;
    structure_.definitions = {.parameters = by_parameters_ ? 0 : parameters, .given = tape_.parameters};
    structure_.groups.resize(own + lifted, {.is_constraint = true});
    structure_.groups.resize(own + lifted + structure_.definitions.parameters);
    for (Id k = 0; k < lifted; ++k) lifted_[functions_.lifted[k].node] = k;

    Array<Id> definitions = add_definitions();
    // In the order of their writing, which reads the tape once and tends to suit the rows.
    for (std::size_t cluster = cuts_.cluster_values.size(); cluster-- > 0;) {
      if (!cuts_.cluster_values[cluster].empty()) element_in_cluster(cuts_.cluster_values[cluster].front());
    }
    for (Id row = 0; row < own; ++row) add_terms(row, functions_.roots[row]);
    for (Id k = 0; k < lifted; ++k) {
      add_formula(own + k, functions_.lifted[k].node);
      add_lifted(own + k, k, -1);
    }
    objective_ = add_group();
    add_terms(objective_, functions_.roots.back());
    // Planning sets the peak of the memory.
    place_ = Array<Id>();
    cuts_ = Cuts();
    positions_ = Array<std::uint8_t>();
    return {plan_rows(n_, std::move(structure_), std::move(programs_), interruption_), std::move(definitions)};
  }

 private:
  Id add_group() {
    structure_.groups.emplace_back();
    return static_cast<Id>(structure_.groups.size() - 1);
  }

  void add_lifted(Id group, Id k, double sign) {
    structure_.linear.push_back({group, functions_.variable_count + k, sign * functions_.lifted[k].length});
  }

  /// Each definition goes into the first stage after those that it reads, so that the stages are few and wide.
  Array<Id> add_definitions() {
    Array<Id> nodes;
    for (Id id = 0; id < tape_.size(); ++id) {
      if (cuts_.is_cut[id]) nodes.push_back(id);
    }
    if (nodes.empty()) return nodes;
    Array<Id> depth(nodes.back() + 1);
    Id depths = 0;
    for (Id id = 0; id < depth.size(); ++id) {
      for (const Id operand : tape_.operands(id))
        depth[id] = std::max(depth[id], depth[operand] + cuts_.is_cut[operand]);
      depths = std::max(depths, depth[id] + 1);
    }
    const Buckets stages(nodes, 2 * std::size_t{depths}, [&](Id id) { return depth[id] + tape_[id].varies * depths; });
    Array<Id> ordered;
    for (Id stage = 0; stage < 2 * depths; ++stage) {
      if (stages[stage].empty()) continue;
      for (const Id at : stages[stage]) {
        const Id id = ordered.emplace_back(nodes[at]);
        const Id group = add_group();
        if (const auto lifted = lifted_.find(id); lifted != lifted_.end()) {
          add_lifted(group, lifted->second, 1);
        } else {
          add_formula(group, id);
        }
        place_[id] = n_ + group;
        ++(tape_[id].varies || by_parameters_ ? structure_.definitions.varying : structure_.definitions.constants);
      }
      structure_.stages.push_back({static_cast<Id>(structure_.groups.size()), element_count()});
    }
    return ordered;
  }

  [[nodiscard]] Id element_count() const { return static_cast<Id>(structure_.elements.size()); }
  [[nodiscard]] bool is_input(Id id) const { return tape_[id].is_symbol() || cuts_.is_cut[id]; }
  [[nodiscard]] Id column_of(Id input) const {
    const Node& node = tape_[input];
    if (!node.is_symbol()) return place_[input];
    return node.varies ? node.index() : first_parameter_ + node.index();
  }

  void add_terms(Id group, Id root) {
    waiting_.push_back({root});
    add_waiting_terms(group);
  }

  /// The same for a cut node's own formula.
  void add_formula(Id group, Id cut) {
    open(group, {cut});
    add_waiting_terms(group);
  }

  void add_waiting_terms(Id group) {
    while (!waiting_.empty()) {
      interruption_.enforce_at(++steps_);
      const Term term = waiting_.back();
      waiting_.pop_back();
      if (is_input(term.node)) {
        structure_.linear.push_back({group, column_of(term.node), term.weight});
      } else {
        open(group, term);
      }
    }
  }

  /// Takes one step into a term. A sum's parts wait, with the left one on top.
  void open(Id group, Term term) {
    const Node& node = tape_[term.node];
    if (cuts_.cluster_of(term.node) != no_id) {
      structure_.weights.push_back({group, element_in_cluster(term.node), term.weight});
    } else if (node.op == Op::constant) {
      structure_.groups[group].constant -= term.weight * node.constant();
    } else if (tape_.is_sum(term.node)) {
      waiting_.push_back({node.words[1], node.op == Op::add ? term.weight : -term.weight});
      waiting_.push_back({node.words[0], term.weight});
    } else if (tape_.is_multiple(term.node)) {
      waiting_.push_back(without_factor(term));
    } else if (node.op != Op::multiply || !add_product(group, term)) {
      structure_.weights.push_back({group, element_at(term.node), term.weight});
    }
  }

  [[nodiscard]] Term without_factor(Term multiple) const {
    const Node& node = tape_[multiple.node];
    const double factor = tape_[node.words[1]].constant();
    return {node.words[0], node.op == Op::multiply ? multiple.weight * factor : multiple.weight / factor};
  }

  /// False unless both factors are multiples of inputs that depend on x. Nothing is multiplied out: that loses digits.
  bool add_product(Id group, Term term) {
    std::array<Id, 2> columns{};
    for (std::size_t k = 0; k < 2; ++k) {
      Term factor{tape_[term.node].words[k]};
      while (!is_input(factor.node) && tape_.is_multiple(factor.node)) factor = without_factor(factor);
      if (!is_input(factor.node) || !tape_[factor.node].varies) return false;
      columns[k] = column_of(factor.node);
      term.weight *= factor.weight;
    }
    const auto [second, first] = std::minmax(columns[0], columns[1]);
    if (group == objective_ && first < n_) {
      structure_.quadratic.push_back({first, second, first == second ? 2 * term.weight : term.weight});
    } else {
      structure_.products.push_back({group, first, second, term.weight});
    }
    return true;
  }

  Id element_at(Id root) {
    if (cuts_.is_cut[root]) return add_element({&root, 1});
    if (place_[root] == no_id) place_[root] = add_element({&root, 1});
    return place_[root];
  }

  Id element_in_cluster(Id root) {
    const Id cluster = cuts_.cluster_of(root);
    const std::span<const Id> roots = cuts_.cluster_values[cluster];
    if (cluster_elements_[cluster] == no_id) cluster_elements_[cluster] = add_element(roots);
    return cluster_elements_[cluster] + static_cast<Id>(std::ranges::find(roots, root) - roots.begin());
  }

  /// The roots rise. Returns the element of the first, and those of the others follow.
  Id add_element(std::span<const Id> roots) {
    interruption_.enforce_at(++steps_);
    const auto first_variable = static_cast<Id>(structure_.element_variables.size());
    const auto first_parameter = static_cast<Id>(structure_.parameter_values.size());
    type_.clear();
    traced_.clear();
    for (const Id root : roots) trace_operation(root);
    for (const Id root : roots) type_.push_back({.kind = TypeNode::Kind::value, .operands = {positions_[root]}});
    const auto [known, is_new] = types_.try_emplace(type_, static_cast<Id>(types_.size()));
    if (is_new) programs_.elements.emplace_back(compile(type_, tape_, by_parameters_));
    const Id first = element_count();
    structure_.elements.push_back({known->second, first_variable, first_parameter});
    structure_.elements.resize(first + roots.size());
    return first;
  }

  /// Appends a node's formula to the type, and its inputs and numbers to the structure. Returns its position.
  std::uint8_t trace(Id id) {
    if (positions_[id] < traced_.size() && traced_[positions_[id]] == id) return positions_[id];
    if (is_input(id) || tape_[id].op == Op::constant) {
      trace_leaf(id);
    } else {
      trace_operation(id);
    }
    return positions_[id];
  }

  void append(Id id, TypeNode node) {
    positions_[id] = static_cast<std::uint8_t>(type_.size());
    type_.push_back(node);
    traced_.push_back(id);
  }

  void trace_leaf(Id id) {
    if (is_input(id)) {
      structure_.element_variables.push_back(column_of(id));
      append(id, {tape_[id].varies ? TypeNode::Kind::varying_input : TypeNode::Kind::inert_input});
    } else {
      structure_.parameter_values.push_back(tape_[id].constant());
      append(id, {TypeNode::Kind::number});
    }
  }

  void trace_operation(Id id) {
    TypeNode node{.op = tape_[id].op, .exponent = whole_exponent(id)};
    const std::span<const Id> operands = tape_.operands(id);
    if (node.op == Op::call) {
      node.function = tape_[id].index();
      for (const Id argument : operands) trace_leaf(argument);
    } else {
      for (std::size_t k = 0; k < (node.exponent != 0 ? 1 : operands.size()); ++k)
        node.operands[k] = trace(operands[k]);
    }
    append(id, node);
  }

  /// 0 unless the node is a power that multiplications compute.
  [[nodiscard]] std::int8_t whole_exponent(Id id) const {
    if (tape_[id].op != Op::power) return 0;
    const Node& exponent = tape_[tape_[id].words[1]];
    if (exponent.op != Op::constant) return 0;
    const double power = exponent.constant();
    const bool is_whole = power == std::floor(power) && std::abs(power) <= expression::largest_multiplied_power;
    return static_cast<std::int8_t>(is_whole ? power : 0);
  }

  const Tape& tape_;
  const Functions& functions_;
  const Interruption& interruption_;
  std::size_t steps_ = 0;
  const bool by_parameters_;
  Cuts cuts_;
  Array<Id> place_;                    // By node: a cut's column, or the element that another node is the root of.
  Array<Id> cluster_elements_;         // The first of each.
  std::unordered_map<Id, Id> lifted_;  // By node: its number among them.
  Id n_ = 0;
  Id first_parameter_ = 0;  // A column.
  Id objective_ = no_id;    // A group.
  expression::Structure structure_;
  expression::Programs programs_;
  std::unordered_map<Type, Id, TypeHash> types_;

  Array<Term> waiting_;
  Type type_;
  std::vector<Id> traced_;         // The nodes that the type's stand for.
  Array<std::uint8_t> positions_;  // By node: its place among those, if it is one of them.
};

}  // namespace

Split split(const Tape& tape, const Functions& functions, const Interruption& interruption, bool by_parameters) {
  return Splitter(tape, functions, interruption, by_parameters).split();
}

}  // namespace eipa::modelling
