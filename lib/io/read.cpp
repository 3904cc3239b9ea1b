#include "eipa/read.hpp"

#include "base/decode.hpp"
#include "base/file.hpp"
#include "io/diagnostics.hpp"
#include "io/file_name.hpp"
#include "io/limits.hpp"
#include "io/matpower/matpower.hpp"
#include "io/matpower/model.hpp"
#include "io/mps/read.hpp"
#include "io/nl/file.hpp"
#include "io/sif/read.hpp"

namespace eipa {
namespace {

std::string text_of(const std::filesystem::path& file, const Diagnostics& diagnostics) {
  try {
    return text::decode(text::read_bytes(file, limits::file_bytes));
  } catch (const text::FileError& error) {
    diagnostics.fail(0, error.what());
  }
}

FileProblem read_nl(const std::filesystem::path& path, bool relax_integrality) {
  const nl::File file(path);
  std::vector<std::string> notices = file.relax(relax_integrality, relax_integrality);
  for (const auto& more : {file.notices(), file.notices_of_unused(false, false)})
    notices.insert(notices.end(), more.begin(), more.end());
  return {stub_of(path).filename().string(), file.problem(/*may_add_variables=*/false), {}, std::move(notices)};
}

}  // namespace

FileProblem read(const std::filesystem::path& file, const ReadOptions& options) {
  const Diagnostics diagnostics(file.string());
  if (options.threads < 1) diagnostics.fail(0, "the option threads must be at least 1");
  const Format format = format_of(file).value_or(Format::sif);
  if (format == Format::sif) return sif::parse(text_of(file, diagnostics), file.string(), options);
  if (!options.parameters.empty()) {
    diagnostics.fail(0, fmt::format("unknown parameter '{}'; {} has none", options.parameters.begin()->first,
                                    format == Format::matpower ? "a MATPOWER case"
                                    : format == Format::nl     ? "a .nl file"
                                                               : "an MPS file"));
  }
  if (format == Format::nl) return read_nl(file, options.relax_integrality);
  if (format != Format::matpower)
    return mps::read(text_of(file, diagnostics), file.string(), options.relax_integrality);
  const matpower::Grid grid = matpower::grid_of(matpower::read_case(file));
  return {stub_of(file).filename().string(), matpower::optimal_power_flow(grid), {}, grid.notices};
}

}  // namespace eipa
