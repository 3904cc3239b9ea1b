#include "options/registry.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "base/nearest.hpp"
#include "options/other_names.hpp"

namespace eipa {
namespace {

bool is_in_range(const registry::Declaration& option, const Options& options) {
  return std::visit(
      [&]<typename Value, typename Owner>(Value Owner::*field) {
        if constexpr (!std::is_same_v<Owner, Options>) {
          return true;
        } else if constexpr (registry::is_word<Value>) {
          return registry::word_for(option.values.words, options.*field) != "unknown";
        } else {
          return option.values.admits(static_cast<double>(options.*field));
        }
      },
      option.field);
}

}  // namespace

std::string_view to_string(Method method) { return registry::word_for(registry::methods, method); }
std::string_view to_string(Step step) { return registry::word_for(registry::steps, step); }
std::string_view to_string(Barrier barrier) { return registry::word_for(registry::barriers, barrier); }
std::string_view to_string(HessianSource source) { return registry::word_for(registry::hessians, source); }

std::optional<std::string> set_option(Options& options, std::string_view name, std::string_view value) {
  std::vector<std::string> known;
  for (const registry::Declaration& option : registry::own_options) {
    if (ipopt::DriverOptions unused; option.name == name) return assign(option, value, options, unused);
    if (std::ranges::count(synonyms_of(option), name) > 0)
      return fmt::format("there is no option '{}'; use {}", name, option.name);
    known.emplace_back(option.name);
  }
  return fmt::format("there is no option '{}'; the nearest is {}", name, text::nearest(name, known));
}

std::vector<OptionDescription> describe_options(const Options& options) {
  std::vector<OptionDescription> descriptions;
  for (const registry::Declaration& option : registry::own_options) {
    descriptions.push_back({std::string(option.name), text_of(option, {}), rule_of(option.values),
                            std::string(option.help), text_of(option, options)});
  }
  return descriptions;
}

std::optional<std::string> find_fault(const Options& options) {
  for (const registry::Declaration& option : registry::own_options) {
    if (!is_in_range(option, options)) return complaint(option, text_of(option, options));
  }
  if (options.method != Method::primal_dual && options.final_barrier > 0) {
    return fmt::format("method {} has no barrier, so final_barrier must be 0", to_string(options.method));
  }
  if (options.method == Method::paper && options.step == Step::extended) {
    return "method paper runs on step sparse_qr or dense_qr, not on extended";
  }
  if (options.method == Method::paper_newton && options.step != Step::extended && options.step != Step::automatic) {
    return fmt::format("method paper_newton runs on step extended, not on {}", to_string(options.step));
  }
  return std::nullopt;
}

}  // namespace eipa
