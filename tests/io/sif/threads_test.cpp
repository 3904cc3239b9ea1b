#include <gtest/gtest.h>

#include <cmath>
#include <filesystem>
#include <string>
#include <thread>
#include <vector>

#include "eipa/sif.hpp"

namespace eipa::sif {
namespace {

using Vector = std::vector<double>;

/// Every callback's values, at a point whose entries all differ.
std::vector<Vector> evaluate(const char* name, const char* size, Index threads) {
  const auto file = std::filesystem::path(EIPA_SOURCE_DIR) / "data" / name;
  const Problem problem = read(file, {.parameters = {{"N", size}}, .threads = threads}).problem;
  Vector x(problem.start.size());
  for (std::size_t k = 0; k < x.size(); ++k) x[k] = std::sin(static_cast<double>(k));
  Vector gradient(x.size());
  Vector constraints(problem.constraint_bounds.size());
  Vector jacobian(problem.jacobian.pattern.size());
  Vector hessian(problem.hessian.pattern.size());
  problem.gradient(x, gradient);
  problem.constraints(x, constraints);
  problem.jacobian.values(x, jacobian);
  problem.hessian.values(x, 0.5, constraints, hessian);
  return {{problem.objective(x)}, gradient, constraints, jacobian, hessian};
}

// A problem large enough to be split takes minutes to read in the unoptimised sanitizer build.
#ifdef NDEBUG
TEST(SifThreads, GiveTheBitsOfOneThread) {
  for (const char* name : {"VANDERPOL.SIF", "PURSUIT.SIF"}) {
    const std::vector<Vector> expected = evaluate(name, "150001", 1);
    for (const Index threads : {2, 3}) EXPECT_TRUE(evaluate(name, "150001", threads) == expected) << name << threads;
  }
}
#endif

TEST(SifThreads, MustBeAtLeastOne) { EXPECT_THROW(evaluate("PURSUIT.SIF", "10", 0), ReadError); }

}  // namespace
}  // namespace eipa::sif
