#pragma once

#include <functional>
#include <string_view>
#include <utility>

#include "eipa/export.hpp"
#include "eipa/options.hpp"
#include "eipa/problem.hpp"
#include "eipa/result.hpp"

namespace eipa {

/// What a solve is about to do.
struct Setup {
  Method method = Method::primal_dual;
  Step step = Step::automatic;
  Index variables = 0;
  Index fixed_variables = 0;
  Index equalities = 0;
  Index inequalities = 0;
  Index jacobian_entries = 0;
  Index hessian_entries = 0;
};

/// How an iterate was reached.
enum class StepKind {
  start,        ///< It is the starting point of an attempt.
  newton,       ///< By a Newton step that the line search accepted.
  corrected,    ///< With a second-order correction, or clipped at the bounds.
  unchecked,    ///< Without the filter's approval.
  restoration,  ///< By a step that reduces the violation alone.
  jump,         ///< The test of optimality found a better point, as along negative curvature.
};

/// Receives the events of a solve. An exception ends the run, as one of a callback does.
class EIPA_EXPORT Observer {
 public:
  virtual ~Observer() = default;

  virtual void on_setup(const Setup& /*setup*/) {}
  /// A decision of the solver's, in a sentence.
  virtual void on_note(std::string_view /*note*/) {}
  /// Comes just before `Options::on_iteration`. The spans are empty, since the point costs evaluations.
  virtual void on_iterate(const Iteration& /*iteration*/, StepKind /*kind*/) {}
  virtual void on_result(const Result& /*result*/) {}
};

/// The observer that writes the log, a line at a time.
class EIPA_EXPORT TextLog : public Observer {
 public:
  explicit TextLog(std::function<void(std::string_view line)> write) : write_(std::move(write)) {}

  void on_setup(const Setup& setup) override;
  void on_note(std::string_view note) override;
  void on_iterate(const Iteration& iteration, StepKind kind) override;
  void on_result(const Result& result) override;

 private:
  std::function<void(std::string_view line)> write_;
};

/// Solves with this observer in the place of `options.log`.
[[nodiscard]] EIPA_EXPORT Result solve_observed(const Problem& problem, const Options& options, Observer& observer);

}  // namespace eipa
