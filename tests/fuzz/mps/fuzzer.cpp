// Whatever the bytes, the reader refuses them with a ReadError or gives a well-formed problem that can be evaluated.

#include <algorithm>
#include <string>
#include <utility>
#include <vector>

#include "../problem_rules.hpp"
#include "base/decode.hpp"
#include "io/mps/read.hpp"

namespace {

using eipa::fuzz::require;

void check_promises(const eipa::FileProblem& model) {
  const eipa::Problem& problem = model.problem;
  const auto is_range = [](eipa::Bounds bounds) { return bounds.lower < eipa::inf && bounds.upper > -eipa::inf; };
  require(std::ranges::all_of(problem.variable_bounds, is_range) &&
              std::ranges::all_of(problem.constraint_bounds, is_range),
          "no bound is NaN or infinite on the wrong side");
  const auto ascends = [](const std::vector<eipa::Entry>& pattern, auto key) {
    return std::ranges::adjacent_find(pattern, std::ranges::greater_equal{}, key) == pattern.end();
  };
  require(ascends(problem.jacobian.pattern, [](eipa::Entry entry) { return std::pair(entry.row, entry.column); }),
          "the Jacobian goes by rows, without repeats");
  require(ascends(problem.hessian.pattern, [](eipa::Entry entry) { return std::pair(entry.column, entry.row); }),
          "the Hessian goes by columns, without repeats");
  require(std::ranges::all_of(model.notices, [](const std::string& notice) { return notice.size() < 500; }),
          "a notice is short");
}

}  // namespace

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer chooses the name.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* bytes, std::size_t size) {
  // eipa::read goes by the file's name, which a file in memory lacks. The SIF fuzzer covers the loading.
  const std::string file = "input.mps";
  try {
    const eipa::FileProblem model = eipa::mps::read(eipa::text::decode({bytes, bytes + size}), file, true);
    eipa::fuzz::check_shape(model.problem);
    check_promises(model);
    eipa::fuzz::evaluate(model.problem, model.problem.start);
    eipa::fuzz::evaluate(model.problem, std::vector<double>(model.problem.start.size(), -1e300));
  } catch (const eipa::ReadError& error) {
    const std::string message = error.what();
    require(message.starts_with(file) && message.size() < 600, "a refusal names the file, and is short");
  }
  return 0;
}
