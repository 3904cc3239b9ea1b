#include "cli/ampl/sol_reader.hpp"

#include <fmt/format.h>

#include <cstdint>
#include <cstring>
#include <string_view>

#include "base/decode.hpp"
#include "base/number.hpp"
#include "cli/user_error.hpp"

namespace eipa::apps {
namespace {

constexpr std::string_view options_mark = "Options";

/// After the message, a text file has one number on each line.
class TextFields {
 public:
  TextFields(std::string_view text, const std::string& source) : rest_(text), source_(source) {
    while (next_line("the line Options") != options_mark) {
    }
  }

  template <typename Number>
  Number number() {
    const std::string_view line = next_line("a number");
    if (const std::optional<Number> value = text::parse_number<Number>(line)) return *value;
    fail(fmt::format("expected a number, and found '{:.40}'", line));
  }
  void next_record() {}
  [[noreturn]] void fail(std::string_view cause) const {
    throw UserError(fmt::format("{}:{}: {}", source_, line_, cause));
  }

 private:
  std::string_view next_line(std::string_view wanted) {
    ++line_;
    const std::size_t end = rest_.find('\n');
    // A line without its end may have lost digits.
    if (end == std::string_view::npos)
      fail(fmt::format("the file is cut short, or is no .sol file: expected {} and a line end", wanted));
    std::string_view line = rest_.substr(0, end);
    rest_.remove_prefix(end + 1);
    line.remove_prefix(std::min(line.find_first_not_of(" \t"), line.size()));
    return line.substr(0, line.find_last_not_of(" \t") + 1);
  }

  std::string_view rest_;
  const std::string& source_;
  Index line_ = 0;
};

/// A binary file is a row of records, each between two copies of its length.
class BinaryFields {
 public:
  BinaryFields(std::string_view bytes, const std::string& source) : bytes_(bytes), source_(source) {
    for (auto length = number<std::int32_t>(); !bytes_.substr(at_).starts_with(options_mark);
         length = number<std::int32_t>()) {
      if (length < 0) fail("a record has a negative length");
      take(length);
      number<std::int32_t>();
    }
    take(options_mark.size());
  }

  template <typename Number>
  Number number() {
    Number value{};
    std::memcpy(&value, take(sizeof value), sizeof value);
    return value;
  }
  void next_record() { take(2 * sizeof(std::int32_t)); }
  [[noreturn]] void fail(std::string_view cause) const {
    throw UserError(fmt::format("{}, byte {}: {}", source_, at_, cause));
  }

 private:
  const char* take(std::size_t count) {
    if (count > bytes_.size() - at_) fail("the file is cut short");
    at_ += count;
    return bytes_.data() + at_ - count;
  }

  std::string_view bytes_;
  const std::string& source_;
  std::size_t at_ = 0;
};

template <typename Fields>
SolValues read_values(Fields fields, Index variables, Index constraints) {
  const auto integer = [&] { return fields.template number<std::int32_t>(); };
  // If the second option is 3, the count is two too high, and a tolerance follows the sizes.
  bool has_tolerance = false;
  for (int count = integer(), k = 0; k < count - (has_tolerance ? 2 : 0); ++k)
    has_tolerance |= integer() == 3 && k == 1;
  const int rows = integer();
  const int duals = integer();
  const int columns = integer();
  const int primals = integer();
  if (rows != constraints || columns != variables) {
    fields.fail(fmt::format("the file is for {} variables and {} constraints, but the problem has {} and {}", columns,
                            rows, variables, constraints));
  }
  if (primals != columns) fields.fail(fmt::format("the file has values for {} of the {} variables", primals, columns));
  if (duals != rows && duals != 0)
    fields.fail(fmt::format("the file has duals for {} of the {} constraints", duals, rows));
  if (has_tolerance) fields.template number<double>();

  SolValues values{std::vector<double>(primals), std::vector<double>(duals)};
  for (std::vector<double>* record : {&values.duals, &values.x}) {
    fields.next_record();
    for (double& value : *record) value = fields.template number<double>();
  }
  return values;
}

}  // namespace

SolValues read_sol(std::string bytes, const std::string& source, Index variables, Index constraints) {
  const bool is_binary = bytes.starts_with(std::string_view("\6\0\0\0binary", 10));
  if (is_binary) return read_values(BinaryFields(bytes, source), variables, constraints);
  const std::string text = text::decode(std::move(bytes));
  return read_values(TextFields(text, source), variables, constraints);
}

}  // namespace eipa::apps
