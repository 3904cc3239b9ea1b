#include "ipopt/call_order.hpp"

#include <functional>
#include <memory>

#include "base/last_point.hpp"

namespace eipa::ipopt {
namespace {

class OrderedCalls {
 public:
  explicit OrderedCalls(const Problem& problem)
      : objective_(problem.objective),
        gradient_(problem.gradient),
        constraints_(problem.constraints),
        jacobian_(problem.jacobian.values),
        hessian_(problem.hessian.values),
        rows_(problem.constraint_bounds.size()),
        jacobian_entries_(problem.jacobian.pattern.size()) {}

  double objective(In x) {
    point_.move_to(x);
    point_.done.objective = true;
    return objective_(x);
  }

  void constraints(In x, Out values) {
    point_.move_to(x);
    point_.done.constraints = true;
    constraints_(x, values);
  }

  void gradient(In x, Out values) {
    point_.move_to(x);
    need_objective(x);
    point_.done.gradient = true;
    gradient_(x, values);
  }

  void jacobian(In x, Out values) {
    point_.move_to(x);
    need_constraints(x);
    point_.done.jacobian = true;
    jacobian_(x, values);
  }

  void hessian(In x, double weight, In y, Out values) {
    point_.move_to(x);
    need_objective(x);
    need_constraints(x);
    if (gradient_ && !point_.done.gradient) gradient(x, room(unused_slopes_, x.size()));
    if (jacobian_ && !point_.done.jacobian) jacobian(x, room(unused_slopes_, jacobian_entries_));
    hessian_(x, weight, y, values);
  }

 private:
  void need_objective(In x) {
    if (objective_ && !point_.done.objective) objective(x);
  }
  void need_constraints(In x) {
    if (constraints_ && !point_.done.constraints) constraints(x, room(unused_rows_, rows_));
  }

  /// For values that nobody wants. It is seldom needed.
  static Out room(std::vector<double>& values, std::size_t size) {
    values.assign(size, 0);
    return values;
  }

  std::function<double(In)> objective_;
  std::function<void(In, Out)> gradient_;
  std::function<void(In, Out)> constraints_;
  std::function<void(In, Out)> jacobian_;
  std::function<void(In, double, In, Out)> hessian_;
  std::size_t rows_;
  std::size_t jacobian_entries_;
  std::vector<double> unused_rows_;
  std::vector<double> unused_slopes_;
  LastPoint point_;
};

}  // namespace

void keep_call_order(Problem& problem) {
  const auto calls = std::make_shared<OrderedCalls>(problem);
  if (problem.objective) problem.objective = std::bind_front(&OrderedCalls::objective, calls);
  if (problem.gradient) problem.gradient = std::bind_front(&OrderedCalls::gradient, calls);
  if (problem.constraints) problem.constraints = std::bind_front(&OrderedCalls::constraints, calls);
  if (problem.jacobian.values) problem.jacobian.values = std::bind_front(&OrderedCalls::jacobian, calls);
  if (problem.hessian.values) problem.hessian.values = std::bind_front(&OrderedCalls::hessian, calls);
}

}  // namespace eipa::ipopt
