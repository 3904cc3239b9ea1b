#include "session.hpp"

#include <nanobind/stl/optional.h>
#include <nanobind/stl/string.h>

#include <array>

namespace eipa::python {
namespace {

/// To take the GIL from a busy thread costs 5 ms.
constexpr std::chrono::milliseconds signal_period(100);

constexpr std::pair<const char*, Doubles Result::*> result_vectors[] = {
    {"x", &Result::x},   {"constraints", &Result::constraints},
    {"y", &Result::y},   {"zl", &Result::zl},
    {"zu", &Result::zu}, {"sizes", &Result::sizes}};
constexpr std::pair<const char*, double Result::*> result_numbers[] = {
    {"objective", &Result::objective},
    {"violation", &Result::violation},
    {"stationarity", &Result::stationarity},
    {"complementarity", &Result::complementarity},
    {"seconds", &Result::seconds},
    {"evaluation_seconds", &Result::evaluation_seconds},
    {"objective_error", &Result::objective_error}};

/// The members of an `eipa.Iteration` that the history keeps.
constexpr std::array measure_names{"number",  "objective", "violation",   "stationarity",
                                   "barrier", "shift",     "step_length", "restoration"};

std::array<double, measure_names.size()> measures_of(const Iteration& now) {
  return {static_cast<double>(now.number),
          now.objective,
          now.violation,
          now.stationarity,
          now.barrier,
          now.shift,
          now.step_length,
          now.restoration ? 1.0 : 0.0};
}

nb::dict to_fields(const Iteration& now) {
  nb::dict fields;
  const auto measures = measures_of(now);
  for (std::size_t k = 0; k < measures.size(); ++k) fields[measure_names[k]] = measures[k];
  fields["number"] = now.number;
  fields["restoration"] = now.restoration;
  fields["x"] = to_array(now.x);
  fields["y"] = to_array(now.y);
  fields["zl"] = to_array(now.zl);
  fields["zu"] = to_array(now.zu);
  return fields;
}

}  // namespace

Session::Session(nb::handle run)
    : run_(run),
      stop_(nb::cast<const StopFlag&>(run.attr("stop_flag"))),
      checks_signals_(nb::cast<bool>(run.attr("checks_signals"))),
      history_(measure_names.size()) {}

Options Session::options() {
  Options options{.stop_flag = stop_flag()};
  for (const auto [name, value] : nb::cast<nb::dict>(run_.attr("options"))) {
    if (const auto fault = set_option(options, nb::cast<std::string>(name), nb::cast<std::string>(value)))
      throw std::invalid_argument(*fault);
  }
  if (!run_.attr("log").is_none()) options.log = [this](std::string_view line) { write_log(line); };
  options.on_iteration = [this, has_callback = !run_.attr("callback").is_none()](const Iteration& now) {
    record(now);
    return !has_callback || in_python([&] { return nb::cast<bool>(run_.attr("callback")(to_fields(now))); });
  };
  return options;
}

void Session::write_log(std::string_view line) {
  try {
    in_python([&] { run_.attr("log")(to_text(line)); });
  } catch (const Raised& /*kept*/) {  // NOLINT(bugprone-empty-catch)
  }
}

void Session::record(const Iteration& iteration) {
  if (exception_.is_valid()) throw Raised();
  const auto measures = measures_of(iteration);
  for (std::size_t k = 0; k < measures.size(); ++k) history_.at(k).push_back(measures[k]);
  if (!checks_signals_ || Clock::now() - last_check_ < signal_period) return;
  in_python([] {
    if (PyErr_CheckSignals() != 0) throw nb::python_error();
  });
  last_check_ = Clock::now();
}

nb::dict Session::report(Result result) {
  nb::dict fields = python::to_fields(std::move(result));
  for (std::size_t k = 0; k < measure_names.size(); ++k)
    fields["history"][measure_names[k]] = to_array(std::move(history_.at(k)));
  if (exception_.is_valid()) fields["exception"] = exception_;
  return fields;
}

nb::dict Session::report(const Verification& found) {
  nb::dict fields;
  nb::list checks;
  for (const auto& [name, holds, finding] : found.checks)
    checks.append(nb::make_tuple(to_text(name), holds, to_text(finding)));
  fields["checks"] = checks;
  fields["status"] = to_text(to_string(found.status));
  fields["message"] = to_text(found.message);
  fields["objective"] = found.objective;
  fields["objective_error"] = found.objective_error;
  fields["violation"] = found.violation;
  fields["stationarity"] = found.stationarity;
  fields["complementarity"] = found.complementarity;
  if (exception_.is_valid()) fields["exception"] = exception_;
  return fields;
}

Start to_start(nb::handle arrays) {
  if (arrays.is_none()) return {};
  return {to_vector(arrays[0]), {to_vector(arrays[1]), to_vector(arrays[2]), to_vector(arrays[3])}};
}

Result to_result(const nb::dict& fields) {
  Result result;
  for (const auto& [name, member] : result_vectors) result.*member = to_vector(fields[name]);
  for (const auto& [name, member] : result_numbers) result.*member = nb::cast<double>(fields[name]);
  const auto status = nb::cast<std::string>(fields["status"]);
  for (int k = 0; k <= static_cast<int>(Status::out_of_memory); ++k) {
    if (to_string(static_cast<Status>(k)) == status) result.status = static_cast<Status>(k);
  }
  return result;
}

nb::dict to_fields(Result result) {
  nb::dict fields;
  for (const auto& [name, member] : result_vectors) fields[name] = to_array(std::move(result.*member));
  for (const auto& [name, member] : result_numbers) fields[name] = result.*member;
  fields["status"] = to_text(to_string(result.status));
  fields["message"] = to_text(result.message);
  fields["curvature"] = result.curvature;
  fields["iterations"] = result.iterations;
  fields["evaluations"] = result.evaluations;
  fields["attempts"] = result.attempts;
  fields["step"] = to_text(to_string(result.step));
  fields["history"] = nb::dict();
  return fields;
}

}  // namespace eipa::python
