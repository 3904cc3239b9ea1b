#include "ipopt.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <iterator>
#include <memory>
#include <string_view>

#include "base/number.hpp"
#include "base/stopwatch.hpp"
#include "cli/user_error.hpp"
#include "ipopt_library.hpp"

namespace eipa::apps {
namespace {

/// What the callbacks share. Ipopt only minimises, so it sees `sign` times the objective.
struct Session {
  const Problem& problem;
  double sign;
  Result& result;
  std::string exception_text{};
};

In view(const double* values, int count) { return {values, static_cast<std::size_t>(count)}; }

/// Runs one of the problem's callbacks on zeroed output, timed. No exception may cross the C interface.
template <typename Callback>
bool evaluate(void* user, double* values, int count, const Callback& callback) {
  Session& session = *static_cast<Session*>(user);
  const Stopwatch clock;
  std::fill_n(values, count, 0.0);
  try {
    callback(session, Out(values, static_cast<std::size_t>(count)));
  } catch (const std::exception& error) {
    session.exception_text = fmt::format("A callback threw: {}", error.what());
  } catch (...) {
    session.exception_text = "A callback threw.";
  }
  session.result.evaluation_seconds += clock.elapsed();
  return session.exception_text.empty();
}

bool objective(int n, double* x, bool /*new_x*/, double* value, void* user) {
  return evaluate(user, value, 1, [&](Session& session, Out out) {
    ++session.result.evaluations;
    if (session.problem.objective) out[0] = session.sign * session.problem.objective(view(x, n));
  });
}

bool gradient(int n, double* x, bool /*new_x*/, double* values, void* user) {
  return evaluate(user, values, n, [&](Session& session, Out out) {
    if (session.problem.gradient) session.problem.gradient(view(x, n), out);
    if (session.sign < 0) std::ranges::transform(out, out.begin(), std::negate{});
  });
}

bool constraints(int n, double* x, bool /*new_x*/, int m, double* values, void* user) {
  return evaluate(user, values, m, [&](Session& session, Out out) {
    if (m > 0) session.problem.constraints(view(x, n), out);
  });
}

bool jacobian(int n, double* x, bool /*new_x*/, int /*m*/, int count, int* rows, int* columns, double* values,
              void* user) {
  const Jacobian& matrix = static_cast<Session*>(user)->problem.jacobian;
  if (values != nullptr) {
    return evaluate(user, values, count, [&](Session&, Out out) {
      if (!matrix.pattern.empty()) matrix.values(view(x, n), out);
    });
  }
  for (int k = 0; k < count; ++k) {
    const Entry entry = matrix.pattern.empty() ? Entry{} : matrix.pattern[k];
    rows[k] = static_cast<int>(entry.row);
    columns[k] = static_cast<int>(entry.column);
  }
  return true;
}

bool hessian(int n, double* x, bool /*new_x*/, double weight, int m, double* y, bool /*new_y*/, int count, int* rows,
             int* columns, double* values, void* user) {
  const Hessian& matrix = static_cast<Session*>(user)->problem.hessian;
  if (values != nullptr) {
    return evaluate(user, values, count, [&](Session& session, Out out) {
      if (count > 0) matrix.values(view(x, n), session.sign * weight, view(y, m), out);
    });
  }
  for (int k = 0; k < count; ++k) {
    const auto [row, column] = matrix.pattern[k];
    rows[k] = static_cast<int>(std::max(row, column));
    columns[k] = static_cast<int>(std::min(row, column));
  }
  return true;
}

bool count_iteration(int /*mode*/, int iteration, double, double, double, double, double, double, double, double, int,
                     void* user) {
  Session& session = *static_cast<Session*>(user);
  session.result.iterations = iteration;
  return session.exception_text.empty();
}

struct Ending {
  int code;
  Status status;
  std::string_view meaning;
};

constexpr auto endings = std::to_array<Ending>({
    {0, Status::solved, "optimal solution found"},
    {1, Status::acceptable, "solved to an acceptable level"},
    {2, Status::infeasible, "converged to a point of local infeasibility"},
    {3, Status::no_progress, "the search direction is too small"},
    {4, Status::unbounded, "the iterates diverge"},
    {5, Status::stopped, "stopped on request"},
    {6, Status::solved, "feasible point of a square problem found"},
    {-1, Status::iteration_limit, "iteration limit reached"},
    {-2, Status::no_progress, "restoration failed"},
    {-3, Status::no_progress, "no step could be computed"},
    {-4, Status::time_limit, "processor time limit reached"},
    {-5, Status::time_limit, "time limit reached"},
    {-10, Status::invalid_problem, "too few degrees of freedom"},
    {-11, Status::invalid_problem, "invalid problem"},
    {-12, Status::invalid_problem, "invalid option"},
    {-13, Status::evaluation_error, "a value is not finite"},
    {-102, Status::out_of_memory, "out of memory"},
});

Ending ending_of(int code) {
  const auto* known = std::ranges::find(endings, code, &Ending::code);
  return known != endings.end() ? *known : Ending{code, Status::no_progress, "internal error"};
}

/// Bounds as Ipopt takes them: one array for each side.
struct Sides {
  Sides(const std::vector<Bounds>& ranges, std::size_t count) : lower(count, -inf), upper(count, inf) {
    std::ranges::transform(ranges, lower.begin(), &Bounds::lower);
    std::ranges::transform(ranges, upper.begin(), &Bounds::upper);
  }
  std::vector<double> lower;
  std::vector<double> upper;
};

IpoptProblem create(const IpoptLibrary& ipopt, const Problem& problem) {
  Sides variables(problem.variable_bounds, problem.start.size());
  Sides rows(problem.constraint_bounds, problem.constraint_bounds.size());
  const auto length = [](const auto& vector) { return static_cast<int>(vector.size()); };
  // Ipopt refuses constraints with no Jacobian entry, so they get one that is zero.
  const int jacobian_count = std::max(length(problem.jacobian.pattern), rows.lower.empty() ? 0 : 1);
  return ipopt.create(length(problem.start), variables.lower.data(), variables.upper.data(), length(rows.lower),
                      rows.lower.data(), rows.upper.data(), jacobian_count, length(problem.hessian.pattern),
                      /*first_index=*/0, objective, constraints, gradient, jacobian, hessian);
}

/// The interface does not tell an option's type, so each type that the text can have is tried.
void set_from_text(const IpoptLibrary& ipopt, IpoptProblem handle, const std::string& name, const std::string& value) {
  if (const auto integer = text::parse_number<int>(value); integer && ipopt.set_integer(handle, name.c_str(), *integer))
    return;
  if (const auto number = text::parse_number(value); number && ipopt.set_number(handle, name.c_str(), *number)) return;
  if (!ipopt.set_text(handle, name.c_str(), value.c_str())) {
    throw UserError(fmt::format("Ipopt refuses the option {}={}", name, value));
  }
}

void set_options(const IpoptLibrary& ipopt, IpoptProblem handle, const Problem& problem, double time_limit,
                 const IpoptOptions& options) {
  ipopt.set_integer(handle, "print_level", 0);
  ipopt.set_text(handle, "sb", "yes");
  ipopt.set_text(handle, "option_file_name", "");  // A stray ipopt.opt must not change the benchmark.
  if (!problem.hessian.values) ipopt.set_text(handle, "hessian_approximation", "limited-memory");
  // Ipopt refuses a limit of 0.
  if (std::isfinite(time_limit)) ipopt.set_number(handle, "max_wall_time", std::max(time_limit, 1e-9));
  for (const auto& [name, value] : options) set_from_text(ipopt, handle, name, value);
}

}  // namespace

Result solve_with_ipopt(const Problem& problem, double time_limit, const IpoptOptions& options) {
  const IpoptLibrary& ipopt = ipopt_library();
  const Stopwatch clock;
  const std::unique_ptr<IpoptProblemInfo, decltype(ipopt.destroy)> handle(create(ipopt, problem), ipopt.destroy);
  if (!handle) return {.status = Status::invalid_problem, .message = "Ipopt refuses the problem's sizes."};
  set_options(ipopt, handle.get(), problem, time_limit, options);
  ipopt.set_intermediate(handle.get(), count_iteration);

  Result result{.x = problem.start};
  result.constraints.resize(problem.constraint_bounds.size());
  result.y.resize(problem.constraint_bounds.size());
  result.zl.resize(problem.start.size());
  result.zu.resize(problem.start.size());
  Session session{problem, problem.sense == Sense::maximize ? -1.0 : 1.0, result};
  const Ending ending =
      ending_of(ipopt.solve(handle.get(), result.x.data(), result.constraints.data(), &result.objective,
                            result.y.data(), result.zl.data(), result.zu.data(), &session));
  result.seconds = clock.elapsed();
  result.objective *= session.sign;
  const bool threw = !session.exception_text.empty();
  result.status = threw ? Status::evaluation_error : ending.status;
  result.message = threw ? session.exception_text : fmt::format("Ipopt: {} (code {}).", ending.meaning, ending.code);
  return result;
}

}  // namespace eipa::apps
