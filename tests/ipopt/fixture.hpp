#pragma once

#include <gtest/gtest.h>

#include <array>
#include <filesystem>
#include <string>

#include "hs71.h"
#include "support/files.hpp"

namespace eipa::ipopt {

/// Runs in an empty folder, since ipopt.opt is read from the current one.
class IpoptInterface : public test::FolderTest {
 protected:
  void SetUp() override {
    FolderTest::SetUp();
    std::filesystem::current_path(path(""));
    create(0, hs71_objective, hs71_hessian);
  }

  void TearDown() override {
    FreeIpoptProblem(model.problem);
    std::filesystem::current_path(original_folder);
    FolderTest::TearDown();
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

  std::filesystem::path original_folder = std::filesystem::current_path();
  Hs71 model{0, 1, nullptr, {}, 0};
  std::array<double, 4> x{};
  std::string printed;
};

}  // namespace eipa::ipopt
