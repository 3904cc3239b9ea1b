#include "expression/evaluator.hpp"

#include <algorithm>
#include <array>
#include <cstring>
#include <span>
#include <utility>

#include "expression/split.hpp"
#include "expression/sweeps.hpp"
#include "expression/vectorize.hpp"

namespace eipa::expression {
namespace {

/// The cost of one term of a sparse sum, in the units of `cost_worth_a_thread`.
constexpr std::size_t term_cost = 6;
constexpr std::size_t copy_cost = 2;
/// More parts than threads let the quicker ones take over from the others.
constexpr std::size_t parts_a_thread = 4;
constexpr std::size_t most_threads = 1024;

std::size_t cost_of(const std::vector<Batch>& batches, std::size_t order) {
  std::size_t cost = 0;
  for (const Batch& batch : batches) cost += batch.cost(order);
  return cost;
}

/// Adds Σ factors[k]·v[k]v[k]' to a block. Several terms at once save passes over the Hessian.
template <std::size_t rank>
void add_outer_products(const DenseBlock& block, const double* factors, const double* const* vectors, double* values) {
  vectorized([&] {
    const Run* run = block.runs.data();
    for (Id column = 0; column < block.length; ++column) {
      std::array<double, rank> weights{};
      for (std::size_t k = 0; k < rank; ++k) weights[k] = factors[k] * vectors[k][column];
      for (std::size_t row = column; row < block.length; row += run->length, ++run) {
        double* __restrict const target = values + run->first;
        const std::size_t length = run->length;
        for (std::size_t i = 0; i < length; ++i) {
          double sum = target[i];
          for (std::size_t k = 0; k < rank; ++k) sum += weights[k] * vectors[k][row + i];
          target[i] = sum;
        }
      }
    }
  });
}

}  // namespace

Evaluator::Evaluator(const Plan& plan, std::size_t threads)
    : plan_(plan),
      work_(plan.work_size),
      slopes_(plan.constant_slopes),
      row_multipliers_(plan.row_count()),
      curvatures_(plan.outers.size()),
      element_multipliers_(plan.multiplier_count) {
  std::ranges::copy_backward(plan.constants, work_.end());
  std::size_t scratch = 0;
  for (const std::vector<Batch>* batches : {&plan.elements, &plan.groups}) {
    for (const Batch& batch : *batches) {
      scratch = std::max(scratch, batch.scratch_size());
      has_native_program_ = has_native_program_ || batch.program.native;
    }
  }
  registers_.emplace_back(scratch);
  own_team_.resize(has_native_program_ ? 1 : static_cast<int>(std::min(threads, most_threads)));
  work_with(nullptr);
  if (!plan.chain) return;
  gradients_.resize(plan.chain->variables.size());
  local_hessian_.resize(plan.hessian_size);
  column_.resize(plan.column_count());
}

void Evaluator::work_with(Team* team) {
  team_ = team != nullptr && !has_native_program_ ? team : &own_team_;
  while (std::ssize(registers_) < team_->size()) registers_.emplace_back(registers_.front().size());
}

void Evaluator::split(std::size_t cost, const auto& task) {
  const std::size_t worth = team_ == &own_team_ ? cost_worth_a_thread : cost_worth_a_task;
  if (team_->size() == 1 || cost < 2 * worth) return task(std::size_t{0}, std::size_t{1}, 0);
  const std::size_t parts = std::min(cost / worth, parts_a_thread * team_->size());
  team_->deal(static_cast<int>(parts),
              [&](int part, int member) { task(static_cast<std::size_t>(part), parts, member); });
}

void Evaluator::split_range(std::size_t count, std::size_t cost, const auto& task) {
  split(count * cost, [&](std::size_t part, std::size_t parts, int /*member*/) {
    task(part_start(count, part, parts), part_start(count, part + 1, parts));
  });
}

void Evaluator::copy(In from, double* to) {
  split_range(from.size(), copy_cost, [&](std::size_t begin, std::size_t end) {
    std::ranges::copy(from.first(end).subspan(begin), to + begin);
  });
}

void Evaluator::fill(Out values, double value) {
  split_range(values.size(), copy_cost,
              [&](std::size_t begin, std::size_t end) { std::ranges::fill(values.first(end).subspan(begin), value); });
}

bool Evaluator::load(In x) {
  const auto update = [this](In from, double* to) {
    if (from.empty() || std::memcmp(to, from.data(), from.size_bytes()) == 0) return false;
    copy(from, to);
    return true;
  };
  const Definitions& definitions = plan_.definitions;
  const bool has_moved = update(x, work_.data());
  if (definitions.parameters == 0) return has_moved;
  return update(In(*definitions.given).first(definitions.parameters), &work_[plan_.n + plan_.m]) || has_moved;
}

void Evaluator::advance(In x, std::size_t order) {
  if (load(x)) orders_done_ = 0;
  for (; orders_done_ <= order; ++orders_done_) {
    if (orders_done_ == 0) run_stages();
    run_batches(plan_.elements, orders_done_);
    if (orders_done_ == 0) {
      share_arguments(0, plan_.m);
      share_arguments(plan_.end_varying(), plan_.row_count());
    }
    if (orders_done_ == 1) compute_slopes();
    run_batches(plan_.groups, orders_done_);
  }
}

/// Only the values wait for each other. With those known, a whole batch takes its derivatives at once.
void Evaluator::run_stages() {
  Id row = plan_.m + plan_.definitions.parameters;
  for (const StageStep& step : plan_.stages) {
    if (step.batch != no_id)
      run(plan_.elements[step.batch], 0, {step.first_member, step.end_member}, work_.data(), registers_[0].data());
    if (step.end_row > row) compute_arguments(std::exchange(row, step.end_row), step.end_row);
  }
}

void Evaluator::run_batches(const std::vector<Batch>& batches, std::size_t order) {
  split(team_->size() == 1 ? 0 : cost_of(batches, order), [&](std::size_t part, std::size_t parts, int member) {
    for (const Batch& batch : batches)
      run(batch, order, batch.share(order, part, parts), work_.data(), registers_[member].data());
  });
}

void Evaluator::share_arguments(std::size_t first_row, std::size_t end_row) {
  const Id first_term = plan_.term_starts[first_row];
  const std::size_t terms = plan_.term_starts[end_row] - first_term;
  split(term_cost * terms, [&](std::size_t part, std::size_t parts, int /*member*/) {
    // Rows stay whole, which keeps the order of their sums.
    const auto start_of = [&](std::size_t of) -> std::size_t {
      if (of == 0) return first_row;
      if (of == parts) return end_row;
      const auto term = static_cast<Id>(first_term + part_start(terms, of, parts));
      return static_cast<std::size_t>(std::ranges::lower_bound(plan_.term_starts, term) - plan_.term_starts.begin());
    };
    compute_arguments(start_of(part), start_of(part + 1));
  });
}

void Evaluator::compute_arguments(std::size_t first_row, std::size_t end_row) {
  double* const work = work_.data();
  const Id* const sources = plan_.term_sources.data();
  const double* const weights = plan_.term_weights.data();
  const auto term = [=](std::size_t at) { return weights[at] * work[sources[at]]; };
  std::size_t at = plan_.term_starts[first_row];
  for (std::size_t row = first_row; row < end_row; ++row) {
    const std::size_t end = plan_.term_starts[row + 1];
    double sum = plan_.row_constants[row];
    // Summing in fours shortens the chain of dependent additions in a long row.
    for (; at + 4 <= end; at += 4) sum += (term(at) + term(at + 1)) + (term(at + 2) + term(at + 3));
    for (; at < end; ++at) sum += term(at);
    work[plan_.n + row] = sum;
  }
  add_products(first_row, end_row);
}

void Evaluator::add_products(std::size_t first_row, std::size_t end_row) {
  const auto end = plan_.products.end();
  auto term = std::ranges::lower_bound(plan_.products, first_row, {}, &Product::row);
  while (term != end && term->row < end_row) {
    const Id row = term->row;
    double sum = 0;
    for (; term != end && term->row == row; ++term) sum += term->value * work_[term->first] * work_[term->second];
    work_[plan_.n + row] += sum;
  }
}

void Evaluator::compute_slopes() {
  split_range(plan_.first_slope_terms.size(), term_cost, [&](std::size_t begin, std::size_t end) {
    for (std::size_t k = begin; k < end; ++k) {
      const auto& [target, source, weight] = plan_.first_slope_terms[k];
      slopes_[target] = plan_.constant_slopes[target] + weight * work_[source];
    }
  });
  const Array<SlopeTerm>& further = plan_.further_slope_terms;
  const auto start_of_row_at = [&](std::size_t term) {  // rows stay whole here too
    if (term == 0 || term == further.size()) return further.begin() + static_cast<std::ptrdiff_t>(term);
    const Id first_slope = *(std::ranges::upper_bound(plan_.slope_starts, further[term].target) - 1);
    return std::ranges::partition_point(further, [=](const SlopeTerm& each) { return each.target < first_slope; });
  };
  split_range(further.size(), term_cost, [&](std::size_t begin, std::size_t end) {
    for (const auto& [target, source, weight] : std::span(start_of_row_at(begin), start_of_row_at(end)))
      slopes_[target] += weight * work_[source];
  });
  if (plan_.chain) chain_gradients(plan_, slopes_, gradients_);
}

double Evaluator::objective(In x) {
  advance(x, 0);
  double sum = work_[plan_.n + plan_.row_count() - 1];
  for (const OuterFunction& outer : std::span(plan_.outers).subspan(plan_.constraint_outers)) {
    sum += outer.scale * work_[outer.value];
  }
  for (const auto& [i, j, entry] : plan_.quadratic) sum += (i == j ? 0.5 : 1.0) * entry * x[i] * x[j];
  return sum;
}

void Evaluator::constraints(In x, Out values) {
  advance(x, 0);
  copy(In(work_).subspan(plan_.n, plan_.m), values.data());
  for (const OuterFunction& outer : std::span(plan_.outers).first(plan_.constraint_outers)) {
    values[outer.row] = outer.scale * work_[outer.value];
  }
}

void Evaluator::gradient(In x, Out values) {
  advance(x, 1);
  fill(values, 0);
  const Array<Id>& starts = plan_.chain ? plan_.chain->starts : plan_.slope_starts;
  const Array<Id>& variables = plan_.chain ? plan_.chain->variables : plan_.slope_variables;
  const Array<double>& slopes = plan_.chain ? gradients_ : slopes_;
  const auto add_row = [&](Id row, double factor) {
    for (Id at = starts[row]; at < starts[row + 1]; ++at) values[variables[at]] += factor * slopes[at];
  };
  add_row(plan_.row_count() - 1, 1);
  for (const OuterFunction& outer : std::span(plan_.outers).subspan(plan_.constraint_outers)) {
    add_row(outer.row, outer.scale * work_[outer.slope]);
  }
  for (const auto& [i, j, entry] : plan_.quadratic) {
    values[j] += entry * x[i];
    if (i != j) values[i] += entry * x[j];
  }
}

void Evaluator::jacobian(In x, Out values) {
  advance(x, 1);
  copy(In(plan_.chain ? gradients_ : slopes_).first(values.size()), values.data());
  for (const OuterFunction& outer : std::span(plan_.outers).first(plan_.constraint_outers)) {
    const double factor = outer.scale * work_[outer.slope];
    for (Id at = plan_.slope_starts[outer.row]; at < plan_.slope_starts[outer.row + 1]; ++at) values[at] *= factor;
  }
}

In Evaluator::local_slopes(In x) {
  advance(x, 1);
  return slopes_;
}

void Evaluator::compute_multipliers(double weight, In y) {
  std::fill(std::ranges::copy(y, row_multipliers_.begin()).out, row_multipliers_.end(), weight);
  std::fill_n(row_multipliers_.begin() + plan_.m, plan_.definitions.count(), 0.0);
  if (plan_.definitions.varying > 0) pull_back(plan_, slopes_, plan_.n, row_multipliers_);
  for (std::size_t k = 0; k < plan_.outers.size(); ++k) {
    const OuterFunction& outer = plan_.outers[k];
    const double factor = row_multipliers_[outer.row] * outer.scale;
    row_multipliers_[outer.row] = scaled(factor, work_[outer.slope]);
    if (outer.curvature != no_id) curvatures_[k] = scaled(factor, work_[outer.curvature]);
  }
  fill(element_multipliers_, 0);
  for (const auto& [row, element, share] : plan_.multiplier_terms) {
    element_multipliers_[element] += share * row_multipliers_[row];
  }
}

void Evaluator::add_element_hessians(const ElementHessians& hessians, double* values) {
  const Batch& batch = plan_.elements[hessians.batch];
  const std::vector<Output>& entries = batch.program.hessian;
  double* const multipliers = element_multipliers_.data() + hessians.first_multiplier;
  if (const Program& program = batch.program; program.takes_multipliers()) {
    std::copy_n(multipliers, program.values.size() * batch.size, &work_[batch.position(program.first_multiplier, 0)]);
    split(team_->size() == 1 ? 0 : batch.cost(2), [&](std::size_t part, std::size_t parts, int member) {
      run(batch, 2, batch.part_from(0, part, parts), work_.data(), registers_[member].data());
    });
    std::fill_n(multipliers, batch.size, 1.0);
  }
  const auto add = [&](std::size_t k, std::size_t first, std::size_t last) {
    const Id* const slots = plan_.slots.data() + hessians.first_slot + k * batch.size;
    if (entries[k].result == no_id) {
      const double constant = entries[k].constant;
      for (std::size_t e = first; e < last; ++e) values[slots[e]] += scaled(multipliers[e], constant);
    } else {
      const double* const results = work_.data() + batch.position(entries[k].result, 0);
      for (std::size_t e = first; e < last; ++e) values[slots[e]] += scaled(multipliers[e], results[e]);
    }
  };
  // A stretch of members at a time, so that their part of the Hessian stays in the cache.
  constexpr std::size_t stretch = 256;
  for (std::size_t first = 0; first < batch.size; first += stretch) {
    for (std::size_t k = 0; k < entries.size(); ++k) add(k, first, std::min(first + stretch, batch.size));
  }
  for (const auto& [member, entry] : hessians.mirrored) add(entry, member, std::size_t{member} + 1);
}

void Evaluator::add_dense_block(const DenseBlock& block, double* values) const {
  constexpr std::size_t rank = 4;
  std::array<double, rank> factors{};
  std::array<const double*, rank> vectors{};
  std::size_t count = 0;
  for (const Id outer : block.outers) {
    if (curvatures_[outer] == 0) continue;
    factors[count] = curvatures_[outer];
    vectors[count] = slopes_.data() + plan_.slope_starts[plan_.outers[outer].row];
    if (++count < rank) continue;
    add_outer_products<rank>(block, factors.data(), vectors.data(), values);
    count = 0;
  }
  for (std::size_t k = 0; k < count; ++k) add_outer_products<1>(block, &factors[k], &vectors[k], values);
}

void Evaluator::hessian(In x, double weight, In y, Out values) {
  if (!plan_.chain) return local_hessian(x, weight, y, values);
  local_hessian(x, weight, y, local_hessian_);
  chain_hessian(plan_, gradients_, local_hessian_, column_, values);
}

void Evaluator::local_hessian(In x, double weight, In y, Out values) {
  if (values.empty()) return;
  advance(x, 2);
  compute_multipliers(weight, y);
  fill(values, 0);
  const Id* slot = plan_.slots.data();
  for (const Coefficient& entry : plan_.quadratic) values[*slot++] += weight * entry.value;
  for (const Product& term : plan_.products) {
    values[*slot++] += row_multipliers_[term.row] * (term.first == term.second ? 2 * term.value : term.value);
  }
  for (const Id outer : plan_.short_outers) {
    const Id row = plan_.outers[outer].row;
    const double* const slopes = slopes_.data() + plan_.slope_starts[row];
    const std::size_t length = plan_.slope_starts[row + 1] - plan_.slope_starts[row];
    if (curvatures_[outer] == 0) {
      slot += length * (length + 1) / 2;
      continue;
    }
    for (std::size_t j = 0; j < length; ++j) {
      const double factor = curvatures_[outer] * slopes[j];
      for (std::size_t i = j; i < length; ++i) values[*slot++] += factor * slopes[i];
    }
  }
  for (const ElementHessians& hessians : plan_.element_hessians) add_element_hessians(hessians, values.data());
  for (const DenseBlock& block : plan_.dense_blocks) add_dense_block(block, values.data());
}

}  // namespace eipa::expression
