#pragma once

#include <string>
#include <utility>
#include <vector>

#include "apps/child_process.hpp"
#include "support/files.hpp"

namespace eipa::test {

inline constexpr const char* oscillator = EIPA_SOURCE_DIR "/data/VANDERPOL.SIF";

inline Outcome run_eipa(std::vector<std::string> arguments) {
  return ChildProcess(EIPA_PROGRAM, std::move(arguments)).wait();
}

/// Expects exit code 2, nothing on standard output, and `cause` on standard error.
inline void expect_refusal(const Outcome& outcome, const std::string& cause) {
  EXPECT_EQ(outcome.exit_code, 2) << cause;
  EXPECT_EQ(outcome.out, "") << cause;
  EXPECT_THAT(outcome.err, HasSubstr(cause));
}

}  // namespace eipa::test
