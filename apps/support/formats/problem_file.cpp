#include "formats/problem_file.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <optional>

#include "ampl/nl_model.hpp"
#include "common/input.hpp"
#include "common/user_error.hpp"
#include "opf/matpower.hpp"
#include "opf/model.hpp"

namespace eipa::apps {
namespace {

void require_no_parameters(const ProblemFile& file, std::string_view kind) {
  if (file.parameters.empty()) return;
  throw UserError(fmt::format("{}: cannot set {}: {} has no parameters", file.path.string(), file.assignments(), kind));
}

LoadedProblem load_nl(const ProblemFile& file, const ReadingOptions& reading) {
  require_no_parameters(file, "a .nl file");
  const NlModel model(file.path);
  LoadedProblem loaded{model.problem(), {}, model.relax(reading.relax_integrality, reading.relax_integrality)};
  if (reading.user_scaling) loaded.problem.scales = model.scales();
  for (const auto& more : {model.notices(), model.notices_of_unused(/*takes_multipliers=*/false, reading.user_scaling)})
    loaded.notices.insert(loaded.notices.end(), more.begin(), more.end());
  return loaded;
}

LoadedProblem load_matpower(const ProblemFile& file) {
  require_no_parameters(file, "a MATPOWER case");
  const opf::Grid grid = opf::grid_of(opf::read_case(file.path));
  return {opf::optimal_power_flow(grid), {}, grid.notices};
}

/// The library tells SIF from MPS by the name.
LoadedProblem load_sif_or_mps(const ProblemFile& file, const ReadingOptions& reading, Index threads) {
  try {
    sif::Model model = sif::read(file.path, {.parameters = {file.parameters.begin(), file.parameters.end()},
                                             .threads = threads,
                                             .relax_integrality = reading.relax_integrality});
    return {std::move(model.problem), std::move(model.parameters), std::move(model.notices)};
  } catch (const sif::ReadError& error) {
    throw UserError(error.what());
  }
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

LoadedProblem load(const ProblemFile& file, const ReadingOptions& reading, Index threads) {
  require_file(file.path);
  const std::optional<Format> format = format_of(file.path);
  if (!format) {
    throw UserError(
        fmt::format("cannot read {}: the name of a problem file ends in {}", file.path.string(), problem_extensions));
  }
  if (format == Format::nl) return load_nl(file, reading);
  if (format == Format::matpower) return load_matpower(file);
  return load_sif_or_mps(file, reading, threads);
}

}  // namespace eipa::apps
