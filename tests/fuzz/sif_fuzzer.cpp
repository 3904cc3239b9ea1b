// Whatever the bytes, the reader refuses them with a ReadError or gives a well-formed problem that can be evaluated.

#include <sys/mman.h>
#include <unistd.h>

#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <string>
#include <vector>

#include "eipa/sif.hpp"

namespace eipa {
namespace {

void require(bool holds, const char* rule) {
  if (holds) return;
  std::fprintf(stderr, "broken rule: %s\n", rule);
  std::abort();
}

/// The reader takes a path. A file in memory gives it one without the cost of a disk.
std::string as_file(const std::uint8_t* bytes, std::size_t size) {
  static const int descriptor = memfd_create("input", 0);
  require(ftruncate(descriptor, 0) == 0 && pwrite(descriptor, bytes, size, 0) == static_cast<ssize_t>(size),
          "the input can be stored");
  return "/proc/self/fd/" + std::to_string(descriptor);
}

void check_shape(const Problem& problem) {
  const Index n = std::ssize(problem.start);
  const Index m = std::ssize(problem.constraint_bounds);
  require(std::ssize(problem.variable_bounds) == n, "each variable has bounds");
  require(std::ssize(problem.variable_names) == n && std::ssize(problem.constraint_names) == m, "all have names");
  for (const auto [row, column] : problem.jacobian.pattern) {
    require(0 <= row && row < m && 0 <= column && column < n, "the Jacobian's entries are inside it");
  }
  for (const auto [row, column] : problem.hessian.pattern) {
    require(0 <= column && column <= row && row < n, "the Hessian's entries are in its lower triangle");
  }
}

void evaluate(const Problem& problem, const std::vector<double>& x) {
  std::vector<double> gradient(x.size());
  std::vector<double> constraints(problem.constraint_bounds.size());
  std::vector<double> jacobian(problem.jacobian.pattern.size());
  std::vector<double> hessian(problem.hessian.pattern.size());
  const std::vector<double> y(constraints.size(), 0.5);
  if (problem.objective) problem.objective(x);
  if (problem.gradient) problem.gradient(x, gradient);
  if (problem.constraints) problem.constraints(x, constraints);
  if (problem.jacobian.values) problem.jacobian.values(x, jacobian);
  if (problem.hessian.values) problem.hessian.values(x, 1, y, hessian);
}

}  // namespace
}  // namespace eipa

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer chooses the name.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* bytes, std::size_t size) {
  const std::string file = eipa::as_file(bytes, size);
  try {
    const eipa::Problem problem = eipa::sif::read(file).problem;
    eipa::check_shape(problem);
    eipa::evaluate(problem, problem.start);
    eipa::evaluate(problem, std::vector<double>(problem.start.size(), -1e300));
  } catch (const eipa::sif::ReadError& error) {
    eipa::require(std::string(error.what()).starts_with(file), "a refusal names the file");
  }
  return 0;
}
