#include "batch/progress.hpp"

#include <fmt/format.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <functional>
#include <string_view>
#include <utility>
#include <vector>

#include "cli/output.hpp"

namespace eipa::apps {
namespace {

bool can_redraw_lines() {
  const char* terminal = std::getenv("TERM");
  return isatty(STDOUT_FILENO) == 1 && (terminal == nullptr || std::string_view(terminal) != "dumb");
}

/// A line that wrapped could not be redrawn.
std::string fit_to_terminal(std::string line) {
  winsize size{};
  const std::size_t columns = ioctl(STDOUT_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0 ? size.ws_col : 80;
  std::size_t length = std::min(line.size(), columns - 1);
  while (length > 0 && (line[length] & 0xC0) == 0x80) --length;  // Not within a UTF-8 character.
  line.resize(length);
  return line;
}

}  // namespace

std::string describe(const StatusCounts& counts) {
  std::vector<std::pair<std::string, std::size_t>> ordered(counts.begin(), counts.end());
  std::ranges::stable_sort(ordered, std::greater{}, [](const auto& entry) { return entry.second; });
  std::string text;
  for (const auto& [status, count] : ordered) text += fmt::format("{}{} {}", text.empty() ? "" : ", ", count, status);
  return text.empty() ? "none finished" : text;
}

Progress::Progress(std::size_t due, StatusCounts earlier)
    : total_(due), counts_(std::move(earlier)), terminal_(can_redraw_lines()) {
  for (const auto& [status, count] : counts_) done_ += count;
  total_ += done_;
  if (done_ > 0) print_line(fmt::format("Resuming with {} of {} done", done_, total_));
}

Progress::~Progress() { draw(""); }

void Progress::notice(const std::string& label, const std::string& text) {
  draw("");
  print_diagnostic(fmt::format("notice: {}: {}", label, text));
}

void Progress::finished(const std::string& label, const std::string& status, const std::string& detail) {
  ++done_;
  ++counts_[status];
  if (terminal_ && status == "solved") return;  // Only what needs attention stays above the bar.
  draw("");
  print_line(fmt::format("[{}/{}] {}: {} ({})", done_, total_, label, status, detail));
}

void Progress::refresh(const std::string& running) {
  if (!terminal_) return;
  constexpr std::size_t width = 20;
  const auto seconds = static_cast<long>(clock_.elapsed());
  draw(fit_to_terminal(fmt::format("[{:.<{}}] {}/{}  {}:{:02}  {}  | {}", std::string(width * done_ / total_, '#'),
                                   width, done_, total_, seconds / 60, seconds % 60, harmless(describe(counts_)),
                                   harmless(running))));
}

void Progress::draw(const std::string& line) {
  if (line == drawn_) return;
  drawn_ = line;
  std::printf("\r%s\x1b[K", line.c_str());
  std::fflush(stdout);
}

}  // namespace eipa::apps
