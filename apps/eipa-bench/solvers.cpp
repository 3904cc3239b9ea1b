#include "solvers.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <sstream>
#include <utility>
#include <vector>

#include "cli/child.hpp"
#include "cli/output.hpp"
#include "cli/user_error.hpp"
#include "eipa/solver.hpp"
#include "ipopt.hpp"
#include "ipopt_library.hpp"
#include "judge.hpp"

namespace eipa::apps {
namespace {

/// Each process solves this first, so that symbol binding and the first calls of BLAS stay out of the timed solve.
Problem warm_up_problem() {
  return {
      .start = {1, 2, 3},
      .variable_bounds = {{0, 5}, {0, 5}, {0, 5}},
      .constraint_bounds = {{6, 6}, {.lower = 1}},
      .objective = [](In x) { return x[0] * x[0] + x[1] * x[1] + x[2] * x[2]; },
      .gradient = [](In x, Out g) { std::ranges::transform(x, g.begin(), [](double value) { return 2 * value; }); },
      .constraints =
          [](In x, Out c) {
            std::ranges::copy(std::array{x[0] + x[1] + x[2], x[0] * x[1]}, c.begin());
          },
      .jacobian = {{{0, 0}, {0, 1}, {0, 2}, {1, 0}, {1, 1}},
                   [](In x, Out j) {
                     std::ranges::copy(std::array{1.0, 1.0, 1.0, x[1], x[0]}, j.begin());
                   }},
      .hessian = {{{0, 0}, {1, 1}, {2, 2}, {1, 0}},
                  [](In, double weight, In y, Out h) {
                    std::ranges::fill(h, 2 * weight);
                    h[3] = y[1];
                  }},
  };
}

struct Specification {
  std::string solver;
  std::vector<std::pair<std::string, std::string>> options;
};

Specification parse_specification(const std::string& text) {
  Specification parsed;
  std::istringstream parts(text);
  std::getline(parts, parsed.solver, ':');
  for (std::string part; std::getline(parts, part, ':');) {
    const std::size_t equals = part.find('=');
    if (equals == std::string::npos) {
      throw UserError(fmt::format("in the solver {}, '{}' is not OPTION=VALUE", text, part));
    }
    parsed.options.emplace_back(part.substr(0, equals), part.substr(equals + 1));
  }
  return parsed;
}

BatchSolver make_eipa(const Specification& specification, Options options) {
  if (const auto complaint = set_option(options, "step", specification.solver)) {
    throw UserError(fmt::format("unknown solver '{}': it is not ipopt, and {}", specification.solver, *complaint));
  }
  for (const auto& [name, value] : specification.options) {
    if (const auto complaint = set_option(options, name, value)) throw UserError(*complaint);
  }
  const auto warm_up = [options] {
    // On so small a problem `auto` would use one step only.
    for (const Step step : {Step::sparse_qr, Step::dense_qr, Step::extended}) {
      if (options.step != Step::automatic && options.step != step) continue;
      Options one_step = options;
      one_step.step = step;
      static_cast<void>(solve(warm_up_problem(), one_step));
    }
  };
  return {.prepare = warm_up, .settings = {options}, .solve = solve};
}

/// Tries Ipopt out and says which it is, as its log does. This happens in a child, since every other solver's process
/// would inherit what is loaded here.
std::string identify_ipopt(IpoptOptions options) {
  options.emplace_back("print_level", "5");
  Child child([&](const Descriptor& report) {
    const Result result = solve_with_ipopt(warm_up_problem(), inf, options);
    if (result.status == Status::invalid_problem) throw UserError(result.message);
    const IpoptLibrary& library = ipopt_library();
    if (!report.write_all(fmt::format("{}\nBLAS of Ipopt: {}", library.path, library.blas))) {
      throw UserError("cannot report Ipopt's path");
    }
  });
  child.wait();
  const std::string log = child.output();
  if (child.fatal_signal() != 0) throw UserError("Ipopt fails on a trivial problem: " + child.describe_failure());
  if (!child.succeeded()) throw UserError(log);

  const std::size_t start = log.find("Ipopt version");
  if (start == std::string::npos) return "Ipopt of an unknown version, from " + child.report();
  std::string line = log.substr(start, log.find('\n', start) - start);
  if (line.ends_with('.')) line.pop_back();
  return fmt::format("{}, from {}", line, child.report());
}

BatchSolver make_ipopt(const IpoptOptions& options, double time_limit) {
  print_line(identify_ipopt(options));
  print_line("BLAS of eipa: " + describe_blas(nullptr));
  return {
      .prepare = [=] { static_cast<void>(solve_with_ipopt(warm_up_problem(), time_limit, options)); },
      .settings = {{.time_limit = time_limit}},
      .solve = [=](const Problem& problem, const Options&) { return solve_with_ipopt(problem, time_limit, options); },
      .step = "ipopt"};
}

}  // namespace

BatchSolver make_solver(const std::string& specification, const Options& common) {
  const Specification parsed = parse_specification(specification);
  BatchSolver solver =
      parsed.solver == "ipopt" ? make_ipopt(parsed.options, common.time_limit) : make_eipa(parsed, common);
  solver.settings.driver.relax_integrality = true;  // as Ipopt does
  solver.options = specification + " with " + describe_changes(common);
  solver.review = judge;
  return solver;
}

}  // namespace eipa::apps
