#include "rows.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cerrno>
#include <cmath>
#include <cstdlib>
#include <filesystem>
#include <iterator>
#include <sstream>
#include <system_error>

#include "cli/csv.hpp"
#include "cli/user_error.hpp"
#include "cli/whole_file.hpp"
#include "data.hpp"
#include "eipa/sif.hpp"

namespace eipa::apps {
namespace {

/// The SIF reader takes only files, so the built-in problems pass through a private folder.
class ScratchFolder {
 public:
  ScratchFolder() {
    std::string name = std::filesystem::temp_directory_path() / "eipa-paper-XXXXXX";
    if (mkdtemp(name.data()) == nullptr) {
      throw UserError(fmt::format("cannot create {}: {}; set TMPDIR to a folder that can be written", name,
                                  std::generic_category().message(errno)));
    }
    path_ = name;
  }
  ScratchFolder(const ScratchFolder&) = delete;
  ScratchFolder& operator=(const ScratchFolder&) = delete;
  ~ScratchFolder() {
    std::error_code ignored;
    std::filesystem::remove_all(path_, ignored);
  }

  [[nodiscard]] Problem read_problem(const std::string& name) const {
    const std::string file = name + ".SIF";
    write_file(path_ / file, paper_file(file));
    return sif::read(path_ / file).problem;
  }

 private:
  std::filesystem::path path_;
};

std::vector<double> numbers_in(const std::string& text) {
  std::istringstream stream(text);
  return {std::istream_iterator<double>(stream), std::istream_iterator<double>()};
}

}  // namespace

bool PaperRow::is_reached_by(const Result& result) const {
  return result.solved() && std::abs(result.objective - optimum) <= 1e-6 * std::max(1.0, std::abs(optimum));
}

std::vector<PaperRow> paper_rows() {
  const CsvTable table = parse_csv(paper_file("tables.csv"), "tables.csv");
  const ScratchFolder folder;
  std::vector<PaperRow> rows;
  for (std::size_t i = 0; i < table.rows.size(); ++i) {
    const auto cell = [&](std::string_view column) { return table.rows[i][table.column(column)]; };
    rows.push_back({.table = cell("table"),
                    .name = cell("problem"),
                    .problem = folder.read_problem(cell("problem")),
                    .printed_iterations = cell("printed_iterations"),
                    .printed_evaluations = cell("printed_evaluations"),
                    .printed_objective = cell("printed_objective"),
                    .optimum = table.number(i, table.column("optimum"))});
    rows.back().problem.start = numbers_in(cell("start"));
  }
  return rows;
}

}  // namespace eipa::apps
