#include "common/option_flags.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "common/user_error.hpp"

namespace eipa::apps {

std::string flag_of(const OptionDescription& option) {
  std::string flag = "--" + option.name;
  std::replace(flag.begin(), flag.end(), '_', '-');
  return flag;
}

void add_option_flags(std::vector<Argument>& arguments, Options& options) {
  for (const OptionDescription& option : describe_options()) {
    const auto accept = [&options, name = option.name](const std::string& value) {
      if (const auto complaint = set_option(options, name, value)) throw UserError(*complaint);
    };
    arguments.push_back({.names = flag_of(option),
                         .value_name = "VALUE",
                         .help = fmt::format("{} (default: {})", option.range, option.default_value),
                         .accept = accept,
                         .group = "Solver options, which `eipa options` explains"});
  }
}

}  // namespace eipa::apps
