#pragma once

#include <algorithm>
#include <cstdio>
#include <fstream>
#include <functional>
#include <string>
#include <string_view>

namespace eipa::ipopt {

/// The least print_level at which a line appears.
enum class Level { fault = 1, notice = 2, outcome = 3, log = 5 };

/// The console and the output file, each with its own print_level.
class Output {
 public:
  using Console = std::function<void(std::string_view line)>;

  static void write_to_stdout(std::string_view line) {
    std::fwrite(line.data(), 1, line.size(), stdout);
    std::fputc('\n', stdout);
    std::fflush(stdout);
  }

  explicit Output(Console console) : console_(std::move(console)) {}

  void set_console_level(int level) { console_level_ = level; }
  void set_silent(bool is_silent) { is_silent_ = is_silent; }

  /// Replaces the file, and returns false if it cannot be written.
  bool open_file(const std::string& name, int level, bool appends) {
    file_ = std::ofstream(name, appends ? std::ios::app : std::ios::out);
    file_name_ = file_ ? name : "";
    file_level_ = file_ ? level : 0;
    return file_.is_open();
  }

  [[nodiscard]] const std::string& file_name() const { return file_name_; }

  [[nodiscard]] bool shows(Level level) const {
    return !is_silent_ && std::max(console_level_, file_level_) >= static_cast<int>(level);
  }

  void write(Level level, std::string_view line) {
    if (is_silent_) return;
    if (console_level_ >= static_cast<int>(level)) console_(line);
    if (file_level_ >= static_cast<int>(level)) file_ << line << '\n' << std::flush;
  }

 private:
  Console console_;
  bool is_silent_ = false;
  int console_level_ = 0;
  int file_level_ = 0;
  std::string file_name_;
  std::ofstream file_;
};

}  // namespace eipa::ipopt
