#pragma once

#include <memory>
#include <type_traits>
#include <utility>

#include "eipa/observer.hpp"
#include "eipa/result.hpp"
#include "eipa/verify.hpp"
#include "method/monitor.hpp"
#include "method/workspace.hpp"
#include "presolve/presolve.hpp"

namespace eipa {

/// Ties the layers together for one problem: checks it, runs the method, and turns every ending into a Result.
/// It keeps the analysis between solves.
class Engine {
 public:
  /// The problem must outlive the engine, and keep its sizes and patterns.
  explicit Engine(const Problem& problem, KktFactorMaker make_kkt_factor = nullptr)
      : problem_(problem), variables_(problem.start.size()), constraints_(problem.constraint_bounds.size()) {
    context_.make_kkt_factor = std::move(make_kkt_factor);
  }

  /// Without an observer, `options.log` gets the log.
  Result solve(const Options& options, Observer* observer = nullptr);
  /// Where multipliers that are absent come from: the certificate's least squares, or a short solve from the point.
  enum class Estimate { by_fitting, by_solving };
  Verification verify(const std::vector<double>& x, const Multipliers& multipliers, Options options,
                      Estimate estimate = Estimate::by_fitting);

 private:
  [[nodiscard]] std::optional<std::string> find_input_fault(const Options& options) const;
  /// Readies the context and the workspace. Gives what is wrong with the input, if anything.
  std::optional<std::string> prepare(Options& options);
  /// Of the presolved problem, unless the last one still serves.
  void make_workspace(const Options& options);
  Outcome run(Options& options, std::optional<Monitor>& monitor);
  Outcome run_method(const Options& options, std::optional<Monitor>& monitor);
  bool has_presolve_misled(const Outcome& outcome, const Monitor& monitor, const Options& options);
  bool report(const Options& options, const Progress& progress);
  template <typename... Parameters>
  void tell(void (Observer::*event)(Parameters...), const std::type_identity_t<Parameters>&... arguments);
  void measure_stationarity(UserPoint& point);
  void write_point(Answer answer, const Options& options, Result& result);
  void write_costs(Result& result);

  const Problem& problem_;
  std::size_t variables_;
  std::size_t constraints_;
  Context context_;
  Presolve presolve_{problem_};
  std::unique_ptr<Workspace> workspace_;
  Answer reported_;
  Observer* observer_ = nullptr;  ///< During a solve that has one.
};

}  // namespace eipa
