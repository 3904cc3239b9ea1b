// Whatever the bytes, the checker refuses them with a UserError or gives a plain copy that is the same model.
// The AMPL Solver Library, which gets only that copy, is not under test.

#include <optional>
#include <sstream>
#include <string>

#include "../input.hpp"
#include "cli/ampl/nl_check.hpp"
#include "cli/user_error.hpp"

namespace {

using eipa::apps::CheckedNl;
using eipa::fuzz::require;

std::optional<CheckedNl> check(const std::string& bytes) {
  try {
    return eipa::apps::check_nl(bytes, "model.nl");
  } catch (const eipa::apps::UserError& error) {
    require(std::string(error.what()).starts_with("model.nl"), "a refusal names the file");
    return std::nullopt;
  }
}

bool is_same_model(const std::optional<CheckedNl>& other, const CheckedNl& model) {
  return other && other->bytes == model.bytes && other->outline.header == model.outline.header &&
         other->outline.depth == model.outline.depth && other->outline.has_scales == model.outline.has_scales &&
         other->outline.has_multipliers == model.outline.has_multipliers;
}

std::string as_edited_by_hand(const std::string& text) {
  std::istringstream lines(text);
  std::string edited;
  for (std::string line; std::getline(lines, line);) edited += line + "\t# a note\r\n\r\n  ";
  return edited;
}

}  // namespace

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer chooses the name.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* bytes, std::size_t size) {
  const std::optional<CheckedNl> model = check(std::string(bytes, bytes + size));
  if (!model) return 0;
  const std::string& copy = model->bytes;
  require(is_same_model(check(copy), *model), "the copy is its own copy");

  const bool counts_bytes = copy.front() == 'b' || copy.find("\nh") != std::string::npos;  // Binary, or has strings.
  if (counts_bytes) return 0;
  require(copy.ends_with('\n') && copy.find("\n\n") == std::string::npos &&
              copy.find_first_of("\r\t#") == std::string::npos,
          "the copy has only fields, blanks and line ends");
  require(is_same_model(check(as_edited_by_hand(copy)), *model), "layout and comments change nothing");
  return 0;
}
