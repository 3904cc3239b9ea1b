#pragma once

#include <cstddef>
#include <vector>

#include "base/team.hpp"
#include "eipa/problem.hpp"
#include "expression/plan.hpp"

namespace eipa::expression {

/// Evaluates a plan, and remembers what it has computed at the latest point. One thread may use it at a time.
class Evaluator {
 public:
  Evaluator(const Plan& plan, std::size_t threads);

  double objective(In x);
  void constraints(In x, Out values);
  void gradient(In x, Out values);
  void jacobian(In x, Out values);
  void hessian(In x, double weight, In y, Out values);

  /// The local derivatives, which need no chain. The slopes leave out the outer functions and the quadratic term.
  In local_slopes(In x);
  void local_hessian(In x, double weight, In y, Out values);

  /// The next calls use this team, or if there is none the evaluator's own.
  void work_with(Team* team);
  /// Ends the own team's threads, so that none spins between evaluations or is lost in a fork.
  void rest() { own_team_.resize(own_team_.size()); }

 private:
  /// Calls `task(part, parts, member)` for each part of a piece of work with this cost.
  void split(std::size_t cost, const auto& task);
  /// Calls `task(begin, end)` for parts of the indices below `count`, each of which has this cost.
  void split_range(std::size_t count, std::size_t cost, const auto& task);
  void copy(In from, double* to);
  void fill(Out values, double value);
  /// Brings the work vector to the point x, with derivatives up to this order.
  void advance(In x, std::size_t order);
  /// True if it has changed the work vector's x or parameters.
  bool load(In x);
  void run_stages();
  void run_batches(const std::vector<Batch>& batches, std::size_t order);
  void share_arguments(std::size_t first_row, std::size_t end_row);
  void compute_arguments(std::size_t first_row, std::size_t end_row);
  void add_products(std::size_t first_row, std::size_t end_row);
  void compute_slopes();
  void compute_multipliers(double weight, In y);
  void add_element_hessians(const ElementHessians& hessians, double* values);
  void add_dense_block(const DenseBlock& block, double* values) const;

  const Plan& plan_;
  Team own_team_;
  Team* team_ = &own_team_;
  bool has_native_program_ = false;
  std::size_t orders_done_ = 0;
  Array<double> work_;
  std::vector<Array<double>> registers_;  // For each thread.
  Array<double> slopes_;                  // The rows' gradients ∇α.
  Array<double> row_multipliers_;         // The factor of each row's ∇²α in the Hessian.
  Array<double> curvatures_;              // The factor of each outer function's ∇α∇α'.
  Array<double> element_multipliers_;     // The factor of each element's Hessian.
  // What follows serves the chain alone.
  Array<double> gradients_, local_hessian_, column_;
};

}  // namespace eipa::expression
