#include "batch/profile.hpp"

#include <filesystem>
#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "cli/user_error.hpp"
#include "commands.hpp"

namespace eipa::apps {
namespace {

struct ProfileRequest {
  std::vector<std::filesystem::path> results;
  std::filesystem::path out;
  std::string measure = "seconds";
};

Exit run_profile(const ProfileRequest& request) {
  if (request.out.empty()) throw UserError("--out OUT.svg is required");
  write_profile(request.results, request.out, request.measure);
  return Exit::success;
}

}  // namespace

Command profile_command() {
  const auto request = std::make_shared<ProfileRequest>();
  std::vector<Argument> arguments = {
      {.names = "CSV",
       .help = "A results file for each solver; ratios are to the first",
       .accept = [request](const std::string& path) { request->results.emplace_back(path); },
       .repeated = true},
      {.names = "--out",
       .value_name = "OUT.svg",
       .help = "The picture (required)",
       .accept = [request](const std::string& path) { request->out = path; },
       .synonyms = {"o", "output"}},
      {.names = "--measure",
       .value_name = "NAME",
       .help = "What to compare: seconds (the default), iterations or evaluations",
       .accept = [request](const std::string& name) { request->measure = checked_measure(name); }},
  };
  return {"profile", "Compare results files in a performance profile", std::move(arguments),
          [request] { return run_profile(*request); }};
}

}  // namespace eipa::apps
