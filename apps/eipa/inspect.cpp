#include <fmt/format.h>

#include <cmath>
#include <memory>
#include <string_view>
#include <utility>

#include "cli/output.hpp"
#include "cli/problem_file.hpp"
#include "cli/record.hpp"
#include "commands.hpp"
#include "inspection.hpp"

namespace eipa::apps {
namespace {

struct InspectRequest {
  ProblemFile file;
  bool json = false;
};

Record inspection_record(const std::string& name, const FileProblem& loaded, const Inspection& found) {
  Record parameters;
  for (const FileParameter& parameter : loaded.parameters) {
    Field& field = parameters.emplace_back(Field{parameter.name, parameter.value});
    if (parameter.integer) field.value = static_cast<Index>(parameter.value);
  }
  return {
      {"name", name},
      {"n", found.variables},
      {"m", found.constraints},
      {"equalities", found.equalities},
      {"lower_bounds", found.lower_bounds},
      {"upper_bounds", found.upper_bounds},
      {"jacobian_nonzeros", found.jacobian_nonzeros},
      {"hessian_nonzeros", found.hessian_nonzeros},
      {"parameters", parameters},
      {"objective", found.objective},
      {"gradient_norm", found.gradient_norm},
      {"violation_norm", found.violation_norm},
      {"jacobian_norm", found.jacobian_norm},
      {"hessian_norm", found.hessian_norm},
  };
}

void print_row(std::string_view label, std::string_view value) { print_line(fmt::format("  {:<19} {}", label, value)); }

void print_value(std::string_view label, double value) {
  print_row(label, std::isfinite(value) ? fmt::format("{:.10g}", value) : "not finite");
}

void print_inspection(const std::string& name, const FileProblem& loaded, const Inspection& found) {
  print_line(name);
  print_row("variables", fmt::format("{} (lower bounds: {}, upper bounds: {})", found.variables, found.lower_bounds,
                                     found.upper_bounds));
  print_row("constraints", fmt::format("{} (equalities: {})", found.constraints, found.equalities));
  print_row("Jacobian nonzeros", fmt::format("{}", found.jacobian_nonzeros));
  print_row("Hessian nonzeros", fmt::format("{} (one triangle)", found.hessian_nonzeros));

  if (!loaded.parameters.empty()) print_line("\nParameters, which -p NAME=VALUE sets");
  for (const FileParameter& parameter : loaded.parameters) {
    print_row(parameter.name, fmt::format("{} ({})", parameter.value, parameter.integer ? "integer" : "real"));
  }

  print_line("\nAt the start");
  print_value("objective", found.objective);
  print_value("gradient norm", found.gradient_norm);
  print_value("violation norm", found.violation_norm);
  print_value("Jacobian norm", found.jacobian_norm);
  print_value("Hessian norm", found.hessian_norm);
}

Exit run_inspect(const InspectRequest& request) {
  const FileProblem loaded = load(request.file, {.driver = {.relax_integrality = true}});
  print_notices(loaded.notices);
  const Inspection found = inspect(loaded.problem);
  if (request.json) {
    print_line(to_json(inspection_record(request.file.name(), loaded, found)));
  } else {
    print_inspection(request.file.name(), loaded, found);
  }
  return Exit::success;
}

}  // namespace

Command inspect_command() {
  const auto request = std::make_shared<InspectRequest>();
  std::vector<Argument> arguments = problem_arguments(request->file);
  arguments.push_back(switch_flag("--json", "Print one JSON object", request->json));
  return {"inspect", "Show a problem's sizes, its parameters and its values at the start", std::move(arguments),
          [request] { return run_inspect(*request); }};
}

}  // namespace eipa::apps
