#include "io/nl/fields.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <limits>

#include "base/number.hpp"
#include "base/wording.hpp"
#include "eipa/read.hpp"

namespace eipa::nl {
namespace {

/// DOS's editors end a file with the last of these.
bool is_blank(char byte) { return byte == ' ' || byte == '\t' || byte == '\f' || byte == '\x1A'; }
bool ends_line(char byte) { return byte == '\n' || byte == '\r'; }
bool ends_fields(char byte) { return ends_line(byte) || byte == '#'; }

}  // namespace

void Fields::switch_to_binary(bool swapped_bytes) {
  binary_ = true;
  swapped_bytes_ = swapped_bytes;
}

bool Fields::at_end() {
  if (binary_) return exhausted();
  for (pass_blanks(); !exhausted() && ends_fields(bytes_[position_]); pass_blanks()) pass_rest_of_line();
  return exhausted();
}

char Fields::letter() {
  begin_line();
  return take(1).front();
}

template <typename Number>
Number Fields::take_binary() {
  std::array<char, sizeof(Number)> raw{};
  take(raw.size()).copy(raw.data(), raw.size());
  if (swapped_bytes_) std::reverse(raw.begin(), raw.end());
  return std::bit_cast<Number>(raw);
}

Index Fields::integer(std::string_view what, Index least, Index most) {
  const std::optional<Index> value = binary_ ? take_binary<std::int32_t>() : optional_integer();
  if (!value) fail(fmt::format("the {} is missing or is no integer", what));
  if (most < least) fail(fmt::format("the {} is {}, but the header allows none", what, *value));
  if (*value < least || *value > most) fail(fmt::format("the {} is {}, outside {} to {}", what, *value, least, most));
  return *value;
}

double Fields::number(std::size_t binary_size) {
  if (binary_ && binary_size == sizeof(double)) return take_binary<double>();
  if (binary_) return binary_size == sizeof(std::int32_t) ? take_binary<std::int32_t>() : take_binary<std::int16_t>();
  const std::optional<double> value = optional_number();
  if (!value) fail("a number is missing or malformed");
  return *value;
}

std::optional<Index> Fields::optional_integer() {
  const std::string_view word = next_word();
  const std::optional<Index> value = text::parse_number<Index>(word, std::numeric_limits<Index>::max());
  if (value) position_ += word.size();
  return value;
}

std::optional<double> Fields::optional_number() {
  const std::string_view word = next_word();
  std::optional<double> value = text::parse_number(word);
  if (!value) value = text::parse_number<long double>(word);  // Beyond the range, it rounds to 0 or to infinity.
  if (value) position_ += word.size();
  return value;
}

std::string_view Fields::string() {
  const Index length = integer("length of a string", 0, size());
  if (!binary_ && letter() != ':') fail("a colon must follow the length of a string");
  return take(static_cast<std::size_t>(length));
}

std::string_view Fields::name() {
  if (binary_) return take(static_cast<std::size_t>(integer("length of a name", 1, size())));
  const std::string_view word = next_word();
  if (word.empty()) fail("a name is missing");
  return take(word.size());
}

void Fields::end_line() {
  if (binary_) return;
  within_line_ = false;
  if (!exhausted() && bytes_[position_] == '\n') return void(++position_);
  pass_blanks();
  if (exhausted()) {
    lacks_line_end_ = true;
  } else if (!ends_fields(bytes_[position_]) && stray_lines_++ == 0) {
    first_stray_ = position_;
  }
  pass_rest_of_line();
}

void Fields::end_header_line() {
  if (!within_line_) integer("first count of the line", 0, std::numeric_limits<Index>::max());
  while (optional_integer()) {
  }
  end_line();
}

void Fields::fail(std::string_view cause) const {
  // A field that runs to the very end is more likely cut than wrong.
  if (!binary_ && bytes_.find_first_of("\r\n", position_) == std::string_view::npos) fail_as_truncated();
  refuse(fmt::format("the file is corrupt: {}", cause));
}

void Fields::refuse(std::string_view cause) const { throw ReadError(fmt::format("{}: {}", place(), cause)); }

std::string Fields::place() const {
  return binary_ ? fmt::format("{}, byte {}", file_name_, position_)
                 : fmt::format("{}:{}", file_name_, line_of(position_));
}

std::vector<std::string> Fields::notices() const {
  std::vector<std::string> notices;
  if (stray_lines_ > 0) {
    notices.push_back(fmt::format("{}:{}: text that follows the data and is no # comment is ignored, on {}", file_name_,
                                  line_of(first_stray_), counted(stray_lines_, "line")));
  }
  if (lacks_line_end_) {
    notices.push_back(fmt::format(
        "{}: the last line end is missing; if the file was cut short, its last number may have lost digits", place()));
  }
  return notices;
}

void Fields::fail_as_truncated() const { refuse("the file is truncated: it ends in the middle of its data"); }

Index Fields::line_of(std::size_t position) const {
  Index line = 1;
  for (std::size_t at = 0; at < position; ++at) {
    if (ends_line(bytes_[at]) && bytes_.substr(at, 2) != "\r\n") ++line;
  }
  return line;
}

void Fields::pass_blanks() {
  while (!exhausted() && is_blank(bytes_[position_])) ++position_;
}

void Fields::pass_rest_of_line() {
  while (!exhausted() && !ends_line(bytes_[position_])) ++position_;
  if (!exhausted()) position_ += bytes_.substr(position_, 2) == "\r\n" ? 2 : 1;
}

void Fields::begin_line() {
  if (!within_line_ && at_end()) fail_as_truncated();
  within_line_ = true;
}

/// Empty if the line has no more. The position stays before the word.
std::string_view Fields::next_word() {
  begin_line();
  pass_blanks();
  const auto ends_word = [](char byte) { return is_blank(byte) || ends_fields(byte) || byte == ':'; };
  const std::string_view rest = bytes_.substr(position_);
  return {rest.begin(), std::ranges::find_if(rest, ends_word)};
}

std::string_view Fields::take(std::size_t count) {
  if (count > bytes_.size() - position_) fail_as_truncated();
  position_ += count;
  return {bytes_.data() + position_ - count, count};
}

}  // namespace eipa::nl
