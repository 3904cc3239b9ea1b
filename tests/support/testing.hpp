#pragma once

// GoogleTest, with the matchers that most tests use.

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <vector>

namespace eipa::test {

using testing::AllOf;
using testing::Contains;
using testing::ContainsRegex;
using testing::DoubleNear;
using testing::Each;
using testing::ElementsAre;
using testing::EndsWith;
using testing::FieldsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::Not;
using testing::Optional;
using testing::Pointwise;
using testing::StartsWith;
using testing::ThrowsMessage;

inline auto is_near(const std::vector<double>& expected, double tolerance = 1e-6) {
  return Pointwise(DoubleNear(tolerance), expected);
}

/// A size or a count. Unoptimised builds, such as the sanitizers', take a smaller one that reaches the same code.
constexpr int full_or_small([[maybe_unused]] int full, [[maybe_unused]] int small) {
#ifdef NDEBUG
  return full;
#else
  return small;
#endif
}

}  // namespace eipa::test
