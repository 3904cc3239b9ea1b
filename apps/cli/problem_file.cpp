#include "cli/problem_file.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <optional>

#include "cli/ampl/imported_functions.hpp"
#include "cli/input.hpp"
#include "cli/user_error.hpp"
#include "io/nl/file.hpp"

namespace eipa::apps {
namespace {

FileProblem load_nl(const ProblemFile& file, const DriverOptions& reading, bool may_add_variables) {
  if (!file.parameters.empty())
    throw UserError(
        fmt::format("{}: cannot set {}: a .nl file has no parameters", file.path.string(), file.assignments()));
  const nl::File model(file.path, ImportedFunctions());
  FileProblem loaded{file.name(), {}, {}, model.relax(reading.relax_integrality, reading.relax_integrality)};
  loaded.problem = model.problem(may_add_variables, reading.user_scaling);
  ipopt::restate(loaded.problem, reading);
  // Only on request: AMPL writes the last solve's duals, however much the model has changed since.
  if (reading.warm_start)
    loaded.problem.start_multipliers = model.start_multipliers(loaded.problem, loaded.problem.sense);
  for (const auto& more : {model.notices(), model.notices_of_unused(reading.warm_start, reading.user_scaling)})
    loaded.notices.insert(loaded.notices.end(), more.begin(), more.end());
  return loaded;
}

}  // namespace

void ProblemFile::assign(std::string_view assignment) {
  const std::size_t equals = assignment.find('=');
  if (equals == std::string_view::npos || equals == 0 || equals + 1 == assignment.size()) {
    throw UserError(fmt::format("a parameter is given as NAME=VALUE, not as '{}'", assignment));
  }
  const std::string_view parameter = assignment.substr(0, equals);
  std::erase_if(parameters, [&](const auto& earlier) { return earlier.first == parameter; });
  parameters.emplace_back(parameter, assignment.substr(equals + 1));
}

std::string ProblemFile::assignments() const {
  std::string text;
  for (const auto& [parameter, value] : parameters) {
    text += fmt::format("{}{}={}", text.empty() ? "" : " ", parameter, value);
  }
  return text;
}

std::vector<Argument> problem_arguments(ProblemFile& file) {
  return {{.names = "FILE",
           .help = fmt::format("The problem: {}", problem_extensions),
           .accept = [&file](const std::string& path) { file.path = path; }},
          {.names = "-p,--parameter",
           .value_name = "NAME=VALUE",
           .help = "Set one of a SIF file's $-PARAMETERs; may be repeated",
           .accept = [&file](const std::string& assignment) { file.assign(assignment); }}};
}

FileProblem load(const ProblemFile& file, const Settings& settings, bool may_add_variables) {
  require_file(file.path);
  const std::optional<Format> format = format_of(file.path);
  if (!format) {
    throw UserError(
        fmt::format("cannot read {}: the name of a problem file ends in {}", file.path.string(), problem_extensions));
  }
  if (format == Format::nl) return load_nl(file, settings.driver, may_add_variables);
  FileProblem loaded = read(file.path, {.parameters = {file.parameters.begin(), file.parameters.end()},
                                        .relax_integrality = settings.driver.relax_integrality});
  ipopt::restate(loaded.problem, settings.driver);
  return loaded;
}

}  // namespace eipa::apps
