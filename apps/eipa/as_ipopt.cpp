#include <fmt/format.h>

#include <array>
#include <filesystem>
#include <memory>
#include <string>
#include <system_error>
#include <utility>

#include "cli/output.hpp"
#include "cli/user_error.hpp"
#include "commands.hpp"

namespace eipa::apps {
namespace {

namespace fs = std::filesystem;

/// The folder is beside the program's own in a build and in the wheel, and under lib/ once installed.
fs::path find_folder() {
  const fs::path own = fs::read_symlink("/proc/self/exe").parent_path();
  const std::array places{own.parent_path() / "as-ipopt", (own / EIPA_BIN_TO_AS_IPOPT).lexically_normal()};
  std::error_code missing;
  for (const fs::path& folder : places) {
    if (fs::exists(folder / "bin/ipopt", missing)) return folder;
  }
  throw UserError(fmt::format("there is no bin/ipopt in {} or {}; in a checkout, `./dev build` makes it",
                              places[0].string(), places[1].string()));
}

std::string quoted_for_shell(const fs::path& path) {
  std::string text = "'";
  for (const char letter : path.string()) text += letter == '\'' ? std::string("'\\''") : std::string(1, letter);
  return text + "'";
}

Exit run_as_ipopt(bool prints_folder) {
  const fs::path folder = find_folder();
  if (prints_folder) {
    print_line(folder.string());
    return Exit::success;
  }
  if (folder.string().find(':') != std::string::npos)
    throw UserError(fmt::format("{} has a colon in it, so it cannot be on a search path", folder.string()));
  for (const auto& [variable, part] :
       {std::pair("PATH", "bin"), std::pair("LD_LIBRARY_PATH", "lib"), std::pair("PKG_CONFIG_PATH", "lib/pkgconfig")}) {
    // An empty entry would mean the current folder.
    if (fs::exists(folder / part))
      print_line(fmt::format("export {0}={1}\"${{{0}:+:${0}}}\"", variable, quoted_for_shell(folder / part)));
  }
  return Exit::success;
}

}  // namespace

Command as_ipopt_command() {
  const auto prints_folder = std::make_shared<bool>(false);
  return {"as-ipopt",
          "Print the variables that put eipa in Ipopt's place, for eval \"$(eipa as-ipopt)\"",
          {switch_flag("--folder", "Print only the folder that they point into", *prints_folder)},
          [prints_folder] { return run_as_ipopt(*prints_folder); }};
}

}  // namespace eipa::apps
