#include "mps/read.hpp"

#include <utility>

#include "eipa/sif.hpp"
#include "expression/callbacks.hpp"
#include "expression/planning.hpp"
#include "sif/data_part.hpp"
#include "sif/function_part.hpp"
#include "text/decode.hpp"
#include "text/file.hpp"

namespace eipa::sif {
namespace {

std::string load(const std::filesystem::path& file, const Diagnostics& diagnostics) {
  try {
    return text::decode(text::read_bytes(file, limits::file_bytes));
  } catch (const text::FileError& error) {
    diagnostics.fail(0, error.what());
  }
}

std::pair<Description, expression::Programs> parse(const std::filesystem::path& file, const ReadOptions& options,
                                                   Diagnostics& diagnostics, std::vector<Parameter>& settable) {
  const std::string text = load(file, diagnostics);
  CardReader cards(text, diagnostics);
  Description description = read_data_part(cards, options, settable);
  expression::Programs programs = read_function_parts(cards, description);
  return {std::move(description), std::move(programs)};
}

void move_names_and_bounds(Description& description, Problem& problem) {
  problem.start = std::move(description.start);
  problem.variable_bounds = std::move(description.variable_bounds);
  problem.constraint_bounds = std::move(description.constraint_bounds);
  const NameTable variables = std::exchange(description.variable_names, {});
  problem.variable_names.reserve(variables.size());
  for (Id id = 0; id < variables.size(); ++id) problem.variable_names.emplace_back(variables[id]);
  const NameTable groups = std::exchange(description.group_names, {});
  problem.constraint_names.reserve(problem.constraint_bounds.size());
  for (Id id = 0; id < groups.size(); ++id) {
    if (description.groups[id].is_constraint) problem.constraint_names.emplace_back(groups[id]);
  }
}

void attach_functions(expression::Structure structure, expression::Programs programs, Index threads, Problem& problem) {
  expression::Plan plan = plan_rows(static_cast<Id>(problem.start.size()), std::move(structure), std::move(programs));
  problem.hessian.pattern = plan_hessian(plan);
  problem.jacobian.pattern = jacobian_pattern(plan);
  attach_callbacks(std::move(plan), static_cast<std::size_t>(threads), problem);
}

}  // namespace

Model read(const std::filesystem::path& file, const ReadOptions& options) {
  Diagnostics diagnostics(file.string());
  if (options.threads < 1) diagnostics.fail(0, "the option threads must be at least 1");
  if (mps::has_mps_name(file)) {
    if (options.parameters.empty()) return mps::read(load(file, diagnostics), file.string(), options.relax_integrality);
    diagnostics.fail(0, fmt::format("unknown parameter '{}'; an MPS file has none", options.parameters.begin()->first));
  }
  Model model;
  auto [description, programs] = parse(file, options, diagnostics, model.parameters);
  model.name = description.name;
  move_names_and_bounds(description, model.problem);
  try {
    attach_functions(std::move(description), std::move(programs), options.threads, model.problem);
  } catch (const expression::ExpressionError& error) {
    diagnostics.fail(0, error.what());
  }
  model.notices = diagnostics.notices();
  return model;
}

}  // namespace eipa::sif
