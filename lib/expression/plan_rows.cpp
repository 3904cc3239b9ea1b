#include <algorithm>
#include <utility>

#include "base/buckets.hpp"
#include "expression/planning.hpp"

namespace eipa::expression {
namespace {

std::uint64_t place_in_row(const Coefficient& term) { return term.column; }
std::uint64_t place_in_row(const Product& term) { return (std::uint64_t{term.first} << 32) | term.second; }

/// Sorts by row and column, sums repeats and drops zeros, in time linear in all but the rows' own lengths.
template <class Term>
void merge(Array<Term>& coefficients, std::size_t row_count) {
  if (coefficients.empty()) return;
  const Buckets rows(coefficients, row_count, [](const Term& entry) { return entry.row; });
  Array<Term> merged;
  merged.reserve(coefficients.size());
  Array<Id> order;
  const auto before = [&](Id a, Id b) {
    return std::pair(place_in_row(coefficients[a]), a) < std::pair(place_in_row(coefficients[b]), b);
  };
  for (std::size_t row = 0; row < row_count; ++row) {
    order.assign(rows[row].begin(), rows[row].end());
    if (!std::ranges::is_sorted(order, before)) std::ranges::sort(order, before);
    for (std::size_t k = 0; k < order.size();) {
      Term sum = coefficients[order[k++]];
      while (k < order.size() && place_in_row(coefficients[order[k]]) == place_in_row(sum))
        sum.value += coefficients[order[k++]].value;
      if (sum.value != 0) merged.push_back(sum);
    }
  }
  coefficients = std::move(merged);
}

class RowPlanner {
 public:
  RowPlanner(Structure& structure, const Interruption& interruption)
      : structure_(structure), interruption_(interruption) {}

  Plan plan(Id n, Programs& programs) {
    plan_.n = n;
    plan_.definitions = structure_.definitions;
    assign_rows();
    plan_.work_size = std::size_t{plan_.n} + plan_.row_count();
    interruption_.enforce();
    batch_elements(programs.elements);
    batch_groups(programs.groups);
    plan_stages();
    plan_arguments();
    plan_slopes();
    plan_multipliers();
    for (Coefficient& entry : structure_.quadratic) {
      if (entry.row < entry.column) std::swap(entry.row, entry.column);
    }
    merge(structure_.quadratic, plan_.n);
    plan_.quadratic = std::move(structure_.quadratic);
    return std::move(plan_);
  }

 private:
  /// An element's place among the batches.
  struct Member {
    Id batch = no_id;
    Id index = 0;
    Id value = 0;  ///< Which of its type's.
  };

  /// Renumbers the coefficients from groups to rows. The scale of a group without an outer function goes into them.
  void assign_rows() {
    const Array<Group>& groups = structure_.groups;
    row_of_.assign(groups.size(), no_id);
    Id rows = 0;
    for (Id id = 0; id < groups.size(); ++id) {
      if (groups[id].is_constraint) row_of_[id] = rows++;
    }
    plan_.m = rows;
    for (; rows < plan_.end_varying(); ++rows) row_of_[rows] = rows;
    for (Id id = 0; id < groups.size(); ++id) {
      if (!groups[id].is_constraint && groups[id].type != no_id) row_of_[id] = rows++;
    }
    std::ranges::replace(row_of_, no_id, rows);
    const auto divisor = [&](Id id) { return groups[id].type == no_id ? groups[id].scale : 1.0; };
    plan_.row_constants.resize(std::size_t{rows} + 1);
    for (Id id = 0; id < groups.size(); ++id) plan_.row_constants[row_of_[id]] -= groups[id].constant / divisor(id);
    for (Array<Coefficient>* list : {&structure_.linear, &structure_.weights}) {
      for (Coefficient& entry : *list) entry = {row_of_[entry.row], entry.column, entry.value / divisor(entry.row)};
      interruption_.enforce();
      merge(*list, plan_.row_count());
    }
    plan_.products = std::move(structure_.products);
    for (Product& term : plan_.products) {
      term = {row_of_[term.row], term.first, term.second, term.value / divisor(term.row)};
    }
    merge(plan_.products, plan_.row_count());
  }

  /// Gives each type that has members a batch, with room for them. Returns the batch of each type.
  Array<Id> make_batches(const Array<Id>& sizes, std::vector<std::optional<Program>>& programs,
                         std::vector<Batch>& batches) {
    Array<Id> batch_of(sizes.size(), no_id);
    for (std::size_t type = 0; type < sizes.size(); ++type) {
      if (sizes[type] == 0) continue;
      batch_of[type] = static_cast<Id>(batches.size());
      Batch& batch = batches.emplace_back();
      batch.program = std::move(*programs[type]);
      batch.size = sizes[type];
      batch.first_result = plan_.work_size;
      plan_.work_size += batch.size * batch.program.result_count;
      check_limit(static_cast<double>(plan_.work_size), limits::work_values, "intermediate values");
      batch.inputs.resize(batch.size * batch.program.variable_count);
      batch.parameters.resize(batch.size * batch.program.parameter_count);
    }
    return batch_of;
  }

  void copy_parameters(Id first, std::size_t member, Batch& batch) const {
    for (std::size_t at = member; at < batch.parameters.size(); at += batch.size) {
      batch.parameters[at] = structure_.parameter_values[first++];
    }
  }

  void batch_elements(std::vector<std::optional<Program>>& programs) {
    const Array<Element> elements = std::move(structure_.elements);
    const Array<Id> variables = std::move(structure_.element_variables);
    std::vector<bool> used(elements.size());
    for (const Coefficient& use : structure_.weights) used[use.column] = true;
    for (std::size_t id = elements.size(); id-- > 0;) {
      if (elements[id].type != no_id || !used[id]) continue;
      used[id] = false;
      used[id - 1] = true;
    }
    Array<Id> sizes(programs.size());
    members_.resize(elements.size());
    for (Id id = 0; id < elements.size(); ++id) {
      if (used[id]) members_[id].index = sizes[elements[id].type]++;
    }
    const Array<Id> batch_of = make_batches(sizes, programs, plan_.elements);
    for (Id id = 0; id < elements.size(); ++id) {
      Member& member = members_[id];
      if (elements[id].type == no_id)
        member = {members_[id - 1].batch, members_[id - 1].index, members_[id - 1].value + 1};
      if (!used[id]) continue;
      member.batch = batch_of[elements[id].type];
      Batch& batch = plan_.elements[member.batch];
      Id variable = elements[id].first_variable;
      for (std::size_t at = member.index; at < batch.inputs.size(); at += batch.size)
        batch.inputs[at] = variables[variable++];
      copy_parameters(elements[id].first_parameter, member.index, batch);
    }
  }

  Id add_constant(double value) {
    plan_.constants.push_back(value);
    return static_cast<Id>(plan_.work_size++);
  }

  void batch_groups(std::vector<std::optional<Program>>& programs) {
    const Array<Group> groups = std::move(structure_.groups);
    Array<Id> sizes(programs.size());
    for (const Group& group : groups) {
      if (group.type != no_id) ++sizes[group.type];
    }
    const Array<Id> batch_of = make_batches(sizes, programs, plan_.groups);
    // Each batch gets two constants, for a g' or a g'' that its program does not compute.
    const auto first_constant = static_cast<Id>(plan_.work_size);
    for (const Batch& batch : plan_.groups) {
      add_constant(batch.program.gradient.empty() ? 0 : batch.program.gradient[0].constant);
      add_constant(batch.program.hessian.empty() ? 0 : batch.program.hessian[0].constant);
    }
    plan_.outers.reserve(std::accumulate(sizes.begin(), sizes.end(), std::size_t{0}));
    Array<Id> filled(plan_.groups.size());
    for (const bool objective : {false, true}) {
      plan_.constraint_outers = plan_.outers.size();
      for (Id id = 0; id < groups.size(); ++id) {
        const Group& group = groups[id];
        if (group.type == no_id || group.is_constraint == objective) continue;
        const Id index = batch_of[group.type];
        Batch& batch = plan_.groups[index];
        const Id member = filled[index]++;
        batch.inputs[member] = plan_.n + row_of_[id];
        copy_parameters(group.first_parameter, member, batch);
        const auto place = [&](const std::vector<Output>& outputs, Id constant) {
          const bool computed = !outputs.empty() && outputs[0].result != no_id;
          return computed ? batch.position(outputs[0].result, member) : first_constant + 2 * index + constant;
        };
        const Id curvature = batch.program.hessian.empty() ? no_id : place(batch.program.hessian, 1);
        plan_.outers.push_back(
            {row_of_[id], batch.position(0, member), place(batch.program.gradient, 0), curvature, 1 / group.scale});
      }
    }
  }

  /// A batch has its members in the order of the elements, so those of one stage are neighbours.
  void plan_stages() {
    Id end_row = plan_.m + plan_.definitions.parameters;
    Id element = 0;
    Array<std::size_t> latest_step(plan_.elements.size());  // Counted from 1.
    for (const Stage& stage : structure_.stages) {
      const std::size_t first_step = plan_.stages.size();
      for (; element < stage.end_element; ++element) {
        const auto [batch, index, value] = members_[element];
        if (batch == no_id) continue;
        if (latest_step[batch] <= first_step) {
          plan_.stages.push_back({.batch = batch, .first_member = index, .end_row = end_row});
          latest_step[batch] = plan_.stages.size();
        }
        plan_.elements[batch].staged = plan_.stages[latest_step[batch] - 1].end_member = index + 1;
      }
      if (plan_.stages.size() == first_step) plan_.stages.push_back({.batch = no_id});
      plan_.stages.back().end_row = end_row = stage.end_group;
    }
  }

  /// Calls `visit` on each row in turn, with its linear coefficients, its products and its elements' weights.
  template <class Visit>
  void for_rows(Visit visit) const {
    std::span<const Coefficient> linear = structure_.linear;
    std::span<const Coefficient> weights = structure_.weights;
    std::span<const Product> products = plan_.products;
    const auto take = [](auto& rest, Id row) {
      std::size_t count = 0;
      while (count < rest.size() && rest[count].row == row) ++count;
      return std::exchange(rest, rest.subspan(count)).first(count);
    };
    for (Id row = 0; row < plan_.row_count(); ++row) {
      interruption_.enforce_at(row);
      visit(take(linear, row), take(products, row), take(weights, row));
    }
  }

  void plan_arguments() {
    const std::size_t count = structure_.linear.size() + structure_.weights.size();
    plan_.term_sources.reserve(count);
    plan_.term_weights.reserve(count);
    plan_.term_starts.reserve(std::size_t{plan_.row_count()} + 1);
    plan_.term_starts.push_back(0);
    for_rows([&](std::span<const Coefficient> linear, std::span<const Product>, std::span<const Coefficient> weights) {
      for (const Coefficient& term : linear) {
        plan_.term_sources.push_back(term.column);
        plan_.term_weights.push_back(term.value);
      }
      for (const Coefficient& use : weights) {
        const Member member = members_[use.column];
        const Batch& batch = plan_.elements[member.batch];
        plan_.term_sources.push_back(batch.position(batch.program.values[member.value], member.index));
        plan_.term_weights.push_back(use.value);
      }
      plan_.term_starts.push_back(static_cast<Id>(plan_.term_sources.size()));
    });
  }

  [[nodiscard]] std::span<const Output> gradient_of(Member member) const {
    const Program& program = plan_.elements[member.batch].program;
    return program.takes_multipliers() ? program.gradient_of(member.value) : program.gradient;
  }

  void plan_slopes() {
    std::size_t most = 2 * plan_.products.size();
    for (const Coefficient& use : structure_.weights) most += gradient_of(members_[use.column]).size();
    check_limit(static_cast<double>(most), limits::coefficients, "coefficients");
    // Pages that stay untouched cost nothing, whereas growing would copy.
    plan_.first_slope_terms.reserve(most);
    plan_.further_slope_terms.reserve(most);
    plan_.slope_variables.reserve(most + structure_.linear.size());
    plan_.constant_slopes.reserve(most + structure_.linear.size());
    plan_.slope_starts.reserve(std::size_t{plan_.row_count()} + 1);
    plan_.slope_starts.push_back(0);
    Array<Id> place(plan_.column_count(), no_id);
    std::vector<bool> varies;
    for_rows([&](std::span<const Coefficient> linear, std::span<const Product> products,
                 std::span<const Coefficient> weights) {
      const auto for_slopes = [&](auto visit) {
        for (const Coefficient& term : linear) {
          if (plan_.varies(term.column)) visit(term.column, no_id, term.value);
        }
        for (const Product& term : products) {
          visit(term.first, term.second, term.first == term.second ? 2 * term.value : term.value);
          if (term.first != term.second) visit(term.second, term.first, term.value);
        }
        for (const Coefficient& use : weights) {
          const Member member = members_[use.column];
          const Batch& batch = plan_.elements[member.batch];
          for (const Output& entry : gradient_of(member)) {
            const bool constant = entry.result == no_id;
            visit(batch.inputs[entry.first * batch.size + member.index],
                  constant ? no_id : batch.position(entry.result, member.index),
                  constant ? use.value * entry.constant : use.value);
          }
        }
      };
      Array<Id>& variables = plan_.slope_variables;
      const Id start = plan_.slope_starts.back();
      for_slopes([&](Id variable, Id, double) {
        if (place[variable] != no_id && place[variable] >= start) return;
        place[variable] = start;
        variables.push_back(variable);
      });
      std::sort(variables.begin() + start, variables.end());
      for (Id at = start; at < variables.size(); ++at) place[variables[at]] = at;
      plan_.constant_slopes.resize(variables.size());
      varies.assign(variables.size() - start, false);
      for_slopes([&](Id variable, Id source, double weight) {
        const Id target = place[variable];
        if (source == no_id) {
          plan_.constant_slopes[target] += weight;
        } else {
          (varies[target - start] ? plan_.further_slope_terms : plan_.first_slope_terms)
              .push_back({target, source, weight});
          varies[target - start] = true;
        }
      });
      if (varies.size() > 4096) varies = std::vector<bool>();  // Or else every later row would clear all of it.
      plan_.slope_starts.push_back(static_cast<Id>(variables.size()));
    });
  }

  void plan_multipliers() {
    Array<std::size_t> first_multiplier(plan_.elements.size());
    for (Id index = 0; index < plan_.elements.size(); ++index) {
      if (plan_.elements[index].program.hessian.empty()) continue;
      first_multiplier[index] = plan_.multiplier_count;
      plan_.element_hessians.push_back({.batch = index, .first_multiplier = plan_.multiplier_count});
      plan_.multiplier_count += plan_.elements[index].size * plan_.elements[index].program.values.size();
    }
    plan_.multiplier_terms = std::move(structure_.weights);
    std::erase_if(plan_.multiplier_terms, [&](const Coefficient& use) {
      return plan_.elements[members_[use.column].batch].program.hessian.empty();
    });
    for (Coefficient& use : plan_.multiplier_terms) {
      const Member member = members_[use.column];
      const std::size_t in_batch = member.value * plan_.elements[member.batch].size + member.index;
      use.column = static_cast<Id>(first_multiplier[member.batch] + in_batch);
    }
  }

  Structure& structure_;
  const Interruption& interruption_;
  Plan plan_;
  Array<Id> row_of_;       // By group.
  Array<Member> members_;  // By element.
};

}  // namespace

Plan plan_rows(Id n, Structure structure, Programs programs, const Interruption& interruption) {
  return RowPlanner(structure, interruption).plan(n, programs);
}

std::vector<Entry> jacobian_pattern(const Plan& plan) {
  std::vector<Entry> pattern;
  pattern.reserve(plan.jacobian_size());
  for (Id row = 0; row < plan.m; ++row) {
    for (const Id variable : plan.chain ? plan.chain->variables_of(row) : plan.columns_of(row)) {
      pattern.push_back({row, variable});
    }
  }
  return pattern;
}

}  // namespace eipa::expression
