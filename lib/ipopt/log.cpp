#include "ipopt/log.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <chrono>
#include <cmath>

#include "eipa/solver.hpp"
#include "ipopt/outcome.hpp"
#include "ipopt/version.hpp"

namespace eipa::ipopt {
namespace {

void write_outcome(Output& output, const Result& result) {
  const bool is_fault = result.status == Status::invalid_problem || result.status == Status::evaluation_error;
  output.write(is_fault ? Level::fault : Level::outcome,
               fmt::format("eipa: {}: {}", to_string(result.status), result.message));
}

class OwnLog final : public Log, private TextLog {
 public:
  OwnLog(Output& output, bool rescales)
      : TextLog([&output](std::string_view line) { output.write(Level::log, line); }),
        output_(output),
        rescales_(rescales && output.shows(Level::log)) {}

  [[nodiscard]] Observer* observer() override { return output_.shows(Level::log) ? this : nullptr; }
  [[nodiscard]] bool needs_iterates() const override { return rescales_; }

  void write_row(const CurrentIterate& iterate, double /*step_norm*/) override {
    if (!rescales_) return;
    const Measures& scaled = iterate.scaled_measures();
    Iteration row = iterate.iteration;
    row.objective = scaled.objective;
    row.violation = scaled.violation;
    row.stationarity = scaled.stationarity;
    TextLog::on_iterate(row, kind_);
  }

  void finish(const Result& result, ApplicationReturnStatus /*code*/) override { write_outcome(output_, result); }

 private:
  /// To rescale a row takes its point, which `write_row` gets next.
  void on_iterate(const Iteration& iteration, StepKind kind) override {
    kind_ = kind;
    if (!rescales_) TextLog::on_iterate(iteration, kind);
  }

  Output& output_;
  bool rescales_;
  StepKind kind_ = StepKind::start;
};

// Clients take every line that begins with a digit for a row, and every line between the heading and the count of the
// iterations too. They match the labels below letter by letter.
class IpoptsLog final : public Log {
 public:
  IpoptsLog(Output& output, const DriverOptions& driver, const Problem& problem, Sense stated_sense,
            const Scaling& scaling, double final_barrier)
      : output_(output),
        driver_(driver),
        problem_(problem),
        sign_(stated_sense == Sense::maximize ? -1 : 1),
        scaling_(scaling),
        final_barrier_(final_barrier) {
    write("This is eipa {}, standing in for Ipopt {}, and running with linear solvers of its own.", version(),
          interface_version_text());
    write("");
    if (output.shows(Level::log)) write_sizes();
  }

  [[nodiscard]] bool needs_iterates() const override { return output_.shows(Level::log); }

  void write_row(const CurrentIterate& iterate, double step_norm) override {
    const Iteration& now = iterate.iteration;
    if (!needs_iterates() || !is_due(now.number)) return;
    if (rows_++ % rows_per_heading == 0)
      output_.write(Level::log, "iter    objective    inf_pr   inf_du lg(mu)  ||d||  lg(rg) alpha_du alpha_pr  ls");
    const std::string shift = now.shift > 0 ? fmt::format("{:5.1f}", std::log10(now.shift)) : "   - ";
    output_.write(Level::log, fmt::format("{:4}{}{:14.7e} {:8.2e} {:8.2e} {:5.1f} {:8.2e} {} {:8.2e} {:8.2e} {:3}",
                                          now.number, now.restoration ? "r " : " ", sign_ * now.objective,
                                          now.violation, now.stationarity, std::log10(now.barrier), step_norm, shift,
                                          now.dual_step_length, now.step_length, now.trials));
  }

  void finish(const Result& result, ApplicationReturnStatus code) override {
    if (rows_ > 0) write("");
    write("Number of Iterations....: {}", result.iterations);
    write("");
    if (!result.x.empty()) write_errors(result);
    write("{:<53}= {}", "Number of objective function evaluations", result.evaluations);
    write("{:<53}= {}", "Number of attempts", result.attempts);
    write("{:<53}= {:.3f}", "Total seconds in IPOPT", result.seconds);
    write("");
    write_outcome(output_, result);
    write("EXIT: {}", wording_of(code).exit);
  }

 private:
  using Clock = std::chrono::steady_clock;
  static constexpr Index rows_per_heading = 25;

  template <typename... Values>
  void write(fmt::format_string<Values...> format, Values&&... values) {
    output_.write(Level::outcome, fmt::format(format, std::forward<Values>(values)...));
  }

  bool is_due(Index number) {
    const std::chrono::duration<double> pause = Clock::now() - last_row_;
    if (number % driver_.iterations_per_row != 0 || (rows_ > 0 && pause.count() < driver_.seconds_per_row))
      return false;
    last_row_ = Clock::now();
    return true;
  }

  void write_sizes() {
    const auto is_equality = [](Bounds range) { return range.lower == range.upper; };
    const std::vector<Bounds>& rows = problem_.constraint_bounds;
    const Index equalities = std::ranges::count_if(rows, is_equality);
    const Index in_equalities = std::ranges::count_if(problem_.jacobian.pattern, [&](Entry entry) {
      return entry.row >= 0 && entry.row < std::ssize(rows) && is_equality(rows[entry.row]);
    });
    const auto count = [&](std::string_view label, Index number) {
      output_.write(Level::log, fmt::format("{:.<53}: {:8}", label, number));
    };
    count("Number of nonzeros in equality constraint Jacobian", in_equalities);
    count("Number of nonzeros in inequality constraint Jacobian",
          std::ssize(problem_.jacobian.pattern) - in_equalities);
    count("Number of nonzeros in Lagrangian Hessian", std::ssize(problem_.hessian.pattern));
    count("Total number of variables",
          std::ssize(problem_.start) - std::ranges::count_if(problem_.variable_bounds, is_equality));
    count("Total number of equality constraints", equalities);
    count("Total number of inequality constraints", std::ssize(rows) - equalities);
    output_.write(Level::log, "");
  }

  /// "Scaled" is by the user's factors.
  void write_errors(const Result& result) {
    if (!output_.shows(Level::outcome)) return;
    const Iteration last{.x = result.x,
                         .y = result.y,
                         .zl = result.zl,
                         .zu = result.zu,
                         .objective = result.objective,
                         .violation = result.violation,
                         .stationarity = result.stationarity};
    // After a callback has failed, none is called again.
    const Scaling objective_alone{scaling_.objective};
    const Scaling& scaling = result.status == Status::evaluation_error ? objective_alone : scaling_;
    const Measures scaled = CurrentIterate{problem_, scaling, last}.scaled_measures();
    const auto row = [&](std::string_view label, double in_scaling, double in_units) {
      write("{:.<24}: {:24.16e}  {:24.16e}", label, in_scaling, in_units);
    };
    write("{:>43}{:>27}", "(scaled)", "(unscaled)");
    row("Objective", scaling.objective * result.objective, sign_ * result.objective);
    row("Dual infeasibility", scaled.stationarity, result.stationarity);
    row("Constraint violation", scaled.violation, result.violation);
    row("Variable bound violation", 0, 0);  // No point ever leaves the bounds.
    row("Complementarity", std::abs(scaling.objective) * result.complementarity, result.complementarity);
    const double gap = std::max(result.complementarity - final_barrier_, 0.0);
    row("Overall NLP error", std::max({scaled.stationarity, scaled.violation, std::abs(scaling.objective) * gap}),
        std::max({result.stationarity, result.violation, gap}));
    write("");
  }

  Output& output_;
  const DriverOptions& driver_;
  const Problem& problem_;
  double sign_;  // Ipopt's reader turns a file's maximisation into the minimisation of -f.
  const Scaling& scaling_;
  double final_barrier_;
  Index rows_ = 0;
  Clock::time_point last_row_;
};

}  // namespace

std::unique_ptr<Log> start_own_log(Output& output, bool rescales) { return std::make_unique<OwnLog>(output, rescales); }

std::unique_ptr<Log> start_ipopts_log(Output& output, const DriverOptions& driver, const Problem& problem,
                                      Sense stated_sense, const Scaling& scaling, double final_barrier) {
  return std::make_unique<IpoptsLog>(output, driver, problem, stated_sense, scaling, final_barrier);
}

}  // namespace eipa::ipopt
