// Whatever the bytes, the reader refuses them with a ReadError or gives a well-formed problem that can be evaluated.

#include <string>
#include <vector>

#include "../problem_rules.hpp"
#include "eipa/read.hpp"

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer chooses the name.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* bytes, std::size_t size) {
  const std::string file = eipa::fuzz::as_file(bytes, size);
  try {
    const eipa::Problem problem = eipa::read(file).problem;
    eipa::fuzz::check_shape(problem);
    eipa::fuzz::evaluate(problem, problem.start);
    eipa::fuzz::evaluate(problem, std::vector<double>(problem.start.size(), -1e300));
  } catch (const eipa::ReadError& error) {
    eipa::fuzz::require(std::string(error.what()).starts_with(file), "a refusal names the file");
  }
  return 0;
}
