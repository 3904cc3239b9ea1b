#include "cli/ampl/nl_fields.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <cstdlib>
#include <limits>

#include "base/number.hpp"
#include "cli/user_error.hpp"
#include "cli/wording.hpp"

namespace eipa::apps {
namespace {

/// Enough for any double. A line with two such numbers still fits the 80 bytes that the library keeps of it.
constexpr std::size_t longest_number = 26;

/// DOS's editors end a file with the last of these.
bool is_blank(char byte) { return byte == ' ' || byte == '\t' || byte == '\f' || byte == '\x1A'; }
bool ends_line(char byte) { return byte == '\n' || byte == '\r'; }
bool ends_fields(char byte) { return ends_line(byte) || byte == '#'; }

/// A number beyond the type's range still is one, and reads as the largest.
template <typename Number>
std::optional<Number> parse(std::string_view word) {
  return text::parse_number<Number>(word, std::numeric_limits<Number>::max());
}

}  // namespace

NlFields::NlFields(std::string file_name, std::string_view bytes) : file_name_(std::move(file_name)), bytes_(bytes) {
  copy_.reserve(bytes.size() + 1);
}

void NlFields::switch_to_binary(bool swapped_bytes) {
  binary_ = true;
  swapped_bytes_ = swapped_bytes;
}

bool NlFields::at_end() {
  if (binary_) return exhausted();
  for (pass_blanks(); !exhausted() && ends_fields(bytes_[position_]); pass_blanks()) pass_rest_of_line();
  return exhausted();
}

char NlFields::letter() {
  begin_line();
  const char found = take(1).front();
  needs_blank_ = found >= '0' && found <= '9';  // As in "2 0.5", against "n0.5".
  return found;
}

Index NlFields::integer(std::string_view what, Index least, Index most) {
  std::optional<Index> value;
  if (binary_) {
    std::array<char, sizeof(std::int32_t)> raw{};
    take(raw.size()).copy(raw.data(), raw.size());
    if (swapped_bytes_) std::reverse(raw.begin(), raw.end());
    value = std::bit_cast<std::int32_t>(raw);
  } else {
    value = optional_integer();
  }
  if (!value) fail(fmt::format("the {} is missing or is no integer", what));
  if (most < least) fail(fmt::format("the {} is {}, but the header allows none", what, *value));
  if (*value < least || *value > most) fail(fmt::format("the {} is {}, outside {} to {}", what, *value, least, most));
  return *value;
}

Index NlFields::index(std::string_view what, Index count) { return integer(what, 0, count - 1); }

std::optional<Index> NlFields::optional_integer() {
  const std::string_view word = next_word();
  const std::optional<Index> value = parse<Index>(word);
  if (value) accept(word, std::to_string(*value));
  return value;
}

void NlFields::skip_number(std::size_t binary_size) {
  if (binary_) {
    take(binary_size);
  } else if (!accept_number()) {
    fail("a number is missing or malformed");
  }
}

void NlFields::skip_string() {
  const Index length = integer("length of a string", 0, size());
  if (!binary_ && letter() != ':') fail("a colon must follow the length of a string");
  take(static_cast<std::size_t>(length));
}

std::string_view NlFields::name() {
  if (binary_) return take(static_cast<std::size_t>(integer("length of a name", 1, size())));
  const std::string_view word = next_word();
  if (word.empty()) fail("a name is missing");
  accept(word, word);
  return word;
}

void NlFields::end_line() {
  if (binary_) return;
  pass_blanks();
  if (exhausted()) {
    lacks_line_end_ = true;
  } else if (!ends_fields(bytes_[position_]) && stray_lines_++ == 0) {
    first_stray_ = position_;
  }
  pass_rest_of_line();
  copy_ += '\n';
  within_line_ = needs_blank_ = false;
}

void NlFields::end_first_line() {
  while (accept_number()) {
  }
  end_line();
}

void NlFields::end_header_line() {
  if (!within_line_) integer("first count of the line", 0, std::numeric_limits<Index>::max());
  while (optional_integer()) {
  }
  end_line();
}

void NlFields::fail(std::string_view cause) const {
  // A field that runs to the very end is more likely cut than wrong.
  if (!binary_ && bytes_.find_first_of("\r\n", position_) == std::string_view::npos) fail_as_truncated();
  throw UserError(fmt::format("{}: the file is corrupt: {}", place(), cause));
}

std::string NlFields::place() const {
  return binary_ ? fmt::format("{}, byte {}", file_name_, position_)
                 : fmt::format("{}:{}", file_name_, line_of(position_));
}

std::vector<std::string> NlFields::notices() const {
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

void NlFields::fail_as_truncated() const {
  throw UserError(fmt::format("{}: the file is truncated: it ends in the middle of its data", place()));
}

Index NlFields::line_of(std::size_t position) const {
  Index line = 1;
  for (std::size_t at = 0; at < position; ++at) {
    if (ends_line(bytes_[at]) && bytes_.substr(at, 2) != "\r\n") ++line;
  }
  return line;
}

void NlFields::pass_blanks() {
  while (!exhausted() && is_blank(bytes_[position_])) ++position_;
}

void NlFields::pass_rest_of_line() {
  while (!exhausted() && !ends_line(bytes_[position_])) ++position_;
  if (!exhausted()) position_ += bytes_.substr(position_, 2) == "\r\n" ? 2 : 1;
}

void NlFields::begin_line() {
  if (!within_line_ && at_end()) fail_as_truncated();
  within_line_ = true;
}

/// Empty if the line has no more. The word stays where it is until it is accepted.
std::string_view NlFields::next_word() {
  begin_line();
  pass_blanks();
  const auto ends_word = [](char byte) { return is_blank(byte) || ends_fields(byte) || byte == ':'; };
  const std::string_view rest = bytes_.substr(position_);
  return {rest.begin(), std::ranges::find_if(rest, ends_word)};
}

void NlFields::accept(std::string_view word, std::string_view spelling) {
  position_ += word.size();
  if (needs_blank_) copy_ += ' ';
  copy_ += spelling;
  needs_blank_ = true;
}

bool NlFields::accept_number() {
  const std::string_view word = next_word();
  if (!parse<double>(word)) return false;
  if (word.size() <= longest_number) {
    accept(word, word);
  } else {
    accept(word, fmt::format("{}", std::strtod(std::string(word).c_str(), nullptr)));
  }
  return true;
}

std::string_view NlFields::take(std::size_t count) {
  if (count > bytes_.size() - position_) fail_as_truncated();
  const std::string_view taken = bytes_.substr(position_, count);
  position_ += count;
  copy_ += taken;
  return taken;
}

}  // namespace eipa::apps
