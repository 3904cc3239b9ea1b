// Problems whose functions are Python's.

#include "callbacks.hpp"

#include <algorithm>

#include "bindings.hpp"
#include "derivatives/finite_differences.hpp"
#include "eipa/solver.hpp"
#include "problem/user_point.hpp"

namespace eipa::python {
namespace {

/// From a pair of arrays: the rows and the columns.
std::vector<Entry> to_pattern(nb::handle pair) {
  const auto rows = nb::cast<GivenIndices>(pair[0]);
  const auto columns = nb::cast<GivenIndices>(pair[1]);
  require_size(columns.size(), rows.size());
  std::vector<Entry> pattern(rows.size());
  for (std::size_t k = 0; k < pattern.size(); ++k) pattern[k] = {rows.data()[k], columns.data()[k]};
  return pattern;
}

void copy_out(nb::handle array, Out out) {
  const auto given = nb::cast<GivenDoubles>(array);
  require_size(given.size(), out.size());
  std::ranges::copy(span_of(given), out.begin());
}

nb::dict solve_callbacks(nb::handle run, nb::handle callbacks, nb::handle start) {
  Session session(run);
  Problem problem = to_problem(callbacks, session);
  problem.start = to_vector(start);
  const Options options = session.options();
  return session.report(without_gil([&] { return solve(problem, options); }));
}

/// The solver's finite differences, for one block of constraints among others, or with the user's steps.
class Differences {
 public:
  Differences(nb::handle lower, nb::handle upper, Index rows, nb::handle pattern)
      : box_{to_dense(to_vector(lower)), to_dense(to_vector(upper))},
        rows_(rows),
        differences_(rows, box_.lower.size(), to_pattern(pattern), never_) {
    require_size(box_.upper.size(), box_.lower.size());
  }

  nb::object jacobian(nb::handle function, const GivenDoubles& x, const GivenDoubles& least_steps) {
    require_size(x.size(), box_.lower.size());
    require_size(least_steps.size(), x.size());
    differences_.set_least_steps(to_dense(span_of(least_steps)));
    const auto evaluate = [&](const Vector& point, Vector& values) {
      values.resize(rows_);
      copy_out(function(to_array(In(point.data(), point.size()))), Out(values.data(), values.size()));
    };
    Vector values;
    differences_.differentiate(evaluate, box_, to_dense(span_of(x)), values);
    return to_array(In(values.data(), values.size()));
  }

 private:
  Box box_;
  Index rows_;
  Interruption never_;
  FiniteDifferences differences_;
};

}  // namespace

Problem to_problem(nb::handle callbacks, Session& session) {
  Problem problem;
  problem.variable_bounds = to_bounds(callbacks.attr("lower"), callbacks.attr("upper"));
  problem.constraint_bounds = to_bounds(callbacks.attr("constraint_lower"), callbacks.attr("constraint_upper"));
  problem.jacobian.pattern = to_pattern(callbacks.attr("jacobian_pattern"));
  problem.hessian.pattern = to_pattern(callbacks.attr("hessian_pattern"));

  // A handle has no share in its function, so the solver may copy these without the GIL.
  const auto find = [&](const char* name) { return nb::handle(nb::getattr(callbacks, name).ptr()); };
  const auto of_x = [&](const char* name) -> std::function<void(In, Out)> {
    if (find(name).is_none()) return nullptr;
    return [&session, function = find(name)](In x, Out out) {
      session.in_python([&] { copy_out(function(to_array(x)), out); });
    };
  };
  if (const auto objective = of_x("objective")) {
    problem.objective = [objective](In x) {
      double value = 0;
      objective(x, Out(&value, 1));
      return value;
    };
  }
  problem.gradient = of_x("gradient");
  problem.constraints = of_x("constraints");
  problem.jacobian.values = of_x("jacobian");
  if (const nb::handle function = find("hessian"); !function.is_none()) {
    problem.hessian.values = [&session, function](In x, double weight, In y, Out out) {
      session.in_python([&] { copy_out(function(to_array(x), to_array(y), weight), out); });
    };
  }
  if (const nb::handle function = find("hessian_product"); !function.is_none()) {
    problem.hessian.product = [&session, function](In x, double weight, In y, In v, Out out) {
      session.in_python([&] { copy_out(function(to_array(x), to_array(y), weight, to_array(v)), out); });
    };
  }
  return problem;
}

void bind_callbacks(nb::module_& module) {
  module.attr("relative_step") = FiniteDifferences::relative_step;
  module.def("solve_callbacks", &solve_callbacks);
  nb::class_<Differences>(module, "Differences")
      .def(nb::init<nb::handle, nb::handle, Index, nb::handle>())
      .def("jacobian", &Differences::jacobian);
}

}  // namespace eipa::python
