#include <algorithm>
#include <span>
#include <string_view>
#include <unordered_map>

#include "base/buckets.hpp"
#include "expression/planning.hpp"

namespace eipa::expression {
namespace {

// Up to this length, a slot for each entry of ∇α∇α' is faster than runs.
constexpr std::size_t longest_short_gradient = 12;

double triangle(std::size_t length) { return 0.5 * static_cast<double>(length) * static_cast<double>(length + 1); }

class HessianPlanner {
 public:
  HessianPlanner(Plan& plan, const Interruption& interruption) : plan_(plan), interruption_(interruption) {}

  std::vector<Entry> plan() {
    sort_outers();
    check_size();
    interruption_.enforce();
    request_slots();
    interruption_.enforce();
    return lay_out_columns();
  }

 private:
  struct Request {
    Id row;
    Id column;
  };

  /// Column `position` of a dense block.
  struct BlockColumn {
    Id block;
    Id position;
  };

  [[nodiscard]] std::span<const Id> variables_of(Id outer) const { return plan_.columns_of(plan_.outers[outer].row); }

  [[nodiscard]] std::span<const Id> rows_of(BlockColumn column) const {
    return variables_of(plan_.dense_blocks[column.block].outers.front()).subspan(column.position);
  }

  void sort_outers() {
    std::unordered_map<std::string_view, std::size_t> block_of;  // Keyed on the bytes of a list of variables.
    for (Id outer = 0; outer < plan_.outers.size(); ++outer) {
      const std::span<const Id> variables = variables_of(outer);
      if (plan_.outers[outer].curvature == no_id || variables.empty()) continue;
      if (variables.size() <= longest_short_gradient) {
        plan_.short_outers.push_back(outer);
        continue;
      }
      const std::string_view key(reinterpret_cast<const char*>(variables.data()), variables.size_bytes());
      const auto [known, is_new] = block_of.try_emplace(key, plan_.dense_blocks.size());
      if (is_new) plan_.dense_blocks.push_back({.length = static_cast<Id>(variables.size())});
      plan_.dense_blocks[known->second].outers.push_back(outer);
    }
  }

  void check_size() {
    auto slots = static_cast<double>(plan_.quadratic.size() + plan_.products.size());
    for (const Id outer : plan_.short_outers) slots += triangle(variables_of(outer).size());
    for (const Batch& batch : plan_.elements) slots += static_cast<double>(batch.size * batch.program.hessian.size());
    double dense = 0;
    for (const DenseBlock& block : plan_.dense_blocks) dense += triangle(block.length);
    check_entries(std::max(slots, std::min(slots + dense, triangle(size_))));
    check_limit(dense, limits::hessian_products, "products in the Hessians of groups");
    requests_.reserve(static_cast<std::size_t>(slots));
  }

  void check_entries(double count) const { check_limit(count, limits::hessian_entries, "Hessian entries"); }

  void request_slots() {
    for (const Coefficient& entry : plan_.quadratic) requests_.push_back({entry.row, entry.column});
    for (const Product& term : plan_.products) requests_.push_back({term.first, term.second});
    for (const Id outer : plan_.short_outers) {
      const std::span<const Id> variables = variables_of(outer);
      for (std::size_t j = 0; j < variables.size(); ++j) {
        for (std::size_t i = j; i < variables.size(); ++i) requests_.push_back({variables[i], variables[j]});
      }
    }
    for (ElementHessians& hessians : plan_.element_hessians) {
      const Batch& batch = plan_.elements[hessians.batch];
      hessians.first_slot = requests_.size();
      for (Id k = 0; k < batch.program.hessian.size(); ++k) {
        const Output& entry = batch.program.hessian[k];
        for (Id member = 0; member < batch.size; ++member) {
          const Id a = batch.inputs[entry.first * batch.size + member];
          const Id b = batch.inputs[entry.second * batch.size + member];
          requests_.push_back({std::max(a, b), std::min(a, b)});
          if (a == b && entry.first != entry.second) hessians.mirrored.push_back({member, k});
        }
      }
    }
  }

  void add_runs(BlockColumn column, const Array<Id>& slot_of) {
    Array<Run>& runs = plan_.dense_blocks[column.block].runs;
    const std::size_t former = runs.size();
    for (const Id row : rows_of(column)) {
      if (runs.size() > former && runs.back().first + runs.back().length == slot_of[row]) {
        ++runs.back().length;
      } else {
        runs.push_back({slot_of[row], 1});
      }
    }
    run_count_ += runs.size() - former;
    check_entries(static_cast<double>(run_count_));
  }

  std::vector<Entry> lay_out_columns() {
    Array<BlockColumn> block_columns;
    for (Id block = 0; block < plan_.dense_blocks.size(); ++block) {
      for (Id position = 0; position < plan_.dense_blocks[block].length; ++position)
        block_columns.push_back({block, position});
    }
    const Buckets blocks(block_columns, size_, [&](BlockColumn column) { return rows_of(column).front(); });
    const Buckets singles(requests_, size_, [](Request request) { return request.column; });
    plan_.slots.resize(requests_.size());
    Array<Id> rows;
    Array<Id> starts{0};
    Array<Id> slot_of(size_, no_id);  // By row, in the latest column that has the row.
    for (Id column = 0; column < size_; ++column) {
      interruption_.enforce_at(column);
      const Id start = starts.back();
      const auto include = [&](Id row) {
        if (slot_of[row] != no_id && slot_of[row] >= start) return;
        slot_of[row] = start;
        rows.push_back(row);
      };
      for (const Id at : blocks[column]) std::ranges::for_each(rows_of(block_columns[at]), include);
      for (const Id at : singles[column]) include(requests_[at].row);
      if (!std::is_sorted(rows.begin() + start, rows.end())) std::sort(rows.begin() + start, rows.end());
      for (Id slot = start; slot < rows.size(); ++slot) slot_of[rows[slot]] = slot;
      for (const Id at : singles[column]) plan_.slots[at] = slot_of[requests_[at].row];
      for (const Id at : blocks[column]) add_runs(block_columns[at], slot_of);
      starts.push_back(static_cast<Id>(rows.size()));
    }
    requests_ = Array<Request>();
    plan_.hessian_size = rows.size();
    std::vector<Entry> pattern;
    pattern.reserve(rows.size());
    for (Id column = 0; column < size_; ++column) {
      for (Id slot = starts[column]; slot < starts[column + 1]; ++slot) pattern.push_back({rows[slot], column});
    }
    return pattern;
  }

  Plan& plan_;
  const Interruption& interruption_;
  const Id size_ = plan_.column_count();
  Array<Request> requests_;  // In the order of Plan::slots.
  std::size_t run_count_ = 0;
};

}  // namespace

std::vector<Entry> plan_hessian(Plan& plan, const Interruption& interruption) {
  return HessianPlanner(plan, interruption).plan();
}

}  // namespace eipa::expression
