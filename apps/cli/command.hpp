#pragma once

#include <functional>
#include <string>
#include <vector>

namespace eipa::apps {

/// The process's exit status.
enum class Exit { success = 0, unsolved = 1, error = 2 };

/// One thing that a command accepts.
struct Argument {
  /// "--json" or "-p,--parameter". A name with no dash, such as "FILE", is a required positional argument.
  std::string names;
  /// What the help calls the value. A flag with none is a switch.
  std::string value_name{};
  std::string help;
  /// Runs for each value given, in order, and may throw UserError. A switch gets "".
  std::function<void(const std::string& value)> accept;
  /// The heading that the help lists it under.
  std::string group = "Options";
  /// Lets a positional argument take any number of values, or none.
  bool repeated = false;
  /// What other programs call this flag, such as "max_iter". These lead to a suggestion, and are not accepted.
  std::vector<std::string> synonyms{};
};

struct Command {
  std::string name;
  std::string help;
  std::vector<Argument> arguments;
  /// Runs once every argument is accepted.
  std::function<Exit()> run;
};

}  // namespace eipa::apps
