#include "ipopt/option_file.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cerrno>
#include <fstream>
#include <system_error>
#include <vector>

#include "text/decode.hpp"

namespace eipa::ipopt {
namespace {

/// Splits a line at blanks, up to a comment. Double quotes keep blanks in a word. Gives nothing if one stays open.
std::optional<std::vector<std::string_view>> split_words(std::string_view line) {
  std::vector<std::string_view> words;
  while (true) {
    line.remove_prefix(std::min(line.find_first_not_of(" \t"), line.size()));
    if (line.empty() || line.front() == '#') return words;
    if (line.front() == '"') {
      const std::size_t close = line.find('"', 1);
      if (close == std::string_view::npos) return std::nullopt;
      words.push_back(line.substr(1, close - 1));
      line.remove_prefix(close + 1);
    } else {
      words.push_back(line.substr(0, line.find_first_of(" \t#")));
      line.remove_prefix(words.back().size());
    }
  }
}

}  // namespace

Fault read_option_file(const std::filesystem::path& file,
                       const std::function<Fault(std::string_view name, std::string_view value)>& set) {
  constexpr std::size_t size_limit = 1 << 20;  // so that a wrong path to a huge file fails quickly
  std::ifstream stream(file, std::ios::binary);
  std::string bytes(size_limit + 1, '\0');
  if (stream) stream.read(bytes.data(), std::ssize(bytes));
  if (!stream.is_open() || stream.bad()) {
    const std::string cause = std::generic_category().message(errno);
    return fmt::format("{}: cannot read the option file: {}", file.string(), cause);
  }
  bytes.resize(static_cast<std::size_t>(stream.gcount()));
  if (bytes.size() > size_limit) return fmt::format("{}: an option file may have 1 MiB at most", file.string());

  const std::string content = text::decode(std::move(bytes));
  std::string_view rest = content;
  for (int number = 1; !rest.empty(); ++number) {
    const std::string_view line = rest.substr(0, rest.find('\n'));
    rest.remove_prefix(std::min(line.size() + 1, rest.size()));
    const auto here = [&](std::string_view cause) { return fmt::format("{}:{}: {}", file.string(), number, cause); };
    const auto words = split_words(line);
    if (!words) return here("a quotation mark is not closed");
    for (std::size_t k = 0; k < words->size(); k += 2) {
      const bool has_equals =
          (*words)[k].find('=') != std::string::npos || (k + 1 < words->size() && (*words)[k + 1] == "=");
      if (has_equals) return here("write an option as `name value`, without =");
      if (k + 1 == words->size()) return here(fmt::format("option {} has no value", (*words)[k]));
      if (const Fault fault = set((*words)[k], (*words)[k + 1])) return here(*fault);
    }
  }
  return std::nullopt;
}

}  // namespace eipa::ipopt
