#pragma once

#include <functional>
#include <string>
#include <vector>

#include "cli/command.hpp"

namespace eipa::apps {

/// A flag that takes no value and sets `target`.
[[nodiscard]] Argument switch_flag(std::string name, std::string help, bool& target,
                                   std::vector<std::string> synonyms = {});

struct Program {
  std::string name;
  std::string help;
  std::vector<Command> commands{};
  /// A program with no commands has arguments and an action of its own, as a Command does.
  std::vector<Argument> arguments{};
  std::function<Exit()> run{};
  /// Optional. What to say of a word that stands in a command's place, or "" if it is likely a misspelt command.
  std::function<std::string(const std::string& word)> explain_word{};
};

/// Runs `action` and returns the exit status. An exception becomes a message on standard error and Exit::error.
[[nodiscard]] int run_and_report(const std::string& program_name, const std::function<Exit()>& action);

/// Runs the command that `argv` names, or answers --help or --version, and returns the exit status.
/// Bad usage and exceptions become a message on standard error and Exit::error.
[[nodiscard]] int run(const Program& program, int argc, const char* const* argv);

}  // namespace eipa::apps
