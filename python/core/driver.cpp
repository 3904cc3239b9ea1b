// Ipopt's options, scaling and signs, for eipa.Problem.

#include "ipopt/driver.hpp"

#include <nanobind/stl/string.h>

#include "bindings.hpp"
#include "callbacks.hpp"
#include "ipopt/restatement.hpp"

namespace eipa::python {
namespace {

ipopt::Scaling to_scaling(nb::handle factors) {
  return {nb::cast<double>(factors[0]), to_vector(factors[1]), to_vector(factors[2])};
}

/// Serves one solve.
class Driver {
 public:
  nb::dict solve(nb::handle run, nb::handle describe, nb::handle start, nb::handle scaling) {
    Session session(run);
    ipopt::Driver driver(ipopt::Name::eipa, [&](std::string_view line) { session.write_log(line); });
    for (const auto [name, value] : nb::cast<nb::dict>(run.attr("options"))) {
      if (!driver.set_option(nb::cast<std::string>(name), nb::cast<std::string>(value))) refuse(driver);
    }
    if (!driver.set_scaling(to_scaling(scaling))) refuse(driver);

    const Start given = to_start(start);
    nb::object callbacks;
    const auto make_problem = [&](bool wants_hessian) {
      Problem problem = with_gil([&] { return to_problem(callbacks = describe(wants_hessian), session); });
      problem.start = given.x;
      return problem;
    };
    const nb::object intermediate = run.attr("callback");
    Watch watch{*this, driver, session, intermediate};
    driver.set_intermediate_callback(&Watch::call);
    ipopt::Answer answer = without_gil([&] {
      return driver.solve({make_problem, [&] { return given.multipliers; }, &watch, session.stop_flag()});
    });
    if (answer.status == Invalid_Option) refuse(driver);

    nb::dict fields = session.report(std::move(answer.result));
    fields["code"] = static_cast<int>(answer.status);
    fields["multipliers"] = to_fields(std::move(answer.multipliers));
    return fields;
  }

  [[nodiscard]] nb::object current_iterate(bool scaled) const {
    auto point = current_ != nullptr ? current_->point(scaled, true) : std::nullopt;
    if (!point) return nb::none();
    nb::dict fields = to_fields(std::move(point->multipliers));
    fields["x"] = to_array(point->x);
    fields["g"] = to_array(point->g);
    return fields;
  }

  [[nodiscard]] nb::object current_violations(bool scaled) const {
    const auto violations = current_ != nullptr ? current_->violations(scaled, true, true) : std::nullopt;
    if (!violations) return nb::none();
    nb::dict fields;
    fields["x_L_violation"] = to_array(violations->x_lower);
    fields["x_U_violation"] = to_array(violations->x_upper);
    fields["compl_x_L"] = to_array(violations->x_lower_complementarity);
    fields["compl_x_U"] = to_array(violations->x_upper_complementarity);
    fields["grad_lag_x"] = to_array(violations->lagrangian_gradient);
    fields["g_violation"] = to_array(violations->g);
    fields["compl_g"] = to_array(violations->g_complementarity);
    return fields;
  }

 private:
  /// The intermediate callback.
  struct Watch {
    static bool call(ipindex mode, ipindex number, double objective, double violation, double stationarity,
                     double barrier, double step_norm, double shift, double dual_length, double length, ipindex trials,
                     UserDataPtr user_data) {
      const Watch& watch = *static_cast<Watch*>(user_data);
      watch.session.record(watch.driver.current_iterate()->iteration);
      if (watch.intermediate.is_none()) return true;
      return watch.session.in_python([&] {
        const auto withdraw = [](Driver* owner) { owner->current_ = nullptr; };
        const std::unique_ptr<Driver, decltype(withdraw)> shown(&watch.owner, withdraw);
        shown->current_ = watch.driver.current_iterate();
        return nb::cast<bool>(watch.intermediate(mode, number, objective, violation, stationarity, barrier, step_norm,
                                                 shift, dual_length, length, trials));
      });
    }

    Driver& owner;
    const ipopt::Driver& driver;
    Session& session;
    nb::handle intermediate;
  };

  [[noreturn]] static void refuse(const ipopt::Driver& driver) { throw std::invalid_argument(driver.last_fault()); }

  static nb::dict to_fields(Multipliers multipliers) {
    nb::dict fields;
    fields["mult_g"] = to_array(std::move(multipliers.y));
    fields["mult_x_L"] = to_array(std::move(multipliers.zl));
    fields["mult_x_U"] = to_array(std::move(multipliers.zu));
    return fields;
  }

  const ipopt::CurrentIterate* current_ = nullptr;  // Only while Python's intermediate callback runs.
};

/// Judges a point of the problem that `Driver::solve` would solve. The tolerances are the run's alone.
nb::dict verify_callbacks(nb::handle run, nb::handle describe, nb::handle point, nb::handle scaling,
                          nb::handle ipopts_options) {
  Session session(run);
  const Options options = session.options();
  ipopt::GivenOptions given(ipopt::Reach::output);
  const auto take = [&](nb::handle texts) {
    for (const auto [name, value] : nb::cast<nb::dict>(texts))
      given.set(nb::cast<std::string>(name), nb::cast<std::string>(value));
  };
  take(ipopts_options);
  given.read_ipopts_file();
  take(run.attr("options"));
  const ipopt::Settings settings = given.resolve();

  const nb::object callbacks = describe(settings.options.hessian != HessianSource::quasi_newton);
  Problem problem = to_problem(callbacks, session);
  const Start at = to_start(point);
  problem.start = at.x;
  const ipopt::Scaling factors = to_scaling(scaling);
  ipopt::restate(problem, settings.driver, &factors);
  return session.report(without_gil([&] { return verify(problem, at.x, at.multipliers, options); }));
}

void check_ipopt_option(const std::string& name, const std::string& value) {
  ipopt::GivenOptions(ipopt::Reach::output).set(name, value);
}

}  // namespace

void bind_driver(nb::module_& module) {
  module.def("check_ipopt_option", &check_ipopt_option);
  module.def("verify_callbacks", &verify_callbacks);
  nb::class_<Driver>(module, "Driver")
      .def(nb::init())
      .def("solve", &Driver::solve)
      .def("current_iterate", &Driver::current_iterate)
      .def("current_violations", &Driver::current_violations);
}

}  // namespace eipa::python
