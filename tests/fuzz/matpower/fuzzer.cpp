// Whatever the bytes, the reader refuses them with a ReadError or gives a well-formed problem that can be evaluated.

#include <string>
#include <vector>

#include "../problem_rules.hpp"
#include "cli/user_error.hpp"
#include "io/matpower/matpower.hpp"
#include "io/matpower/model.hpp"

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer chooses the name.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* bytes, std::size_t size) {
  namespace opf = eipa::matpower;
  using eipa::fuzz::require;
  const std::string file = eipa::fuzz::as_file(bytes, size);
  try {
    const opf::Grid grid = opf::grid_of(opf::read_case(file));
    for (const std::string& notice : grid.notices) require(notice.starts_with(file), "a notice names the file");
    const eipa::Problem problem = opf::optimal_power_flow(grid);
    eipa::fuzz::check_shape(problem);
    for (const auto [lower, upper] : problem.variable_bounds) require(lower <= upper, "bounds are in order");
    for (const auto [lower, upper] : problem.constraint_bounds) require(lower <= upper, "ranges are in order");
    eipa::fuzz::evaluate(problem, problem.start);
    eipa::fuzz::evaluate(problem, std::vector<double>(problem.start.size(), -1e300));
  } catch (const eipa::ReadError& error) {
    require(std::string(error.what()).starts_with(file), "a refusal names the file");
  }
  return 0;
}
