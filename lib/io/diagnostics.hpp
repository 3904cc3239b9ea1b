#pragma once

#include <fmt/format.h>

#include <algorithm>
#include <cstdint>
#include <map>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "base/decode.hpp"
#include "eipa/read.hpp"

namespace eipa {

/// A piece of a file in quotes, cut short if it would swamp the message.
inline std::string quote(std::string_view text) {
  std::size_t length = 60;
  if (text.size() <= length) return fmt::format("'{}'", text);
  while (length > 0 && (static_cast<unsigned char>(text[length]) & 0xC0) == 0x80) --length;  // Inside a UTF-8 letter.
  return fmt::format("'{}...'", text.substr(0, length));
}

/// Words the errors and collects the notices of one file. Line 0 stands for the file as a whole.
class Diagnostics {
 public:
  explicit Diagnostics(std::string file) : file_(std::move(file)) {}

  [[noreturn]] void fail(int line, std::string_view message) const { throw ReadError(locate(line, message)); }

  void check_limit(int line, double amount, std::int64_t limit, std::string_view what) const {
    if (amount > static_cast<double>(limit)) fail(line, fmt::format("this exceeds the limit of {} {}", limit, what));
  }

  /// Keeps the first notice on each topic and counts the lines of the rest, so that a slip on a thousand lines is
  /// reported once. A line that a loop repeats counts once.
  void notice(std::string_view topic, int line, std::string_view message) {
    const auto [known, is_new] = positions_.try_emplace(topic, notices_.size());
    if (is_new) notices_.push_back({locate(line, message)});
    std::vector<bool>& on_line = notices_[known->second].on_line;
    const auto at = static_cast<std::size_t>(line);
    if (at >= on_line.size()) on_line.resize(at + 1);
    on_line[at] = true;
  }

  [[nodiscard]] std::vector<std::string> notices() const {
    std::vector<std::string> texts;
    for (const auto& [text, on_line] : notices_) {
      const auto more = std::count(on_line.begin(), on_line.end(), true) - 1;
      texts.push_back(more == 0 ? text
                                : fmt::format("{} (and likewise on {} more line{})", text, more, more == 1 ? "" : "s"));
    }
    return texts;
  }

 private:
  struct Notice {
    std::string text;
    std::vector<bool> on_line{};
  };

  [[nodiscard]] std::string locate(int line, std::string_view message) const {
    return fmt::format("{}: {}", line > 0 ? fmt::format("{}:{}", file_, line) : file_, text::to_utf8(message));
  }

  std::string file_;
  std::vector<Notice> notices_;
  std::map<std::string_view, std::size_t> positions_;  // In notices_, by topic. The topics are string literals.
};

}  // namespace eipa
