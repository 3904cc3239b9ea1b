#include <fmt/format.h>

#include <cstddef>
#include <memory>
#include <sstream>
#include <string>
#include <string_view>

#include "cli/option_flags.hpp"
#include "cli/output.hpp"
#include "commands.hpp"
#include "options/own_names.hpp"

namespace eipa::apps {
namespace {

constexpr std::string_view markdown_heading = R"(# Options

<!-- The output of `eipa options --markdown`. Regenerate it with `./dev docs`. -->

An option such as `time_limit` is the member `eipa::Options::time_limit`, the name `"time_limit"` in
`eipa::set_option`, and the flag `--time-limit` of `eipa solve`. Most problems need no option, and few need more than the
everyday ones. [Ipopt's names](from-ipopt.md#options) and [SciPy's](scipy.md#options) have their own pages.

- The solver [scales the problem](scaling.md), from an estimate of each variable's *typical magnitude*. *Unscaled* means
  in the units in which you wrote it.
- A *relative error* is a constraint's violation, or the objective's predicted decrease, divided by that function's magnitude.
  [statuses.md](statuses.md#solved-and-acceptable) has the formulas, and explains each status.
- A *complementarity product* is a multiplier times the distance to its bound.
- A *warm start* is given multipliers as well as a point, and a *cold start* only the point.
- *The paper* is the publication of the interior-point method from which this library grew; see [paper.md](paper.md).)";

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

void print_option(const registry::Declaration& option, bool markdown) {
  const std::string usual = text_of(option, {});
  if (markdown) {
    print_line(fmt::format("| `{}` | `{}` | {} | {} |", option.name, usual, rule_of(option.values), option.help));
  } else {
    print_line(fmt::format("\n{} ({})", option.name, flag_of(option.name)));
    print_indented_paragraph(std::string(option.help));
    print_indented_paragraph(fmt::format("Values: {}. Default: {}.", rule_of(option.values), usual));
  }
}

Exit run_options(bool markdown) {
  print_line(markdown ? markdown_heading : "Most problems need no option, and few need more than the everyday ones.");
  for (const std::string_view topic : registry::topics) {
    print_line(fmt::format("\n## {}", topic));
    if (markdown) print_line("\n| Option | Default | Values | Meaning |\n|---|---|---|---|");
    for (const registry::Declaration& option : registry::own_options) {
      if (option.topic == topic) print_option(option, markdown);
    }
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
