#include "solver/log.hpp"

#include <fmt/format.h>

#include <cmath>

#include "base/log_row.hpp"
#include "eipa/solver.hpp"

namespace eipa {
namespace {

constexpr Index lines_per_heading = 25;

char mark(StepRecord::Kind kind) {
  switch (kind) {
    case StepRecord::Kind::corrected:
      return 'c';
    case StepRecord::Kind::unchecked:
      return 'u';
    case StepRecord::Kind::restoration:
      return 'r';
    case StepRecord::Kind::refutation:
      return 'n';
    case StepRecord::Kind::start:
    case StepRecord::Kind::newton:
      break;
  }
  return ' ';
}

/// A NaN's sign means nothing, and would print as "-nan".
double printable(double value) { return std::isnan(value) ? std::abs(value) : value; }

std::string unless_zero(double value) { return value == 0 ? "-" : fmt::format("{:.1e}", printable(value)); }

std::string brief(double value) { return std::isnan(value) ? "undefined" : fmt::format("{:.2e}", value); }

/// "1 entry", "2 entries".
std::string counted(Index count, std::string noun) {
  if (count != 1) noun = noun.ends_with('y') ? noun.substr(0, noun.size() - 1) + "ies" : noun + 's';
  return fmt::format("{} {}", count, noun);
}

}  // namespace

void log_problem(const Options& options, const Problem& problem, const StandardForm& form) {
  const int inequalities = form.variables() - form.first_slack();
  options.log(
      fmt::format("eipa {}, method {}, step {}", version(), to_string(options.method), to_string(options.step)));
  options.log(fmt::format("{} ({} fixed), {}, {}; {} Jacobian and {}", counted(std::ssize(problem.start), "variable"),
                          std::ssize(problem.start) - form.first_slack(),
                          counted(form.constraints() - inequalities, "equality"), counted(inequalities, "inequality"),
                          problem.jacobian.pattern.size(),
                          counted(std::ssize(problem.hessian.pattern), "Hessian entry")));
}

void log_iteration(const Options& options, const Progress& progress, double objective) {
  if (progress.iteration % lines_per_heading == 0 || progress.step.kind == StepRecord::Kind::start) {
    options.log(fmt::format("{:>5}  {:>15}  {:>9}  {:>12}  {:>8}  {:>8}  {:>5}  {:>8}", "iter", "objective",
                            "violation", "stationarity", "barrier", "shift", "cg", "step"));
  }
  const StepRecord& step = progress.step;
  std::string line = text::log_row_head(progress.iteration, printable(objective), printable(progress.violation),
                                        printable(progress.stationarity)) +
                     fmt::format("  {:>8}  {:>8}  {:>5}  {:>8}", unless_zero(step.barrier), unless_zero(step.shift),
                                 progress.cg_products, unless_zero(step.length));
  if (mark(step.kind) != ' ') line += fmt::format(" {}", mark(step.kind));
  options.log(line);
}

void log_summary(const Options& options, const Result& result) {
  const auto row = [&](std::string_view label, const std::string& text) {
    options.log(fmt::format("{:<17}{}", label, text));
  };
  options.log("");
  row("status", fmt::format("{}: {}", to_string(result.status), result.message));
  if (result.x.empty()) return;
  row("objective", std::isnan(result.objective) ? brief(result.objective) : fmt::format("{:.12g}", result.objective));
  if (!std::isnan(result.objective_error)) row("objective error", "about " + brief(result.objective_error));
  row("violation", brief(result.violation));
  row("stationarity", brief(result.stationarity));
  row("complementarity", brief(result.complementarity));
  if (result.curvature) row("curvature", brief(*result.curvature));
  row("iterations",
      fmt::format("{}, with {} of the objective", result.iterations, counted(result.evaluations, "evaluation")));
  if (result.attempts > 1) row("attempts", fmt::format("{}", result.attempts));
  row("step",
      fmt::format("{}: {}, {}, {}, {}", to_string(result.step), counted(result.qr_factorizations, "QR factorisation"),
                  counted(result.cholmod_factorizations, "CHOLMOD factorisation"),
                  counted(result.lanczos_products, "Lanczos product"), counted(result.cg_products, "CG product")));
  const PhaseSeconds& phases = result.phases;
  row("seconds", fmt::format("{:.3f}: evaluation {:.3f}, analysis {:.3f}, QR {:.3f}, CHOLMOD {:.3f}, Lanczos {:.3f}, "
                             "CG and solves {:.3f}, other {:.3f}",
                             result.seconds, result.evaluation_seconds, phases.analysis, phases.qr, phases.cholmod,
                             phases.lanczos, phases.solve, phases.other));
}

}  // namespace eipa
