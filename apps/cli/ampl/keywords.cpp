#include "cli/ampl/keywords.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cstdlib>
#include <string_view>
#include <utility>

#include "cli/user_error.hpp"

namespace eipa::apps {
namespace {

constexpr std::string_view blanks = " \t\r\n";
constexpr std::string_view separators = " \t\r\n=";

void skip(std::string_view& text, std::string_view letters) {
  text.remove_prefix(std::min(text.find_first_not_of(letters), text.size()));
}

std::string take_until(std::string_view& text, std::string_view letters) {
  const std::string_view taken = text.substr(0, text.find_first_of(letters));
  text.remove_prefix(taken.size());
  return std::string(taken);
}

/// Takes a value that is in quotes, or else runs to one of `ends`.
std::string take_value(std::string_view& text, const std::string& name, std::string_view ends) {
  skip(text, separators);
  if (text.empty()) throw UserError(fmt::format("the option {} has no value; write {}=VALUE", name, name));
  if (text.front() != '"' && text.front() != '\'') return take_until(text, ends);
  const std::string_view quote = text.substr(0, 1);
  text.remove_prefix(1);
  std::string value = take_until(text, quote);
  if (text.empty()) throw UserError(fmt::format("the quote in the value of {} is not closed", name));
  text.remove_prefix(1);
  return value;
}

}  // namespace

std::vector<Keyword> read_keywords(const char* variable, std::span<const std::string> arguments) {
  std::vector<Keyword> keywords;
  const char* environment = std::getenv(variable);
  std::string_view text = environment != nullptr ? environment : "";
  const auto add = [&](std::string name, std::string_view ends) {
    std::string value = take_value(text, name, ends);
    // Pyomo's mark of an option for Ipopt's option file, which only its interface to Ipopt takes off.
    if (name.starts_with("OF_")) name.erase(0, 3);
    keywords.push_back({std::move(name), std::move(value)});
  };
  for (skip(text, blanks); !text.empty(); skip(text, blanks)) add(take_until(text, separators), blanks);
  for (std::size_t k = 0; k < arguments.size(); ++k) {
    text = arguments[k];
    std::string name = take_until(text, separators);
    if (text.empty() && k + 1 < arguments.size()) text = arguments[++k];
    add(std::move(name), "");
  }
  return keywords;
}

}  // namespace eipa::apps
