#include "cli/command_line.hpp"

#include <fmt/format.h>

#include <CLI/CLI.hpp>
#include <algorithm>
#include <cstdio>
#include <exception>
#include <new>
#include <optional>
#include <string_view>
#include <utility>

#include "base/nearest.hpp"
#include "cli/output.hpp"
#include "cli/process.hpp"
#include "cli/suggestion.hpp"
#include "cli/user_error.hpp"
#include "eipa/solver.hpp"

namespace eipa::apps {
namespace {

void add_argument(CLI::App& parser, const Argument& argument) {
  const bool positional = !argument.names.starts_with('-');
  if (!positional && argument.value_name.empty()) {
    const auto accept = [&argument] { argument.accept(""); };
    parser.add_flag_callback(argument.names, accept, argument.help)->group(argument.group);
    return;
  }
  const CLI::callback_t accept_each = [&argument](const CLI::results_t& values) {
    for (const std::string& value : values) argument.accept(value);
    return true;
  };
  CLI::Option* option = parser.add_option(argument.names, accept_each, argument.help);
  option->type_name(argument.value_name)->group(argument.group);
  if (argument.repeated) {
    option->expected(1, -1)->allow_extra_args()->take_all();
  } else if (positional) {
    option->required();
  } else {
    option->take_all();
  }
}

std::string explain_unknown_command(const Program& program, const std::string& word) {
  if (std::string text = program.explain_word ? program.explain_word(word) : ""; !text.empty()) return text;
  std::vector<std::string> names;
  for (const Command& command : program.commands) names.push_back(command.name);
  return fmt::format("unknown command {}; the nearest is {}", word, text::nearest(word, names));
}

/// Explains the first word that `parser`, which has these `arguments`, had no use for.
std::optional<std::string> explain_unknown_word(const Program& program, const CLI::App& parser,
                                                const std::vector<Argument>& arguments) {
  const bool takes_commands = parser.get_parent() == nullptr && !program.commands.empty();
  for (const std::string& word : parser.remaining()) {
    if (word.starts_with('-') && word != "--") {
      const std::string flag = word.substr(0, word.find('='));
      return fmt::format("unknown flag {}{}", flag, advice_on_flag(flag, arguments, program.commands));
    }
    if (takes_commands) return explain_unknown_command(program, word);
    if (word.find('=') != std::string::npos) {
      return fmt::format("{} is not expected{}", word, advice_on_assignment(word, arguments));
    }
  }
  return std::nullopt;
}

/// A misspelt flag comes first, as it is the cause of whatever else CLI11 found missing or left over.
std::string explain(const Program& program, const CLI::App& parser, const CLI::ParseError& error) {
  std::optional<std::string> unknown_word = explain_unknown_word(program, parser, program.arguments);
  std::string invocation = program.name;
  if (const std::vector<CLI::App*> chosen = parser.get_subcommands(); !chosen.empty()) {
    const Command& command = *std::ranges::find(program.commands, chosen.front()->get_name(), &Command::name);
    if (!unknown_word) unknown_word = explain_unknown_word(program, *chosen.front(), command.arguments);
    invocation += ' ' + command.name;
  }
  return fmt::format("{}\nSee `{} --help`.", unknown_word.value_or(error.what()), invocation);
}

Exit dispatch(const Program& program, int argc, const char* const* argv) {
  CLI::App parser{program.help, program.name};
  parser.set_version_flag("-v,--version", fmt::format("{} {}", program.name, version()), "Print the version and exit");
  parser.require_subcommand(0, 1);
  parser.get_formatter()->column_width(38);
  parser.get_formatter()->label("SUBCOMMAND", "COMMAND");
  for (const Argument& argument : program.arguments) add_argument(parser, argument);
  for (const Command& command : program.commands) {
    CLI::App* command_parser = parser.add_subcommand(command.name, command.help)->group("Commands");
    for (const Argument& argument : command.arguments) add_argument(*command_parser, argument);
  }

  try {
    parser.parse(argc, argv);
  } catch (const CLI::Success& request) {  // --help or --version.
    parser.exit(request);
    return Exit::success;
  } catch (const CLI::ParseError& error) {
    throw UserError(explain(program, parser, error));
  }

  for (const Command& command : program.commands) {
    if (parser.got_subcommand(command.name)) return command.run();
  }
  if (program.run) return program.run();
  throw UserError("a command is needed\n\n" + parser.help());
}

}  // namespace

Argument switch_flag(std::string name, std::string help, bool& target, std::vector<std::string> synonyms) {
  return {.names = std::move(name),
          .help = std::move(help),
          .accept = [&target](const std::string&) { target = true; },
          .synonyms = std::move(synonyms)};
}

int run_and_report(const std::string& program_name, const std::function<Exit()>& action) {
  const auto report = [&](std::string_view message) { print_diagnostic(fmt::format("{}: {}", program_name, message)); };
  guard_files();
  keep_freed_memory();
  limit_blas_threads(1);  // A solve that has a use for more asks for them.
  try {
    const Exit exit = action();
    if (std::fflush(stdout) == 0 && std::ferror(stdout) == 0) return static_cast<int>(exit);
    report("cannot write to standard output");
  } catch (const std::bad_alloc&) {
    report("out of memory");
  } catch (const std::exception& error) {
    report(error.what());
  }
  return static_cast<int>(Exit::error);
}

int run(const Program& program, int argc, const char* const* argv) {
  return run_and_report(program.name, [&] { return dispatch(program, argc, argv); });
}

}  // namespace eipa::apps
