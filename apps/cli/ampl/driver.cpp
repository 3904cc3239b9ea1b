#include "cli/ampl/driver.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <span>
#include <utility>

#include "base/source.hpp"
#include "cli/ampl/failure_watch.hpp"
#include "cli/ampl/imported_functions.hpp"
#include "cli/ampl/keywords.hpp"
#include "cli/ampl/sol_writer.hpp"
#include "cli/input.hpp"
#include "cli/output.hpp"
#include "cli/process.hpp"
#include "cli/user_error.hpp"
#include "cli/whole_file.hpp"
#include "eipa/solver.hpp"
#include "io/file_name.hpp"
#include "io/nl/file.hpp"
#include "ipopt/driver.hpp"
#include "ipopt/outcome.hpp"
#include "ipopt/version.hpp"

namespace eipa::apps {
namespace {

using ipopt::Name;

/// The bits of `wantsol`.
enum Wanted { sol_file = 1, primal_values = 2, dual_values = 4 };

/// Ipopt's option file overrides the keywords, and the keywords override eipa's.
ipopt::Settings read_settings(Name name, std::span<const std::string> arguments) {
  std::vector<Keyword> keywords = read_keywords(name == Name::ipopt ? "ipopt_options" : "eipa_options", arguments);
  ipopt::GivenOptions given(ipopt::Reach::ampl, {.name = name, .print_level = 5});
  given.set("threads", default_threads());
  for (const Keyword& keyword : keywords) {
    if (name == Name::eipa && keyword.name == "option_file_name") given.read_file(keyword.value);
  }
  for (const Keyword& keyword : keywords) given.set(keyword.name, keyword.value);
  if (name == Name::ipopt) given.read_ipopts_file();
  return given.resolve();
}

/// Ipopt's numbers, except that a status has one number.
int own_result_number(const ipopt::Answer& answer) {
  if (answer.result.status == Status::out_of_memory) return 552;
  const bool is_late = answer.result.status == Status::time_limit;
  return ipopt::wording_of(is_late ? Maximum_WallTime_Exceeded : answer.status).solve_result_number;
}

NlSolution own_solution(ipopt::Answer answer, const std::vector<std::string>& notices) {
  const Result& result = answer.result;
  std::string message = fmt::format("eipa {}: {}. {}\n", version(), to_string(result.status), result.message);
  if (std::isfinite(result.objective)) message += fmt::format("objective {:.10g}, ", result.objective);
  message += fmt::format("iterations {}", result.iterations);
  for (const std::string& notice : notices) message += "\nnotice: " + notice;
  return {message, own_result_number(answer), result.x, std::move(answer.multipliers)};
}

/// Some clients read the file by fixed offsets, which need this empty first line, one line more, and every number.
NlSolution ipopts_solution(ipopt::Answer answer, const Problem& problem, const std::vector<std::string>& relaxations) {
  const ipopt::Wording wording = ipopt::wording_of(answer.status);
  std::string message = fmt::format("{}: {}", stand_in_title(), wording.solution);
  if (!answer.result.solved()) message += fmt::format(" eipa: {}", answer.result.message);
  for (const std::string& relaxation : relaxations) message += "; " + relaxation;
  std::ranges::replace(message, '\n', ' ');
  if (answer.result.x.empty()) {
    answer.result.x = problem.start;
    const std::vector<double> zeros(problem.start.size());
    answer.multipliers = {std::vector<double>(problem.constraint_bounds.size()), zeros, zeros};
  }
  return {" \n" + message, wording.solve_result_number, std::move(answer.result.x), std::move(answer.multipliers)};
}

void print_values(std::string_view kind, const std::vector<std::string>& names, In values, double sign) {
  print_line(fmt::format("\n{:<24} value", kind));
  for (std::size_t k = 0; k < values.size(); ++k)
    print_line(fmt::format("{:<24} {}", names[k], sign * values[k] + 0.0));
}

void solve_stub(const std::string& stub, ipopt::Settings settings, Index wanted) {
  const ipopt::DriverOptions asked = settings.driver;
  const bool stands_in = asked.name == Name::ipopt;
  const std::filesystem::path file = format_of(stub) == Format::nl ? stub : stub + ".nl";
  const std::filesystem::path sol_path = stub_of(file) += ".sol";
  require_file(file);
  const ImportedFunctions imported;
  const nl::File model(file, imported);
  if (stands_in && model.header().objectives > 1) {
    throw UserError(
        fmt::format("{}: there is more than one objective function; drop or deactivate all but one", file.string()));
  }
  const std::vector<std::string> relaxations =
      model.relax(/*integers=*/stands_in || asked.relax_integrality, /*ordered_sets=*/asked.relax_integrality);
  std::vector<std::string> of_model = relaxations;
  std::ranges::copy(model.notices(), std::back_inserter(of_model));
  std::ranges::copy(of_model, std::back_inserter(settings.notices));
  if (!stands_in) {  // Ipopt's clients show only its log, so there the notices stay in that.
    print_notices(std::exchange(settings.notices, {}));
    print_notices(model.notices_of_unused(asked.warm_start, asked.user_scaling));
  }
  if ((wanted & sol_file) != 0) require_writable(sol_path);

  Problem problem = model.problem(/*may_add_variables=*/true, /*takes_scales=*/true);
  FailureWatch failures(model, imported);
  failures.watch(problem);
  limit_blas_threads(blas_threads(settings.options));
  catch_termination(/*also_closed_pipe=*/(wanted & sol_file) != 0);
  // Ipopt's signs are eipa's for a minimisation, whatever the sense.
  const ipopt::Request request{.make_problem = [&](bool /*wants_hessian*/) { return problem; },
                               .read_multipliers = [&] { return model.start_multipliers(problem, Sense::minimize); },
                               .stop_flag = &catch_interrupt(),
                               .is_from_file = true};
  ipopt::Answer answer = ipopt::Driver(asked.name, print_line).run(settings, request);
  failures.report(asked.halts_on_error, answer.result);

  NlSolution solution =
      stands_in ? ipopts_solution(std::move(answer), problem, relaxations) : own_solution(std::move(answer), of_model);
  if (!solution.x.empty()) {
    auto& [y, zl, zu] = solution.multipliers;
    for (std::vector<double>* entries : {&solution.x, &zl, &zu}) entries->resize(own_variables(problem));
    y.resize(own_constraints(problem));
  }
  if ((wanted & sol_file) != 0) write_file(sol_path, sol_bytes(model.header(), solution));
  if ((wanted & primal_values) != 0) print_values("variable", problem.variable_names, solution.x, 1);
  if ((wanted & dual_values) != 0) print_values("constraint", problem.constraint_names, solution.multipliers.y, -1);
}

}  // namespace

std::string stand_in_title() {
  return fmt::format("Ipopt {} (eipa {} standing in)", ipopt::interface_version_text(), version());
}

Exit run_ampl(Name name, std::vector<std::string> arguments) try {
  const bool is_called_by_ampl = std::erase(arguments, "-AMPL") > 0;
  const Index by_flag = std::erase(arguments, "-s") > 0 ? sol_file : 0;
  const std::string usage = fmt::format("{} STUB -AMPL [key=value]...", name == Name::ipopt ? "ipopt" : "eipa");
  if (arguments.empty()) throw UserError("a problem is needed: " + usage);
  if (arguments.front().starts_with('-'))
    throw UserError(fmt::format("there is no flag {}: {}", arguments.front(), usage));

  const ipopt::Settings settings = read_settings(name, std::span(arguments).subspan(1));
  // AMPL parses what is printed, so it gets no values there.
  solve_stub(arguments.front(), settings, is_called_by_ampl ? Index{sol_file} : by_flag | settings.driver.wantsol);
  return Exit::success;  // Callers take any other code to mean that there is no .sol file.
} catch (const ipopt::OptionError& error) {
  throw UserError(fmt::format("{}{}", name == Name::ipopt ? "OPTION_INVALID: " : "", error.what()));
}

}  // namespace eipa::apps
