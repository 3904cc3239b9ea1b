#pragma once

#include <gtest/gtest.h>

#include <array>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <sstream>
#include <string>

#include "hs71.h"

namespace eipa::ipopt {

/// Runs in an empty folder, since ipopt.opt is read from the current one.
class IpoptInterface : public testing::Test {
 protected:
  void SetUp() override {
    std::string name = testing::TempDir() + "eipa-ipopt-XXXXXX";
    ASSERT_NE(mkdtemp(name.data()), nullptr);
    folder = name;
    std::filesystem::current_path(folder);
    create(0, hs71_objective, hs71_hessian);
  }

  void TearDown() override {
    FreeIpoptProblem(model.problem);
    std::filesystem::current_path(original_folder);
    std::filesystem::remove_all(folder);
  }

  void create(int index_style, Eval_F_CB objective, Eval_H_CB hessian) {
    FreeIpoptProblem(model.problem);
    model.problem = create_hs71(index_style, objective, hessian);
  }

  ApplicationReturnStatus solve() {
    x = {1, 5, 5, 1};
    testing::internal::CaptureStdout();
    const auto status = IpoptSolve(model.problem, x.data(), nullptr, nullptr, nullptr, nullptr, nullptr, &model);
    printed = testing::internal::GetCapturedStdout();
    return status;
  }

  void set(const char* name, const char* value) const { ASSERT_TRUE(AddIpoptStrOption(model.problem, name, value)); }

  static std::string read(const char* file) { return (std::ostringstream() << std::ifstream(file).rdbuf()).str(); }

  std::filesystem::path original_folder = std::filesystem::current_path();
  std::filesystem::path folder;
  Hs71 model{0, 1, nullptr, {}, 0};
  std::array<double, 4> x{};
  std::string printed;
};

}  // namespace eipa::ipopt
