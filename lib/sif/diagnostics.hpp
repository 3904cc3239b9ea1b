#pragma once

#include <fmt/core.h>

#include <cstdint>
#include <map>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "eipa/sif.hpp"

namespace eipa::sif {

/// Words the errors and collects the notices of one file. Line 0 stands for the file as a whole.
class Diagnostics {
 public:
  explicit Diagnostics(std::string file) : file_(std::move(file)) {}

  [[noreturn]] void fail(int line, std::string_view message) const { throw ReadError(locate(line, message)); }

  void check_limit(int line, double amount, std::int64_t limit, std::string_view what) const {
    if (amount > static_cast<double>(limit)) fail(line, fmt::format("this exceeds the limit of {} {}", limit, what));
  }

  /// Keeps the first notice on each topic, so that a slip on a thousand lines is reported once.
  void notice(std::string_view topic, int line, std::string_view message) {
    const auto [known, is_new] = topics_.try_emplace(topic, Topic{notices_.size(), line});
    if (is_new) {
      notices_.push_back(locate(line, message));
    } else if (known->second.line != line && known->second.line >= 0) {
      notices_[known->second.position] += " (and likewise on later lines)";
      known->second.line = -1;
    }
  }

  std::vector<std::string> take_notices() { return std::move(notices_); }

 private:
  struct Topic {
    std::size_t position;
    int line;
  };

  [[nodiscard]] std::string locate(int line, std::string_view message) const {
    return line > 0 ? fmt::format("{}:{}: {}", file_, line, message) : fmt::format("{}: {}", file_, message);
  }

  std::string file_;
  std::vector<std::string> notices_;
  std::map<std::string_view, Topic> topics_;  // The topics are string literals.
};

}  // namespace eipa::sif
