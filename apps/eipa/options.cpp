#include "eipa/options.hpp"

#include <fmt/format.h>

#include <cstddef>
#include <memory>
#include <sstream>
#include <string>
#include <string_view>

#include "cli/option_flags.hpp"
#include "cli/output.hpp"
#include "commands.hpp"

namespace eipa::apps {
namespace {

constexpr std::string_view markdown_heading = R"(# Options

<!-- The output of `eipa options --markdown`. Regenerate it with `./dev docs`. -->

An option such as `time_limit` is the member `eipa::Options::time_limit`, the name `"time_limit"` in
`eipa::set_option`, and the flag `--time-limit` of `eipa solve`.

| Option | Default | Values | Meaning |
|---|---|---|---|)";

std::string table_cell(std::string_view text) {
  std::string cell;
  for (const char letter : text) {
    if (letter == '|') cell += '\\';
    cell += letter;
  }
  return cell;
}

void print_markdown() {
  print_line(markdown_heading);
  for (const OptionDescription& option : describe_options()) {
    print_line(fmt::format("| `{}` | `{}` | {} | {} |", option.name, option.default_value, table_cell(option.range),
                           table_cell(option.help)));
  }
}

void print_indented_paragraph(const std::string& text) {
  constexpr std::size_t width = 76;
  std::istringstream words(text);
  std::string line;
  for (std::string word; words >> word;) {
    if (!line.empty() && line.size() + 1 + word.size() > width) {
      print_line("    " + line);
      line.clear();
    }
    line += line.empty() ? word : ' ' + word;
  }
  print_line("    " + line);
}

void print_text() {
  for (const OptionDescription& option : describe_options()) {
    print_line(fmt::format("{} ({})", option.name, flag_of(option)));
    print_indented_paragraph(option.help);
    print_indented_paragraph(fmt::format("Values: {}. Default: {}.", option.range, option.default_value));
    print_line("");
  }
}

Exit run_options(bool markdown) {
  if (markdown) {
    print_markdown();
  } else {
    print_text();
  }
  return Exit::success;
}

}  // namespace

Command options_command() {
  const auto markdown = std::make_shared<bool>(false);
  return {"options",
          "Explain the solver's options",
          {switch_flag("--markdown", "Print them as a Markdown page", *markdown)},
          [markdown] { return run_options(*markdown); }};
}

}  // namespace eipa::apps
