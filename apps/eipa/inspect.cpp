#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <memory>
#include <numeric>
#include <string_view>
#include <utility>
#include <vector>

#include "base/range.hpp"
#include "cli/output.hpp"
#include "cli/problem_file.hpp"
#include "cli/record.hpp"
#include "commands.hpp"

namespace eipa::apps {
namespace {

struct InspectRequest {
  ProblemFile file;
  bool json = false;
};

/// Divides by the largest entry before squaring, so that the result overflows only if the norm itself does.
double norm(In values) {
  double largest = 0;
  for (const double value : values) {
    if (!std::isfinite(value)) return std::abs(value);
    largest = std::max(largest, std::abs(value));
  }
  if (largest == 0) return 0;
  double sum = 0;
  for (const double value : values) sum += (value / largest) * (value / largest);
  return largest * std::sqrt(sum);
}

struct MatrixSize {
  Index nonzeros = 0;  ///< The distinct positions of the pattern.
  double norm = 0;     ///< Frobenius, with the values of a position's repeats summed.
};

/// A triangle stands for the whole symmetric matrix.
MatrixSize size_of(const std::vector<Entry>& pattern, In values, bool is_triangle) {
  const auto position = [&](std::size_t k) { return std::pair(pattern[k].row, pattern[k].column); };
  std::vector<std::size_t> order(pattern.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, position);
  std::vector<double> sums;
  Index nonzeros = 0;
  for (auto at = order.begin(); at != order.end(); ++nonzeros) {
    const auto here = position(*at);
    double sum = 0;
    for (; at != order.end() && position(*at) == here; ++at) sum += values[*at];
    sums.insert(sums.end(), is_triangle && here.first != here.second ? 2 : 1, sum);
  }
  return {nonzeros, norm(sums)};
}

double distance(double value, const Bounds& bounds) {
  const auto [lower, upper] = effective(bounds);
  if (!std::isfinite(value)) return value;
  return value < lower ? lower - value : std::max(value - upper, 0.0);
}

/// The sizes, and the values at the start as written, even if that lies outside the bounds. The Hessian is that of
/// f + Σ c[i], and the variables' bounds do not count as violated.
Record inspect(const std::string& name, const FileProblem& loaded) {
  const Problem& problem = loaded.problem;
  const std::vector<Bounds>& rows = problem.constraint_bounds;
  const auto at_start = [&](const auto& callback, std::size_t size, const auto&... weights) {
    std::vector<double> values(size);
    if (callback) callback(problem.start, weights..., values);
    return values;
  };
  const auto size_at_start = [&](const auto& matrix, bool is_triangle, const auto&... weights) {
    return size_of(matrix.pattern, at_start(matrix.values, matrix.pattern.size(), weights...), is_triangle);
  };
  const MatrixSize jacobian = size_at_start(problem.jacobian, false);
  const MatrixSize hessian = size_at_start(problem.hessian, true, 1.0, std::vector<double>(rows.size(), 1.0));
  std::vector<double> violations = at_start(problem.constraints, rows.size());
  std::ranges::transform(violations, rows, violations.begin(), distance);

  Record parameters;
  for (const FileParameter& parameter : loaded.parameters) {
    Field& field = parameters.emplace_back(Field{parameter.name, parameter.value});
    if (parameter.integer) field.value = static_cast<Index>(parameter.value);
  }
  using std::ranges::count_if;
  return {
      {"name", name},
      {"n", std::ssize(problem.start)},
      {"m", std::ssize(rows)},
      {"equalities", count_if(rows, [](Bounds range) { return range.lower == range.upper; })},
      {"lower_bounds", count_if(problem.variable_bounds, [](Bounds range) { return range.lower > -infinite_bound; })},
      {"upper_bounds", count_if(problem.variable_bounds, [](Bounds range) { return range.upper < infinite_bound; })},
      {"jacobian_nonzeros", jacobian.nonzeros},
      {"hessian_nonzeros", hessian.nonzeros},
      {"parameters", parameters},
      {"objective", problem.objective ? problem.objective(problem.start) : 0.0},
      {"gradient_norm", norm(at_start(problem.gradient, problem.start.size()))},
      {"violation_norm", norm(violations)},
      {"jacobian_norm", jacobian.norm},
      {"hessian_norm", hessian.norm},
  };
}

void print_row(std::string_view label, std::string_view value) { print_line(fmt::format("  {:<19} {}", label, value)); }

void print_inspection(const Record& found, const std::vector<FileParameter>& parameters) {
  const auto value_of = [&](const char* key) { return std::ranges::find(found, key, &Field::key)->value; };
  const auto count = [&](const char* key) { return std::get<Index>(value_of(key)); };
  const auto print_value = [&](std::string_view label, const char* key) {
    const double value = std::get<double>(value_of(key));
    print_row(label, std::isfinite(value) ? fmt::format("{:.10g}", value) : "not finite");
  };
  print_line(std::get<std::string>(value_of("name")));
  print_row("variables", fmt::format("{} (lower bounds: {}, upper bounds: {})", count("n"), count("lower_bounds"),
                                     count("upper_bounds")));
  print_row("constraints", fmt::format("{} (equalities: {})", count("m"), count("equalities")));
  print_row("Jacobian nonzeros", fmt::format("{}", count("jacobian_nonzeros")));
  print_row("Hessian nonzeros", fmt::format("{} (one triangle)", count("hessian_nonzeros")));

  if (!parameters.empty()) print_line("\nParameters, which -p NAME=VALUE sets");
  for (const FileParameter& parameter : parameters) {
    print_row(parameter.name, fmt::format("{} ({})", parameter.value, parameter.integer ? "integer" : "real"));
  }

  print_line("\nAt the start");
  print_value("objective", "objective");
  print_value("gradient norm", "gradient_norm");
  print_value("violation norm", "violation_norm");
  print_value("Jacobian norm", "jacobian_norm");
  print_value("Hessian norm", "hessian_norm");
}

Exit run_inspect(const InspectRequest& request) {
  const FileProblem loaded = load(request.file, {.driver = {.relax_integrality = true}}, /*may_add_variables=*/false);
  print_notices(loaded.notices);
  const Record found = inspect(request.file.name(), loaded);
  if (request.json) {
    print_line(to_json(found));
  } else {
    print_inspection(found, loaded.parameters);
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
