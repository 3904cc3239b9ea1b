#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace eipa::apps {

struct Keyword {
  std::string name;
  std::string value;
};

/// Reads `name=value` or `name value`, repeated, as AMPL's option variables hold them. A value with blanks is in
/// single or double quotes. Throws UserError.
[[nodiscard]] std::vector<Keyword> parse_keywords(std::string_view text);

/// The same for a command line, where a value needs no quotes, since its argument ends it.
[[nodiscard]] std::vector<Keyword> parse_keyword_arguments(std::span<const std::string> arguments);

/// What a modelling system asks of a solver's program.
struct AmplKeywords {
  std::vector<Keyword> options;  ///< For the solver. Of two with one name, the later counts.
  std::string wantsol = "0";     ///< What to write without -AMPL.
  bool halts_on_error = false;
};

/// Reads the environment's `variable`, and then the command line. Throws UserError.
[[nodiscard]] AmplKeywords read_ampl_keywords(const char* variable, std::span<const std::string> arguments);

}  // namespace eipa::apps
