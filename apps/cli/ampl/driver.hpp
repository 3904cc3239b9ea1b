#pragma once

#include <string>
#include <vector>

#include "cli/command.hpp"
#include "options/driver_options.hpp"

namespace eipa::apps {

/// Runs `PROGRAM STUB [-AMPL] [-s] [key=value]...`, the protocol by which modelling systems call a solver.
/// Under Ipopt's name it follows Ipopt's rules for the option file and for integers, and answers in Ipopt's words.
[[nodiscard]] Exit run_ampl(ipopt::Name name, std::vector<std::string> arguments);

/// The line by which the program `ipopt` names itself. Clients want Ipopt's name first, and its version second.
[[nodiscard]] std::string stand_in_title();

}  // namespace eipa::apps
