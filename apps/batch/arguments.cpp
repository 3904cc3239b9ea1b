#include <fmt/format.h>

#include <optional>
#include <string_view>

#include "base/number.hpp"
#include "batch/batch.hpp"
#include "cli/user_error.hpp"

namespace eipa::apps {
namespace {

template <typename Number>
std::optional<Number> positive(std::string_view text) {
  const std::optional<Number> value = text::parse_number<Number>(text);
  return value > Number{0} ? value : std::nullopt;
}

template <typename Number>
Number require_positive(std::string_view text, std::string_view rule) {
  if (const auto value = positive<Number>(text)) return *value;
  throw UserError(fmt::format("{}, not '{}'", rule, text));
}

Shard parse_shard(std::string_view text) {
  if (const std::size_t slash = text.find('/'); slash != std::string_view::npos) {
    const auto index = positive<std::size_t>(text.substr(0, slash));
    const auto count = positive<std::size_t>(text.substr(slash + 1));
    if (index && count && *index <= *count) return {*index, *count};
  }
  throw UserError(fmt::format("--shard takes I/N with I from 1 to N, not '{}'", text));
}

}  // namespace

std::vector<Argument> batch_arguments(BatchSettings& settings) {
  const auto add = [&settings](const std::vector<ProblemFile>& more) {
    settings.problems.insert(settings.problems.end(), more.begin(), more.end());
  };
  return {
      {.names = "PATH",
       .help = "Problem files, and folders of them",
       .accept = [add](const std::string& path) { add(problems_at(path)); },
       .repeated = true},
      {.names = "--list",
       .value_name = "LIST",
       .help = "A file with a problem on each line: a path, then any NAME=VALUE",
       .accept = [add](const std::string& path) { add(read_list(path)); }},
      {.names = "-j,--jobs",
       .value_name = "N",
       .help = "Run N problems at once (default: 1)",
       .accept =
           [&settings](const std::string& text) {
             settings.jobs = require_positive<std::size_t>(text, "--jobs takes a whole number from 1");
           }},
      {.names = "--memory-limit",
       .value_name = "MB",
       .help = "Stop a problem that holds more physical memory (default: none)",
       .accept =
           [&settings](const std::string& text) {
             settings.memory_limit_mb = require_positive<double>(text, "--memory-limit takes a positive number of MB");
           }},
      {.names = "--shard",
       .value_name = "I/N",
       .help = "Run only part I of N, counted from 1",
       .accept = [&settings](const std::string& text) { settings.shard = parse_shard(text); }},
      switch_flag("--resume", "Keep the rows that exist, and run the problems that have none", settings.resume),
      switch_flag("--mix-options", "Resume even if the rows that exist come from other options",
                  settings.mixes_options),
  };
}

}  // namespace eipa::apps
