#pragma once

#include <exception>
#include <functional>
#include <memory>
#include <span>
#include <string_view>
#include <vector>

#include "eipa/expression.hpp"
#include "eipa/options.hpp"
#include "eipa/problem.hpp"

namespace eipa::ipopt {
struct Settings;
}

/// The part of the CasADi plugin that every release of CasADi shares. Some releases are built with the standard
/// library's older std::string, so no type that passes through this header may hold one.
namespace eipa::plugin {

struct Sizes {
  Index variables = 0;
  Index parameters = 0;
  Index constraints = 0;
};

/// The members of a `Problem` that stay from one call to the next.
struct Functions {
  std::function<double(In x)> objective{};
  std::function<void(In x, Out gradient)> gradient{};
  std::function<void(In x, Out values)> constraints{};
  Jacobian jacobian{};
  Hessian hessian{};
  ProblemStructure structure{};
  std::shared_ptr<const ProblemSource> source{};
  std::shared_ptr<std::vector<double>> parameters{};  ///< What the callbacks read as p.
};

/// Writes g(x, p), and returns f(x, p).
using Formulas =
    std::function<Expression(std::span<const Expression> x, std::span<const Expression> p, std::span<Expression> g)>;

/// Functions on eipa's own evaluator. They may have extra variables and constraints, which a Session hides.
[[nodiscard]] EIPA_EXPORT Functions import_functions(Sizes sizes, const Formulas& formulas);

/// Under any of its names. A number is given as its text.
struct Option {
  std::string_view name, value;
};

/// The variables and then the constraints, as CasADi holds them. A multiplier is positive at an upper bound.
struct Point {
  Out values;
  Out multipliers;
};

struct Call {
  In parameters;
  In lower, upper;  ///< Of the point's values.
  Point point;      ///< The start, which the answer replaces.
  /// May return false to stop. `write_point` puts the iterate in `point`.
  std::function<bool(const Iteration& iteration, double step_norm, const std::function<void()>& write_point)>
      on_iteration;
};

struct Outcome {
  Status status = Status::invalid_problem;
  std::string_view return_status;  ///< Ipopt's name for it.
  std::string_view message;        ///< Valid until the next solve.
  double objective = 0;
  Index iterations = 0;
  std::exception_ptr exception{};  ///< What a callback threw. The point is then the best so far.
};

/// The options of one solver, which its sessions share. Faults throw std::invalid_argument.
class EIPA_EXPORT Settings {
 public:
  /// Reads ipopt.opt too, as Ipopt does.
  explicit Settings(std::span<const Option> options);
  [[nodiscard]] bool wants_hessian() const;
  [[nodiscard]] double violation_tolerance() const;

 private:
  friend class Session;
  std::shared_ptr<const ipopt::Settings> state_;
};

/// Solves one problem again and again, for one thread, and keeps its analysis.
class EIPA_EXPORT Session {
 public:
  Session(Sizes sizes, Functions functions, Settings settings, std::function<void(std::string_view line)> console);
  Session(const Session&) = delete;
  Session& operator=(const Session&) = delete;
  ~Session();

  Outcome solve(const Call& call);

 private:
  class State;
  std::unique_ptr<State> state_;
};

}  // namespace eipa::plugin
