#include "options/option_file.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cerrno>
#include <fstream>
#include <system_error>

#include "base/columns.hpp"
#include "base/decode.hpp"

namespace eipa::ipopt {
namespace {

/// The file as Ipopt reads it: a stream of words, in which line ends only close comments.
class Words {
 public:
  explicit Words(std::string_view text) : rest_(text) {}

  [[nodiscard]] int line() const { return line_; }

  /// Skips blanks and comments.
  bool has_more() {
    while (!rest_.empty() && (blanks.find(rest_.front()) != npos || rest_.front() == '#')) {
      if (rest_.front() == '\n') ++line_;
      rest_.remove_prefix(rest_.front() == '#' ? std::min(rest_.find('\n'), rest_.size()) : 1);
    }
    return !rest_.empty();
  }

  /// Double quotes keep blanks in a word.
  std::string_view take(bool may_hold_hash) {
    std::string_view word = rest_.substr(0, rest_.find_first_of(blanks));
    if (rest_.front() == '"') {
      const std::size_t close = rest_.find_first_of("\"\n", 1);
      if (close == npos || rest_[close] == '\n') throw OptionError("a quotation mark is not closed");
      word = rest_.substr(1, close - 1);
      rest_.remove_prefix(2);
    } else if (!may_hold_hash) {
      word = word.substr(0, word.find('#'));
    }
    rest_.remove_prefix(word.size());
    return word;
  }

 private:
  static constexpr std::string_view blanks = " \t\n\v\f";
  static constexpr std::size_t npos = std::string_view::npos;

  std::string_view rest_;
  int line_ = 1;
};

/// Elsewhere Ipopt would refuse a # inside a word, so there it can start a comment.
bool names_a_file(std::string_view option) {
  const std::string name = text::upper_case(option);
  return name.ends_with("_FILE") || name.ends_with("_FILE_NAME") || name.ends_with("LIB");
}

}  // namespace

void read_option_file(const std::filesystem::path& file,
                      const std::function<void(std::string_view name, std::string_view value)>& set) {
  constexpr std::size_t size_limit = 1 << 20;  // so that a wrong path to a huge file fails quickly
  std::ifstream stream(file, std::ios::binary);
  std::string bytes(size_limit + 1, '\0');
  if (stream) stream.read(bytes.data(), std::ssize(bytes));
  if (!stream.is_open() || stream.bad()) {
    const std::string cause = std::generic_category().message(errno);
    throw OptionError(fmt::format("{}: cannot read the option file: {}", file.string(), cause));
  }
  bytes.resize(static_cast<std::size_t>(stream.gcount()));
  if (bytes.size() > size_limit) throw OptionError(file.string() + ": an option file may have 1 MiB at most");

  const std::string content = text::to_utf8(text::decode(std::move(bytes)));
  for (Words words(content); words.has_more();) {
    const int line = words.line();
    try {
      const std::string_view name = words.take(false);
      const bool has_value = words.has_more();
      const std::string_view value = has_value ? words.take(names_a_file(name)) : "";
      if (name.find('=') != std::string::npos || value == "=")
        throw OptionError("write an option as `name value`, without =");
      if (!has_value) throw OptionError(fmt::format("option {} has no value", name));
      set(name, value);
    } catch (const OptionError& error) {
      throw OptionError(fmt::format("{}:{}: {}", file.string(), line, error.what()));
    }
  }
}

}  // namespace eipa::ipopt
