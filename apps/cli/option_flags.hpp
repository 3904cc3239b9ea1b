#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "cli/command_line.hpp"
#include "eipa/options.hpp"

namespace eipa::apps {

/// The options that say what to take from a problem's file.
struct ReadingOptions {
  bool user_scaling = false;       ///< Its own scaling factors.
  bool relax_integrality = false;  ///< Its integers as continuous, and nothing of its ordered sets.
};

/// The flag that sets an option: "--time-limit" for "time_limit".
[[nodiscard]] std::string flag_of(const OptionDescription& option);

/// The value of an option that is yes or no. Throws UserError.
[[nodiscard]] bool to_truth(std::string_view name, std::string_view value);

/// Sets an option by eipa's name for it or by Ipopt's. One that does not apply adds to `notices`.
/// `reading` is null in a program that has no use for it.
/// Returns what was wrong, if anything.
[[nodiscard]] std::optional<std::string> set_keyword(Options& options, std::string_view name, std::string_view value,
                                                     std::vector<std::string>& notices, ReadingOptions* reading);

/// Appends --option-file, and a flag for each of the library's options.
/// The flags write to `options` and `reading`, which must outlive them.
void add_option_flags(std::vector<Argument>& arguments, Options& options, ReadingOptions* reading = nullptr);

/// Those that differ from the defaults, as "time_limit=10 threads=2", or else "defaults".
[[nodiscard]] std::string describe_changes(const Options& options, const ReadingOptions& reading = {});

}  // namespace eipa::apps
