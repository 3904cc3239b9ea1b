#pragma once

#include <algorithm>
#include <cstdio>
#include <fstream>
#include <functional>
#include <string>
#include <string_view>

#include "options/driver_options.hpp"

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

  void set_levels(const DriverOptions& driver) {
    console_level_ = driver.print_level;
    is_silent_ = driver.is_silent;
  }

  /// Sets the levels, and opens the output file unless it is open. Throws OptionError.
  void follow(const DriverOptions& driver) {
    set_levels(driver);
    if (driver.output_file.empty() || driver.output_file == file_name_) return;
    open_file(driver.output_file, driver.file_print_level, driver.appends_to_file);
  }

  /// Replaces the file. Throws OptionError.
  void open_file(const std::string& name, Index level, bool appends) {
    file_ = std::ofstream(name, appends ? std::ios::app : std::ios::out);
    file_name_ = file_ ? name : "";
    file_level_ = file_ ? level : 0;
    if (!file_) throw OptionError(name + ": cannot write the output file");
  }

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
  Index console_level_ = 0;
  Index file_level_ = 0;
  std::string file_name_;
  std::ofstream file_;
};

}  // namespace eipa::ipopt
