#include "base/decode.hpp"
#include "base/file.hpp"
#include "base/nearest.hpp"
#include "base/number.hpp"
#include "support/files.hpp"

namespace eipa::text {
namespace {

using namespace test;
using namespace std::string_literals;

std::string outcome_of_reading(const std::filesystem::path& file, std::uintmax_t most_bytes = 1'000'000) {
  try {
    return read_bytes(file, most_bytes);
  } catch (const FileError& error) {
    return "refused: "s + error.what();
  }
}

std::string outcome_of(const std::string& bytes, std::uintmax_t most_bytes = 1'000'000) {
  return outcome_of_reading(TemporaryFile(".txt", bytes).path, most_bytes);
}

TEST(TextFile, GivesPlainBytesAsTheyAre) {
  for (const std::string& bytes : {""s, "\x1F"s, "a\0\r\n\xFF"s, std::string(100'000, 'x')})
    EXPECT_EQ(outcome_of(bytes), bytes);
}

TEST(TextFile, UnpacksGzipWhateverTheName) {
  // "hi\n" in one stored block, put together from RFC 1951 and RFC 1952.
  EXPECT_EQ(outcome_of("\x1F\x8B\x08\0\0\0\0\0\0\x03\x01\x03\0\xFC\xFFhi\n\x7A\x7A\x6F\xED\x03\0\0\0"s), "hi\n");
  EXPECT_EQ(outcome_of(gzip("")), "");
  EXPECT_EQ(outcome_of(gzip("padded") + std::string(9, '\0')), "padded");
  EXPECT_EQ(outcome_of(gzip(std::string(100'000, 'x')) + gzip("y")), std::string(100'000, 'x') + "y");
}

TEST(TextFile, RefusesBrokenGzip) {
  std::string packed = gzip("some text that is worth packing");
  for (std::size_t length = 2; length < packed.size(); ++length) {
    EXPECT_EQ(outcome_of(packed.substr(0, length)), "refused: the gzip data is cut short") << length;
  }
  EXPECT_EQ(outcome_of(packed + "more text"), "refused: the gzip data is damaged");
  packed[packed.size() - 5] ^= 1;  // In the checksum.
  EXPECT_EQ(outcome_of(packed), "refused: the gzip data is damaged");
}

TEST(TextFile, HoldsTheUnpackedBytesToTheLimit) {
  const std::string text(1000, 'x');
  for (const std::string& bytes : {text, gzip(text)}) {
    EXPECT_EQ(outcome_of(bytes, 1000), text);
    EXPECT_EQ(outcome_of(bytes, 999), "refused: the file is over the limit of 999 bytes");
  }
}

TEST(TextFile, ReadsAPipe) {
  std::array<int, 2> ends{};
  ASSERT_EQ(pipe(ends.data()), 0);
  const std::string packed = gzip("piped");
  ASSERT_EQ(write(ends[1], packed.data(), packed.size()), std::ssize(packed));
  close(ends[1]);
  EXPECT_EQ(outcome_of_reading("/dev/fd/" + std::to_string(ends[0])), "piped");
  close(ends[0]);
}

TEST(TextFile, SaysWhyItCannotOpen) {
  EXPECT_EQ(outcome_of_reading(testing::TempDir()), "refused: expected a file, found a directory");
  EXPECT_THAT(outcome_of_reading(testing::TempDir() + "eipa/no/such/file"),
              StartsWith("refused: cannot open the file: No such file"));
}

TEST(Text, DecodesUtf16AndLineEndsAndLeavesOtherBytes) {
  EXPECT_EQ(decode("a\r\nb\rc\n\r\n"), "a\nb\nc\n\n");
  EXPECT_EQ(decode("\xEF\xBB\xBF\xC3\xA9"), "\xC3\xA9");
  EXPECT_EQ(decode("\xEF\xBB\xBF\xEF\xBB\xBF\xC3\xA9"), "\xC3\xA9");
  EXPECT_EQ(decode("\xFE\xFF\xFE\xFF\x20\xAC"), "€");
  EXPECT_EQ(decode("\xEF\xBB\xBF# \xE9\ré"), "# \xE9\né");
  EXPECT_EQ(decode("\xFF\xFE\x35\xD8"), "\xFF\xFE\x35\xD8");  // Half a surrogate pair.
  EXPECT_EQ(decode("x\0\r\0\n\0"s), "x\n");
  EXPECT_EQ(decode("\0x\0y"s), "xy");
  EXPECT_EQ(decode("\xFE\xFF\xD8\x35\xDC\x65"), "\xF0\x9D\x91\xA5");
  EXPECT_EQ(decode(""), "");
}

TEST(Text, AByteThatIsNotUtf8BecomesLatin1AndChangesNoOther) {
  EXPECT_EQ(to_utf8("gr\xF6\xDF"s + "e, größe, €\xC3"), "größe, größe, €Ã");
  EXPECT_EQ(to_utf8("\xED\xA0\xB0"), "í\u00A0°");  // UTF-8 has no surrogates.
}

TEST(Text, ANumberIsAWholeWord) {
  EXPECT_EQ(parse_number("+1.5e3"), 1500);
  EXPECT_EQ(parse_number<int>("+12"), 12);
  EXPECT_EQ(parse_number<int>("12345678901", -1), -1);
  EXPECT_EQ(parse_number("1d3"), std::nullopt);
  EXPECT_EQ(parse_fortran_number("-2.5D-1"), -0.25);
  for (const char* word : {"", "+", "+-1", "++1", " 1", "1 ", "1,5", "1d", "0x10", "1e999"})
    EXPECT_EQ(parse_fortran_number(word), std::nullopt) << word;
}

TEST(Text, FindsTheNearestNameInAnyCase) {
  EXPECT_EQ(nearest("nh", {"N", "NH", "NX"}), "NH");
  EXPECT_EQ(nearest("tolerence", {"time_limit", "tolerance"}), "tolerance");
  EXPECT_EQ(nearest("x", {}), "");
}

}  // namespace
}  // namespace eipa::text
