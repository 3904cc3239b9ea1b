// The program `ipopt` of the folder as-ipopt: eipa, called and answering as Ipopt's AMPL program is.

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <filesystem>
#include <span>
#include <string>
#include <vector>

#include "cli/ampl/domain_error.hpp"
#include "cli/ampl/keywords.hpp"
#include "cli/ampl/nl_model.hpp"
#include "cli/command_line.hpp"
#include "cli/option_flags.hpp"
#include "cli/output.hpp"
#include "cli/process.hpp"
#include "cli/user_error.hpp"
#include "cli/whole_file.hpp"
#include "eipa/solver.hpp"
#include "io/file_name.hpp"
#include "ipopt/driver.hpp"
#include "ipopt/outcome.hpp"
#include "ipopt/version.hpp"
#include "options/option_names.hpp"

namespace eipa::apps {
namespace {

constexpr std::string_view usage = R"(Usage: ipopt STUB[.nl] [-AMPL] [key=value]...

Solves STUB.nl. Options come from the variable ipopt_options, then the command line, then ipopt.opt.

  -AMPL, -s        Write STUB.sol
  -v, --version    Print the version
  -=               List the options that have an effect; Ipopt's others are accepted with a notice
  -?, --help       Print this)";

/// The bits of `wantsol`.
enum Wanted { solution_file = 1, primal_values = 2, dual_values = 4 };

int to_wantsol(const std::string& value) {
  int sum = -1;
  const auto [end, error] = std::from_chars(value.data(), value.data() + value.size(), sum);
  if (error == std::errc{} && end == value.data() + value.size() && sum >= 0) return sum;
  throw UserError(fmt::format("option wantsol is '{}', but must be an integer >= 0", value));
}

/// Clients want Ipopt's name first, and its version second.
std::string title() {
  return fmt::format("Ipopt {} (eipa {} standing in)", ipopt::interface_version_text(), version());
}

void list_options() {
  std::vector<std::string> names = ipopt::honoured_options(ipopt::Name::ipopt);
  names.insert(names.end(), {"halt_on_ampl_error", "wantsol"});
  std::erase(names, "sb");
  std::ranges::sort(names);
  for (const std::string& name : names) print_line(name);
  print_line("\neipa's own options apply too; `eipa options` explains them.");
}

/// Some clients read the file by fixed offsets, which need this empty first line, one line more, and every number.
NlSolution to_solution(ipopt::Answer answer, const Problem& problem, const std::vector<std::string>& relaxations) {
  const ipopt::Wording wording = ipopt::wording_of(answer.status);
  std::string message = fmt::format("{}: {}", title(), wording.solution);
  if (!answer.result.solved()) message += fmt::format(" eipa: {}", answer.result.message);
  for (const std::string& relaxation : relaxations) message += "; " + relaxation;
  std::ranges::replace(message, '\n', ' ');
  if (answer.result.x.empty()) {
    answer.result.x = problem.start;
    const std::vector<double> zeros(problem.start.size());
    answer.multipliers = {std::vector<double>(problem.constraint_bounds.size()), zeros, zeros};
  }
  // Ipopt's signs are eipa's for a minimisation, whatever the sense.
  return {" \n" + message, wording.solve_result_number, std::move(answer.result.x), std::move(answer.multipliers)};
}

void print_values(std::string_view kind, const std::vector<std::string>& names, In values, double sign) {
  print_line(fmt::format("\n{:<24} value", kind));
  for (std::size_t k = 0; k < values.size(); ++k)
    print_line(fmt::format("{:<24} {}", names[k], sign * values[k] + 0.0));
}

Exit solve_stub(const std::string& stub, const AmplKeywords& keywords, int wanted) {
  // A fault in the options ends the program with its message, whatever the print level.
  ipopt::Driver driver(ipopt::Name::ipopt, [](std::string_view line) {
    if (!line.starts_with("eipa: error: ")) print_line(line);
  });
  const auto refuse_option = [&] { throw UserError("OPTION_INVALID: " + driver.last_fault()); };
  bool drops_ordered_sets = false;
  for (const auto& [name, value] : keywords.options) {
    if (name == "relax_integrality") {
      drops_ordered_sets = to_truth(name, value);
    } else if (!driver.set_option(name, value)) {
      refuse_option();
    }
  }
  const std::filesystem::path file = nl_file_of(stub);
  const std::filesystem::path solution_path = stub_of(file) += ".sol";
  const NlModel model(file);
  if (model.objectives() > 1) {
    throw UserError(
        fmt::format("{}: there is more than one objective function; drop or deactivate all but one", file.string()));
  }
  const std::vector<std::string> relaxations = model.relax(/*integers=*/true, drops_ordered_sets);
  for (const std::string& notice : relaxations) driver.add_notice(notice);
  for (const std::string& notice : model.notices()) driver.add_notice(notice);
  if ((wanted & solution_file) != 0) require_writable(solution_path);

  Problem problem = model.problem();
  problem.scales = model.scales();
  catch_termination(/*also_closed_pipe=*/(wanted & solution_file) != 0);
  ipopt::Answer answer = driver.solve({.make_problem = [&](bool /*wants_hessian*/) { return problem; },
                                       .read_multipliers = [&] { return model.start_multipliers(Sense::minimize); },
                                       .stop_flag = &catch_interrupt()});
  if (answer.status == Invalid_Option) refuse_option();
  report_domain_error(model, keywords.halts_on_error, answer.result);

  const NlSolution solution = to_solution(std::move(answer), problem, relaxations);
  if ((wanted & solution_file) != 0) model.write_solution(solution_path, solution);
  if ((wanted & primal_values) != 0) print_values("variable", problem.variable_names, solution.x, 1);
  if ((wanted & dual_values) != 0) print_values("constraint", problem.constraint_names, solution.multipliers.y, -1);
  return Exit::success;  // Callers take any other code to mean that there is no .sol file.
}

Exit run_ipopt(std::vector<std::string> arguments) {
  const auto take = [&](std::initializer_list<std::string_view> flags) {
    return std::erase_if(arguments, [&](const std::string& word) { return std::ranges::count(flags, word) > 0; }) > 0;
  };
  const bool helps = take({"-?", "-h", "--help"});
  const bool lists = take({"-=", "--print-options"});
  if (take({"-v", "--version"}) || helps || lists) {
    print_line(title());
    if (helps) print_line(usage);
    if (lists) list_options();
    return Exit::success;
  }
  const bool is_called_by_ampl = take({"-AMPL"});
  const bool writes_solution = take({"-s"}) || is_called_by_ampl;
  take({"-e", "--"});  // The first asks for no echo of the options, and there is none.
  if (arguments.empty()) throw UserError(fmt::format("a problem is needed\n{}", usage));
  if (arguments.front().starts_with('-'))
    throw UserError(fmt::format("there is no flag {}\n{}", arguments.front(), usage));

  const AmplKeywords keywords = read_ampl_keywords("ipopt_options", std::span(arguments).subspan(1));
  const int wanted = is_called_by_ampl ? 0 : to_wantsol(keywords.wantsol);  // That caller parses what is printed.
  return solve_stub(arguments.front(), keywords, writes_solution ? wanted | solution_file : wanted);
}

}  // namespace
}  // namespace eipa::apps

int main(int argc, char** argv) {
  eipa::apps::limit_blas_threads(1);
  return eipa::apps::run_and_report("eipa, standing in for ipopt", [&] {
    return eipa::apps::run_ipopt({argv + 1, argv + argc});
  });
}
