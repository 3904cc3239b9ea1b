#pragma once

#include <fmt/format.h>

#include <cmath>
#include <string>

#include "eipa/read.hpp"
#include "eipa/solver.hpp"
#include "io/matpower/matpower.hpp"
#include "io/matpower/model.hpp"
#include "support/testing.hpp"

namespace eipa::test {

namespace opf = matpower;

inline constexpr const char* two_bus = EIPA_SOURCE_DIR "/data/opf/two_bus.m";
inline constexpr double two_bus_cost = 2000.21346;  // The file derives it.

/// Unless a test says otherwise: a unit at 10 a MWh, a lossless line with x = 0.1, and then a load of 100 MW beside a
/// unit at 30. Both voltages are held at 1, so the line carries 1000·sin(angle) MW.
struct Case {
  std::string bus = "10 3 0 0 0 0 1 1 0 230 1 1 1; 70 2 100 0 0 0 1 1 0 230 1 1 1";
  std::string gen = "10 0 0 99 -99 1 100 1 200 0; 70 0 0 99 -99 1 100 1 200 0";
  std::string branch = "10 70 0 0.1 0 0 0 0 0 0 1 0 0";
  std::string gencost = "2 0 0 2 10 0; 2 0 0 2 30 0";
  std::string rest{};

  /// The members above are on the lines 3 to 7.
  [[nodiscard]] std::string text() const {
    return fmt::format(
        "function mpc = test\nmpc.baseMVA = 100;\nmpc.bus = [{}];\nmpc.gen = [{}];\nmpc.branch = [{}];\n"
        "mpc.gencost = [{}];\n{}",
        bus, gen, branch, gencost, rest);
  }
};

inline opf::Grid grid_in(const std::string& text) { return opf::grid_of(opf::parse_case(text, "case.m")); }

inline void expect_cost(const std::string& text, double cost) {
  const Result result = solve(opf::optimal_power_flow(grid_in(text)));
  EXPECT_EQ(result.status, Status::solved) << text << result.message;
  EXPECT_NEAR(result.objective, cost, 1e-6 * std::abs(cost)) << text;
}

inline void expect_cost(const Case& grid, double cost) { expect_cost(grid.text(), cost); }

inline std::string refusal(const std::string& text) {
  try {
    static_cast<void>(grid_in(text));
  } catch (const ReadError& error) {
    return error.what();
  }
  return "no refusal";
}

inline void expect_refused(const Case& grid, const std::string& message) {
  EXPECT_THAT(refusal(grid.text()), HasSubstr(message));
}

inline void expect_notice(const Case& grid, const std::string& message) {
  EXPECT_THAT(grid_in(grid.text()).notices, ElementsAre(HasSubstr(message)));
}

}  // namespace eipa::test
