// qr-kernel FILE [NAME=VALUE]...
//
// Times the two numeric phases of the sparse QR on one analysis of a SIF problem's Jacobian. Prints the columns, the
// widest front, the operations for each entry of R, and the nanoseconds a column of SPQR and of the thin kernel.

#include <fmt/format.h>

#include <algorithm>
#include <cstdio>
#include <random>
#include <span>
#include <stdexcept>
#include <string>

#include "base/stopwatch.hpp"
#include "eipa/sif.hpp"
#include "linalg/spqr.hpp"
#include "linalg/thin_qr.hpp"
#include "problem/layout.hpp"
#include "step/step_solver.hpp"

namespace eipa {
namespace {

constexpr int runs = 7;

/// A start often leaves entries of the Jacobian zero, which would spare both sides work.
Vector seeded_values(const Pattern& pattern) {
  std::minstd_rand random(1);  // NOLINT(cert-msc32-c,cert-msc51-cpp): runs must repeat
  Vector values(pattern.entries());
  for (double& value : values) value = static_cast<double>(random()) / std::minstd_rand::max() - 0.5;
  return values;
}

double seconds_to_factorize(SparseQr& qr, const Vector& values) {
  const Stopwatch stopwatch;
  qr.factorize(values, sparse_rank_tolerance);
  return stopwatch.elapsed();
}

void compare(const Pattern& pattern) {
  if (pattern.entries() == 0) throw std::invalid_argument("the Jacobian has no entries");
  Team team;
  Spqr spqr(pattern, team);
  const FrontTree tree = spqr.front_tree();
  ThinQr thin(pattern, folded(tree, pattern.columns), spqr.prediction(), team);
  const Vector values = seeded_values(pattern);
  double spqr_seconds = inf;
  double thin_seconds = inf;
  for (int run = 0; run < runs; ++run) {
    spqr_seconds = std::min(spqr_seconds, seconds_to_factorize(spqr, values));
    thin_seconds = std::min(thin_seconds, seconds_to_factorize(thin, values));
  }
  fmt::print("{} {} {} {} {}\n", pattern.columns, std::ranges::max(tree.fronts, {}, &FrontTree::Front::width).width,
             spqr.prediction().flops / spqr.prediction().r_entries, 1e9 * spqr_seconds / pattern.columns,
             1e9 * thin_seconds / pattern.columns);
}

}  // namespace
}  // namespace eipa

int main(int count, char** arguments) try {
  if (count < 2) throw std::invalid_argument("give a SIF file, and then its parameters as NAME=VALUE");
  eipa::sif::ReadOptions options;
  for (const std::string setting : std::span(arguments + 2, count - 2)) {
    options.parameters[setting.substr(0, setting.rfind('='))] = setting.substr(setting.rfind('=') + 1);
  }
  eipa::compare(eipa::Layout(eipa::sif::read(arguments[1], options).problem, {}).jacobian.pattern);
} catch (const std::exception& error) {
  std::fprintf(stderr, "qr-kernel: %s\n", error.what());
  return 1;
}
