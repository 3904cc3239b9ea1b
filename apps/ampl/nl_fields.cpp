#include "ampl/nl_fields.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <bit>
#include <charconv>
#include <cstdint>
#include <limits>
#include <utility>

#include "common/user_error.hpp"

namespace eipa::apps {
namespace {

/// A number beyond the type's range still is one, and reads as the largest.
template <typename Number>
std::optional<Number> parse(std::string_view word) {
  if (word.starts_with('+')) word.remove_prefix(1);
  Number value = std::numeric_limits<Number>::max();
  const auto [end, error] = std::from_chars(word.data(), word.data() + word.size(), value);
  if (error == std::errc::invalid_argument || end != word.data() + word.size()) return std::nullopt;
  return value;
}

}  // namespace

NlFields::NlFields(std::string file_name, std::string_view bytes) : file_name_(std::move(file_name)), bytes_(bytes) {}

void NlFields::switch_to_binary(bool swapped_bytes) {
  binary_ = true;
  swapped_bytes_ = swapped_bytes;
}

char NlFields::letter() { return take(1).front(); }

Index NlFields::integer(std::string_view what, Index least, Index most) {
  std::optional<Index> value;
  if (binary_) {
    std::array<char, sizeof(std::int32_t)> raw{};
    take(raw.size()).copy(raw.data(), raw.size());
    if (swapped_bytes_) std::reverse(raw.begin(), raw.end());
    value = std::bit_cast<std::int32_t>(raw);
  } else {
    value = parse<Index>(word());
  }
  if (!value) fail(fmt::format("the {} is missing or is no integer", what));
  if (most < least) fail(fmt::format("the {} is {}, but the header allows none", what, *value));
  if (*value < least || *value > most) fail(fmt::format("the {} is {}, outside {} to {}", what, *value, least, most));
  return *value;
}

Index NlFields::index(std::string_view what, Index count) { return integer(what, 0, count - 1); }

std::optional<Index> NlFields::optional_integer() { return parse<Index>(word()); }

void NlFields::skip_number(std::size_t binary_size) {
  if (binary_) {
    take(binary_size);
  } else if (!parse<double>(word())) {
    fail("a number is missing or malformed");
  }
}

void NlFields::skip_string() {
  const Index length = integer("length of a string", 0, size());
  if (!binary_ && letter() != ':') fail("a colon must follow the length of a string");
  take(static_cast<std::size_t>(length));
}

std::string_view NlFields::name() {
  return binary_ ? take(static_cast<std::size_t>(integer("length of a name", 1, size()))) : word();
}

void NlFields::end_line() {
  if (binary_) return;
  const std::size_t newline = bytes_.find('\n', position_);
  // Without its newline, the last number may have lost digits.
  if (newline == std::string_view::npos) fail_as_truncated();
  position_ = newline + 1;
}

void NlFields::fail(std::string_view cause) const {
  throw UserError(fmt::format("{}: the file is corrupt: {}", place(), cause));
}

void NlFields::fail_as_truncated() const {
  throw UserError(fmt::format("{}: the file is truncated: it ends in the middle of its data", place()));
}

std::string NlFields::place() const {
  if (binary_) return fmt::format("{}, byte {}", file_name_, position_);
  const std::string_view passed = bytes_.substr(0, position_);
  return fmt::format("{}:{}", file_name_, 1 + std::count(passed.begin(), passed.end(), '\n'));
}

std::string_view NlFields::take(std::size_t count) {
  if (count > bytes_.size() - position_) fail_as_truncated();
  position_ += count;
  return bytes_.substr(position_ - count, count);
}

std::string_view NlFields::word() {
  const auto is_blank = [](char byte) { return byte == ' ' || byte == '\t' || byte == '\r'; };
  const auto ends_word = [&](char byte) { return is_blank(byte) || byte == '\n' || byte == '#' || byte == ':'; };
  while (!at_end() && is_blank(bytes_[position_])) ++position_;
  const std::size_t begin = position_;
  while (!at_end() && !ends_word(bytes_[position_])) ++position_;
  if (at_end()) fail_as_truncated();
  return bytes_.substr(begin, position_ - begin);
}

}  // namespace eipa::apps
