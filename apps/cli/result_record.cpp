#include "cli/result_record.hpp"

#include <fmt/ranges.h>

#include <iterator>
#include <limits>

#include "base/source.hpp"
#include "eipa/solver.hpp"

namespace eipa::apps {

Record result_record(const ProblemFile& file, const FileProblem& loaded, const Result& result, double peak_mb) {
  const Problem& problem = loaded.problem;
  return {
      {"name", file.name()},
      {"parameters", file.assignments()},
      {"n", static_cast<Index>(own_variables(problem))},
      {"m", static_cast<Index>(own_constraints(problem))},
      {"status", std::string(to_string(result.status))},
      {"objective", result.objective},
      {"violation", result.violation},
      {"stationarity", result.stationarity},
      {"curvature", result.curvature.value_or(std::numeric_limits<double>::quiet_NaN())},
      {"iterations", result.iterations},
      {"evaluations", result.evaluations},
      {"seconds", result.seconds},
      {"evaluation_seconds", result.evaluation_seconds},
      {"peak_mb", peak_mb},
      {"step", std::string(to_string(result.step))},
      {"qr_factorizations", result.qr_factorizations},
      {"cholmod_factorizations", result.cholmod_factorizations},
      {"lanczos_products", result.lanczos_products},
      {"cg_products", result.cg_products},
      {"version", std::string(version())},
      {"message", result.message},
      // New fields go last, so that an earlier release's columns are the first ones of today's.
      {"complementarity", result.complementarity},
      {"attempts", result.attempts},
      {"objective_error", result.objective_error},
      {"notices", fmt::to_string(fmt::join(loaded.notices, "; "))},
  };
}

}  // namespace eipa::apps
