#include "phases.hpp"

#include <fcntl.h>

#include <string>
#include <system_error>

#include "cli/csv.hpp"
#include "cli/descriptor.hpp"
#include "cli/user_error.hpp"
#include "cli/whole_file.hpp"
#include "cli/wording.hpp"

namespace eipa::apps {
namespace {

Record phases_record(const ProblemFile& problem, const Result& result, double reading_seconds) {
  return {
      {"name", one_line(problem.name())},   {"parameters", one_line(problem.assignments())},
      {"reading", reading_seconds},         {"evaluation", result.evaluation_seconds},
      {"analysis", result.phases.analysis}, {"qr", result.phases.qr},
      {"cholmod", result.phases.cholmod},   {"lanczos", result.phases.lanczos},
      {"solve", result.phases.solve},       {"other", result.phases.other},
  };
}

}  // namespace

void record_phases(Contender& contender, const std::filesystem::path& file) {
  std::error_code ignored;  // write_file reports a folder that cannot be made.
  if (!std::filesystem::exists(contender.results, ignored) || !std::filesystem::exists(file, ignored)) {
    std::filesystem::create_directories(file.parent_path(), ignored);
    write_file(file, csv_header(phases_record({}, {}, 0)));
  }
  contender.solver.record = [file](const ProblemFile& problem, const Result& result, double reading_seconds) {
    // One appending write to a row keeps the rows of parallel jobs apart.
    const Descriptor rows(open(file.c_str(), O_WRONLY | O_APPEND | O_CLOEXEC));
    if (!rows.is_open() || !rows.write_all(csv_line(phases_record(problem, result, reading_seconds)))) {
      throw UserError("cannot write " + file.string());
    }
  };
}

}  // namespace eipa::apps
