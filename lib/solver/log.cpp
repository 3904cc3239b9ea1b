#include <fmt/format.h>

#include <cmath>

#include "base/wording.hpp"
#include "eipa/observer.hpp"
#include "eipa/solver.hpp"

namespace eipa {
namespace {

constexpr Index lines_per_heading = 25;

char mark(StepKind kind) {
  switch (kind) {
    case StepKind::corrected:
      return 'c';
    case StepKind::unchecked:
      return 'u';
    case StepKind::restoration:
      return 'r';
    case StepKind::jump:
      return 'n';
    case StepKind::start:
    case StepKind::newton:
      break;
  }
  return ' ';
}

std::string unless_zero(double value) { return value == 0 ? "-" : fmt::format("{:.1e}", printable(value)); }

std::string brief(double value) { return std::isnan(value) ? "undefined" : fmt::format("{:.2e}", value); }

}  // namespace

void TextLog::on_setup(const Setup& setup) {
  write_(fmt::format("eipa {}, method {}, step {}", version(), to_string(setup.method), to_string(setup.step)));
  write_(fmt::format("{} ({} fixed), {}, {}; {} Jacobian and {}", counted(setup.variables, "variable"),
                     setup.fixed_variables, counted(setup.equalities, "equality"),
                     counted(setup.inequalities, "inequality"), setup.jacobian_entries,
                     counted(setup.hessian_entries, "Hessian entry")));
}

void TextLog::on_note(std::string_view note) { write_(note); }

void TextLog::on_iterate(const Iteration& iteration, StepKind kind) {
  if (iteration.number % lines_per_heading == 0 || kind == StepKind::start) {
    write_(fmt::format("{:>5}  {:>15}  {:>9}  {:>12}  {:>8}  {:>8}  {:>5}  {:>8}", "iter", "objective", "violation",
                       "stationarity", "barrier", "shift", "cg", "step"));
  }
  std::string line =
      fmt::format("{:>5}  {:>15.8e}  {:>9.2e}  {:>12.2e}  {:>8}  {:>8}  {:>5}  {:>8}", iteration.number,
                  printable(iteration.objective), printable(iteration.violation), printable(iteration.stationarity),
                  unless_zero(iteration.barrier), unless_zero(iteration.shift), iteration.cg_products,
                  unless_zero(iteration.step_length));
  if (mark(kind) != ' ') line += fmt::format(" {}", mark(kind));
  write_(line);
}

void TextLog::on_result(const Result& result) {
  const auto row = [&](std::string_view label, const std::string& text) {
    write_(fmt::format("{:<17}{}", label, text));
  };
  write_("");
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
