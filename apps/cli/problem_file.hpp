#pragma once

#include <filesystem>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "cli/command_line.hpp"
#include "cli/option_flags.hpp"
#include "eipa/problem.hpp"
#include "eipa/read.hpp"
#include "io/file_name.hpp"
#include "ipopt/restatement.hpp"

namespace eipa::apps {

/// A problem as the user names it: a file, and values for some of its parameters.
struct ProblemFile {
  std::filesystem::path path{};
  std::vector<std::pair<std::string, std::string>> parameters{};  ///< Names and values, in the order given.

  /// Takes "NAME=VALUE", which replaces any earlier value of NAME. Throws UserError.
  void assign(std::string_view assignment);
  /// The file's name without its extension, and without a .gz after that.
  [[nodiscard]] std::string name() const { return stub_of(path).filename().string(); }
  /// The parameters as a list of problems has them: "N=10 M=20".
  [[nodiscard]] std::string assignments() const;
};

/// The arguments FILE and -p NAME=VALUE. They write to `file`, which must outlive them.
[[nodiscard]] std::vector<Argument> problem_arguments(ProblemFile& file);

/// Reads the file in the format that its extension names, and restates the problem as the settings ask. `options_for`
/// then gives the options to solve it with. A .nl file's long sums may get extra variables, which follow its own.
/// Throws UserError or ReadError.
[[nodiscard]] FileProblem load(const ProblemFile& file, const Settings& settings, bool may_add_variables = true);

}  // namespace eipa::apps
