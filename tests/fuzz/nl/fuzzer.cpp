// Whatever the bytes, the reader refuses them with a ReadError or gives a problem that can be evaluated.

#include <optional>
#include <sstream>
#include <string>

#include "../input.hpp"
#include "../problem_rules.hpp"
#include "eipa/read.hpp"
#include "io/nl/segments.hpp"

namespace {

using eipa::fuzz::require;
using eipa::nl::Contents;

eipa::FunctionDefinition first_argument(const eipa::nl::ImportedCall& call) {
  return {std::ssize(call.is_string), [](eipa::In arguments) { return arguments.empty() ? 0 : arguments[0]; },
          [](eipa::In, eipa::Out gradient) { gradient[0] = 1; }};
}

std::optional<Contents> parse(const std::string& bytes) {
  try {
    return eipa::nl::parse(bytes, "model.nl", first_argument);
  } catch (const eipa::ReadError& error) {
    require(std::string(error.what()).starts_with("model.nl"), "a refusal names the file");
    return std::nullopt;
  }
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
  const std::string text(bytes, bytes + size);
  const std::optional<Contents> model = parse(text);
  if (!model) return 0;
  try {
    const eipa::Problem problem = model->formulas->problem(model->data, true);
    eipa::fuzz::evaluate(problem, problem.start);
    (void)model->formulas->find_domain_error(problem.start);
  } catch (const eipa::ModelError&) {  // Beyond a limit.
    return 0;
  }
  // Binary files, strings and UTF-16 count their bytes.
  if (text.front() != 'g' || text.find_first_of(std::string_view(":\0", 2)) != std::string::npos) return 0;
  const std::optional<Contents> edited = parse(as_edited_by_hand(text));
  require(edited && edited->data.start.size() == model->data.start.size(), "layout and comments change nothing");
  return 0;
}
