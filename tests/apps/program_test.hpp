#pragma once

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <sstream>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "apps/child_process.hpp"

namespace eipa::test {

inline constexpr const char* oscillator = EIPA_SOURCE_DIR "/data/VANDERPOL.SIF";

inline Outcome run_eipa(std::vector<std::string> arguments) {
  return ChildProcess(EIPA_PROGRAM, std::move(arguments)).wait();
}

inline std::string read_file(const std::string& path) {
  std::ostringstream contents;
  contents << std::ifstream(path, std::ios::binary).rdbuf();
  return contents.str();
}

/// Expects exit code 2, nothing on standard output, and `cause` on standard error.
inline void expect_refusal(const Outcome& outcome, const std::string& cause) {
  EXPECT_EQ(outcome.exit_code, 2) << cause;
  EXPECT_EQ(outcome.out, "") << cause;
  EXPECT_THAT(outcome.err, testing::HasSubstr(cause));
}

/// Gives each test a folder of its own.
class ProgramTest : public testing::Test {
 protected:
  void SetUp() override {
    std::string name = std::filesystem::temp_directory_path() / "eipa test XXXXXX";
    ASSERT_NE(mkdtemp(name.data()), nullptr);
    folder_ = name;
  }
  void TearDown() override { std::filesystem::remove_all(folder_); }

  [[nodiscard]] std::string path(std::string_view name) const { return folder_ / name; }

  /// Writes a file in the folder, and returns its path.
  std::string write(std::string_view name, std::string_view contents) const {
    std::ofstream(path(name), std::ios::binary) << contents;
    return path(name);
  }

 private:
  std::filesystem::path folder_;
};

}  // namespace eipa::test
