#include <gtest/gtest.h>

#include "text/decode.hpp"
#include "text/nearest.hpp"

namespace eipa::text {
namespace {

using namespace std::string_literals;

TEST(Text, DecodesToUtf8WithPlainLineEnds) {
  EXPECT_EQ(decode("a\r\nb\rc\n\r\n"), "a\nb\nc\n\n");
  EXPECT_EQ(decode("\xEF\xBB\xBF\xC3\xA9"), "\xC3\xA9");
  EXPECT_EQ(decode("caf\xE9"), "caf\xC3\xA9");
  EXPECT_EQ(decode("x\0\r\0\n\0"s), "x\n");
  EXPECT_EQ(decode("\0x\0y"s), "xy");
  EXPECT_EQ(decode("\xFE\xFF\xD8\x35\xDC\x65"), "\xF0\x9D\x91\xA5");
  EXPECT_EQ(decode(""), "");
}

TEST(Text, FindsTheNearestNameInAnyCase) {
  EXPECT_EQ(nearest("nh", {"N", "NH", "NX"}), "NH");
  EXPECT_EQ(nearest("tolerence", {"time_limit", "tolerance"}), "tolerance");
  EXPECT_EQ(nearest("x", {}), "");
}

}  // namespace
}  // namespace eipa::text
