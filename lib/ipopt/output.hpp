#pragma once

#include <cstdio>
#include <fstream>
#include <string>
#include <string_view>

namespace eipa::ipopt {

/// The least print_level at which a line appears.
enum class Level { fault = 1, notice = 2, outcome = 3, log = 5 };

/// Standard output and the output file, each with its own print_level.
class Output {
 public:
  void set_console_level(int level) { console_level_ = level; }

  /// Replaces the file, and returns false if it cannot be written.
  bool open_file(const std::string& name, int level) {
    file_ = std::ofstream(name);
    file_name_ = file_ ? name : "";
    file_level_ = file_ ? level : 0;
    return file_.is_open();
  }

  [[nodiscard]] const std::string& file_name() const { return file_name_; }

  [[nodiscard]] bool shows(Level level) const {
    return console_level_ >= static_cast<int>(level) || file_level_ >= static_cast<int>(level);
  }

  void write(Level level, std::string_view line) {
    if (console_level_ >= static_cast<int>(level)) {
      std::fwrite(line.data(), 1, line.size(), stdout);
      std::fputc('\n', stdout);
      std::fflush(stdout);
    }
    if (file_level_ >= static_cast<int>(level)) file_ << line << '\n' << std::flush;
  }

 private:
  int console_level_ = 0;
  int file_level_ = 0;
  std::string file_name_;
  std::ofstream file_;
};

}  // namespace eipa::ipopt
