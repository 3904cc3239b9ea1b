#include "cli/output.hpp"

#include <fmt/format.h>

#include <cstdio>

namespace eipa::apps {
namespace {

void write_line(std::FILE* stream, std::string_view line) {
  const std::string text = harmless(line) + '\n';
  std::fwrite(text.data(), 1, text.size(), stream);
  std::fflush(stream);
}

}  // namespace

std::string harmless(std::string_view text) {
  std::string shown;
  for (std::size_t at = 0; at < text.size(); ++at) {
    const auto byte = [&](std::size_t k) { return k < text.size() ? static_cast<unsigned char>(text[k]) : 0; };
    const bool is_c1 = byte(at) == 0xC2 && (byte(at + 1) & 0xE0) == 0x80;  // U+0080 to U+009F
    if (is_c1) ++at;
    if (is_c1 || byte(at) == 0x7F || (byte(at) < ' ' && text[at] != '\n' && text[at] != '\t')) {
      shown += fmt::format("\\u{:04x}", byte(at));
    } else {
      shown += text[at];
    }
  }
  return shown;
}

void print_line(std::string_view line) { write_line(stdout, line); }

void print_diagnostic(std::string_view line) { write_line(stderr, line); }

void print_notices(const std::vector<std::string>& notices) {
  for (const std::string& notice : notices) print_diagnostic("notice: " + notice);
}

}  // namespace eipa::apps
