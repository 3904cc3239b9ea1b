// The program `ipopt` of the folder as-ipopt: eipa, called and answering as Ipopt's AMPL program is.

#include <algorithm>
#include <string>
#include <vector>

#include "cli/ampl/driver.hpp"
#include "cli/command_line.hpp"
#include "cli/output.hpp"
#include "options/given_options.hpp"

namespace eipa::apps {
namespace {

constexpr std::string_view usage = R"(Usage: ipopt STUB[.nl] [-AMPL] [key=value]...

Solves STUB.nl. Options come from the variable ipopt_options, then the command line, then ipopt.opt.

  -AMPL, -s        Write STUB.sol
  -v, --version    Print the version
  -=               List the options that have an effect; Ipopt's others are accepted with a notice
  -?, --help       Print this)";

Exit run_ipopt(const std::vector<std::string>& arguments) {
  const auto has = [&](const char* flag) { return std::ranges::count(arguments, flag) > 0; };
  const bool helps = has("-?") || has("--help");
  if (!helps && !has("-=") && !has("-v") && !has("--version")) return run_ampl(ipopt::Name::ipopt, arguments);
  print_line(stand_in_title());
  if (helps) print_line(usage);
  if (has("-=")) {
    for (const std::string& name : ipopt::honoured_options(ipopt::Name::ipopt)) print_line(name);
    print_line("\neipa's own options apply too; `eipa options` explains them.");
  }
  return Exit::success;
}

}  // namespace
}  // namespace eipa::apps

int main(int argc, char** argv) {
  return eipa::apps::run_and_report("eipa, standing in for ipopt", [&] {
    return eipa::apps::run_ipopt({argv + 1, argv + argc});
  });
}
