#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace eipa::apps {

/// Spells out the control characters that a terminal would act on, as JSON does. Line ends and tabs stay.
[[nodiscard]] std::string harmless(std::string_view text);

/// Writes a harmless line to standard output at once, so that a log can be followed through a pipe.
/// A failure does not interrupt the work; `run` reports it at the end.
void print_line(std::string_view line);

/// Writes a line to standard error.
void print_diagnostic(std::string_view line);

/// Tells the user, on standard error, what a file or an option asks for and eipa leaves out.
void print_notices(const std::vector<std::string>& notices);

}  // namespace eipa::apps
