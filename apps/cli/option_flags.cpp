#include "cli/option_flags.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "cli/output.hpp"
#include "options/other_names.hpp"

namespace eipa::apps {

std::string flag_of(std::string_view option) {
  std::string flag = fmt::format("--{}", option);
  std::ranges::replace(flag, '_', '-');
  return flag;
}

void add_option_flags(std::vector<Argument>& arguments, GivenOptions& given) {
  // Arguments are accepted in the order of this list, so the flags that follow override the file.
  arguments.push_back({.names = "--option-file",
                       .value_name = "FILE",
                       .help = "Read options from `key value` lines, by eipa's names or Ipopt's",
                       .accept = [&given](const std::string& file) { given.read_file(file); },
                       .synonyms = {"option_file_name", "options"}});
  const Options defaults = given.resolve().options;
  for (const registry::Declaration& option : registry::own_options) {
    arguments.push_back({.names = flag_of(option.name),
                         .value_name = "VALUE",
                         .help = fmt::format("{} (default: {})", rule_of(option.values), text_of(option, defaults)),
                         .accept = [&given, &option](const std::string& value) { given.set(option.name, value); },
                         .group = option.topic == registry::everyday
                                      ? "Everyday solver options, which `eipa options` explains"
                                      : "Other solver options",
                         .synonyms = synonyms_of(option)});
  }
}

Argument integrality_flag(GivenOptions& given) {
  return {.names = "--relax-integrality",
          .help = "Take integer variables as continuous, and drop ordered sets",
          .accept = [&given](const std::string&) { given.set("relax_integrality", "yes"); }};
}

Settings settle(const GivenOptions& given) {
  Settings settings = given.resolve();
  print_notices(settings.notices);
  return settings;
}

std::string describe_changes(const Options& options, const DriverOptions& driver) {
  std::string changes;
  const auto describe = [&](const registry::Declaration& option) {
    const std::string value = text_of(option, options, driver);
    if (value != text_of(option, {})) changes += fmt::format(" {}={}", option.name, value);
  };
  std::ranges::for_each(registry::own_options, describe);
  std::ranges::for_each(registry::problem_options, describe);
  return changes.empty() ? "defaults" : changes.substr(1);
}

}  // namespace eipa::apps
