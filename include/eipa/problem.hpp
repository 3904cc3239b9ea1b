#pragma once

// Unlike #error, a missing file stops the compiler before it lists a hundred consequences.
#if __cplusplus < 202002L
#include "eipa needs C++20, so compile with -std=c++20"
#endif

#include <cstdint>
#include <functional>
#include <limits>
#include <memory>
#include <span>
#include <string>
#include <vector>

namespace eipa {

using Index = std::int64_t;          ///< Indices start at 0.
using In = std::span<const double>;  ///< What a callback reads. Valid during the call only.
using Out = std::span<double>;       ///< What a callback fills. It arrives zeroed and at its full length.

inline constexpr double inf = std::numeric_limits<double>::infinity();

/// A range. Equal sides fix a variable or make a constraint an equality. A side at or beyond ±1e19 is absent.
struct Bounds {
  double lower = -inf;
  double upper = inf;
};

/// The position of one entry of a sparse matrix. The values of repeated positions are summed.
struct Entry {
  Index row = 0;
  Index column = 0;
};

enum class Sense { minimize, maximize };

/// The m x n matrix J of the constraints' first derivatives: row i is the gradient of constraint i.
struct Jacobian {
  std::vector<Entry> pattern{};
  /// Gives one value for each entry of the pattern, in its order. Without it they come from finite differences.
  std::function<void(In x, Out values)> values{};
};

/// The n x n matrix weight·∇²f + Σ y[i]·∇²c[i]. The weight includes the sign of a maximisation.
/// Give `values` or `product`. With neither, the solver uses quasi-Newton steps and finite differences. On a large
/// problem those follow a `pattern` if there is one, so it must be complete.
struct Hessian {
  /// One triangle, either one. With a `values` callback, an empty pattern means that the Hessian is zero.
  std::vector<Entry> pattern{};
  /// Gives one value for each entry of the pattern, in its order.
  std::function<void(In x, double weight, In y, Out values)> values{};
  /// Gives the matrix times v, and needs no pattern.
  std::function<void(In x, double weight, In y, In v, Out product)> product{};
};

/// Multipliers in the convention of `Result`. Each vector has its full length or is empty.
struct Multipliers {
  std::vector<double> y{};
  std::vector<double> zl{};
  std::vector<double> zu{};
};

/// Factors that bring the problem's numbers near 1: the solver works with objective·f, variables[j]·x[j] and
/// constraints[i]·c[i]. Each vector has its full length or is empty.
/// A factor of 0 leaves the choice to the solver.
struct Scales {
  double objective = 0;
  std::vector<double> variables{};
  std::vector<double> constraints{};
};

/// How a function depends on x. A function is of every kind after its own too, so the greater of two covers their sum.
enum class FunctionKind : std::uint8_t {
  constant,  ///< Or absent.
  linear,
  quadratic,
  smooth,  ///< Twice differentiable wherever it has a value.
  kinked,  ///< Its value or its gradient may jump, as with abs, max or the square root of a sum of squares.
  unknown,
};

/// What a problem knows of its functions. The solver reuses the derivatives that this makes constant, presolves the
/// linear constraints, and looks for kinks only where there may be some.
struct ProblemStructure {
  FunctionKind objective = FunctionKind::unknown;
  std::vector<FunctionKind> constraints{};  ///< m kinds. With any other length they all count as unknown.
};

class ProblemSource;

/// minimise or maximise f(x) subject to bounds on c(x) and on x.
///
/// A callback that cannot give a value gives NaN, and the solver backs off. One that throws ends the run with
/// the status `evaluation_error`, or `out_of_memory` for std::bad_alloc. Callbacks run on the thread that called
/// `solve`.
struct Problem {
  Sense sense = Sense::minimize;
  std::vector<double> start{};              ///< Its length is n, the number of variables.
  std::vector<Bounds> variable_bounds{};    ///< n ranges, or none if every variable is free.
  std::vector<Bounds> constraint_bounds{};  ///< Its length is m, the number of constraints.

  std::function<double(In x)> objective{};             ///< Leave it out to look for a feasible point.
  std::function<void(In x, Out gradient)> gradient{};  ///< Without it, finite differences are taken.
  std::function<void(In x, Out values)> constraints{};
  Jacobian jacobian{};
  Hessian hessian{};

  /// With any of these the solve is warm: it trusts `start` to be near the solution, and stays close to it.
  Multipliers start_multipliers{};

  std::vector<std::string> variable_names{};    ///< n names for the messages, or none.
  std::vector<std::string> constraint_names{};  ///< m names for the messages, or none.

  /// Optional. They change how the solver gets to its answer, and no units of a result, a log or a callback.
  Scales scales{};

  /// Set by `Model::problem`. Through it a `Solver` follows the model, and a result knows the model.
  std::shared_ptr<const ProblemSource> source{};

  /// Optional. Models and files fill it in, so clear it if you replace one of their functions.
  ProblemStructure structure{};
};

}  // namespace eipa
