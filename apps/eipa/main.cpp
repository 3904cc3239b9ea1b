#include <fmt/format.h>

#include <algorithm>
#include <filesystem>
#include <string>
#include <system_error>
#include <vector>

#include "cli/ampl/driver.hpp"
#include "cli/command_line.hpp"
#include "cli/solve_command.hpp"
#include "commands.hpp"
#include "eipa/solver.hpp"
#include "io/file_name.hpp"

namespace eipa::apps {
namespace {

/// Most solvers take a file as their first word, so users try that.
std::string explain_file_for_command(const std::string& word) {
  const auto advice = [&](const char* command, const std::string& path, const char* rest = "") {
    const char* quote = path.find(' ') == std::string::npos ? "" : "'";
    return fmt::format("a command must come before {}; try `eipa {} {}{}{}{}`", word, command, quote, path, quote,
                       rest);
  };
  std::error_code missing;
  if (format_of(word)) return advice("solve", word);
  if (std::filesystem::exists(word + ".nl", missing)) return advice("solve", word + ".nl");
  if (std::filesystem::is_directory(word, missing)) return advice("batch", word, " --out OUT.csv");
  if (word.ends_with(".csv")) return advice("profile", word, " --out OUT.svg");
  return "";
}

}  // namespace
}  // namespace eipa::apps

int main(int argc, char** argv) {
  namespace apps = eipa::apps;
  const std::vector<std::string> arguments(argv + 1, argv + argc);
  if (std::ranges::count(arguments, "-AMPL") > 0) {  // That follows AMPL's conventions, and not a command's.
    return apps::run_and_report("eipa", [&] { return apps::run_ampl(eipa::ipopt::Name::eipa, arguments); });
  }
  const apps::Program program{
      .name = "eipa",
      .help =
          "A sparse interior-point solver for nonlinear optimisation.\n"
          "Pyomo and AMPL call it as `eipa STUB -AMPL [key=value]...`.",
      .commands = {apps::solve_command(eipa::solve), apps::verify_command(), apps::inspect_command(),
                   apps::batch_command(), apps::profile_command(), apps::options_command(), apps::as_ipopt_command()},
      .explain_word = apps::explain_file_for_command,
  };
  return apps::run(program, argc, argv);
}
