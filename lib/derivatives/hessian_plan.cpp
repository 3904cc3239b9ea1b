#include "derivatives/hessian_plan.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <vector>

namespace eipa {
namespace {

/// Differences take at least as many colours as the longest row has entries, and two gradients for each.
bool has_sparse_pattern(const Problem& problem) {
  constexpr int longest_row = 50;
  std::vector<int> counts(problem.start.size());
  for (const auto [row, column] : problem.hessian.pattern) {
    ++counts[row];
    if (row != column) ++counts[column];
  }
  return !problem.hessian.pattern.empty() && std::ranges::max(counts) <= longest_row;
}

}  // namespace

HessianPlan plan_hessian(const Problem& problem, const Options& options) {
  // Up to this size CG could take as many products as the whole matrix does.
  constexpr std::size_t few_variables = 40;
  // Differences give a dense matrix more reliably than they serve CG.
  constexpr std::size_t few_without_hessian = 100;
  HessianSource source = options.hessian;
  if (source == HessianSource::automatic) {
    source = problem.hessian.values    ? HessianSource::matrix
             : problem.hessian.product ? HessianSource::products
                                       : HessianSource::quasi_newton;
  }
  const bool is_approximated = source == HessianSource::quasi_newton;
  const bool is_small = problem.start.size() <= (is_approximated ? few_without_hessian : few_variables);
  if (is_approximated && options.hessian == HessianSource::automatic && !is_small && has_sparse_pattern(problem))
    return {.source = source, .is_colored = true};
  const bool is_dense = options.step == Step::dense_qr || (options.step == Step::automatic && is_small);
  return {.source = source, .is_written_out = source != HessianSource::matrix && is_dense};
}

std::optional<std::string> find_hessian_fault(const Problem& problem, const Options& options) {
  const HessianPlan plan = plan_hessian(problem, options);
  if (plan.source == HessianSource::matrix && !problem.hessian.values) {
    return "option hessian is matrix, but there is no hessian.values callback";
  }
  if (plan.source == HessianSource::products && !problem.hessian.values && !problem.hessian.product) {
    return "option hessian is products, but there is no hessian.product or hessian.values callback";
  }
  if (!plan.has_pattern() && (options.step == Step::extended || options.method == Method::paper_newton)) {
    return fmt::format("the extended system needs the Hessian as a matrix, not as {}", to_string(plan.source));
  }
  constexpr std::size_t most_written_out = 40'000;  // the triangle's indices must fit in 32 bits
  if (plan.is_written_out && problem.start.size() > most_written_out) {
    return fmt::format("step dense_qr takes at most {} variables without a Hessian matrix; use sparse_qr",
                       most_written_out);
  }
  return std::nullopt;
}

}  // namespace eipa
