#include "cli/suggestion.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cstddef>
#include <optional>
#include <sstream>

#include "base/nearest.hpp"
#include "options/declaration.hpp"
#include "options/given_options.hpp"
#include "options/ignored_options.hpp"

namespace eipa::apps {
namespace {

/// A word that users may type, and the flag that they then mean.
struct Spelling {
  std::string word;
  std::string flag;
  bool is_synonym = false;
};

/// "--Max-Iter" as "max_iter".
std::string bare(std::string_view flag) {
  std::string word = registry::lower_case(flag.substr(std::min(flag.find_first_not_of('-'), flag.size())));
  std::ranges::replace(word, '-', '_');
  return word;
}

std::vector<Spelling> spellings_of(const std::vector<Argument>& arguments) {
  std::vector<Spelling> spellings;
  for (const Argument& argument : arguments) {
    if (!argument.names.starts_with('-')) continue;
    std::istringstream names(argument.names);
    for (std::string name; std::getline(names, name, ',');) spellings.push_back({bare(name), name});
    const std::string long_name = spellings.back().flag;
    for (const std::string& synonym : argument.synonyms) spellings.push_back({synonym, long_name, true});
  }
  return spellings;
}

std::optional<Spelling> find_word(const std::string& word, const std::vector<Spelling>& spellings) {
  const auto found = std::ranges::find(spellings, word, &Spelling::word);
  return found == spellings.end() ? std::nullopt : std::optional(*found);
}

/// A slip changes at most a third of a word, or two letters of a short one, as when they are swapped.
std::optional<Spelling> find_slip(const std::string& word, const std::vector<Spelling>& spellings) {
  constexpr std::size_t shortest_telling_word = 3;
  if (word.size() < shortest_telling_word) return std::nullopt;
  const auto distance = [&](const Spelling& spelling) { return text::edit_distance(word, spelling.word); };
  const auto nearest = std::ranges::min_element(spellings, {}, distance);
  const std::size_t allowed = std::max(word.size() / 3, std::min<std::size_t>(word.size() / 2, 2));
  if (nearest != spellings.end() && distance(*nearest) <= allowed) return *nearest;
  const auto longer =
      std::ranges::find_if(spellings, [&](const Spelling& each) { return each.word.starts_with(word); });
  return longer == spellings.end() ? std::nullopt : std::optional(*longer);
}

std::string commands_with(std::string_view flag, const std::vector<Command>& commands) {
  std::string names;
  for (const Command& command : commands) {
    if (std::ranges::count(spellings_of(command.arguments), flag, &Spelling::flag) == 0) continue;
    names += (names.empty() ? "" : ", ") + command.name;
  }
  if (const std::size_t last = names.rfind(", "); last != std::string::npos) names.replace(last, 2, " or ");
  return names;
}

}  // namespace

std::string advice_on_flag(std::string_view flag, const std::vector<Argument>& arguments,
                           const std::vector<Command>& commands) {
  const std::string word = bare(flag);
  std::vector<Spelling> spellings = spellings_of(arguments);
  spellings.push_back({"help", "--help"});
  spellings.push_back({"version", "--version"});

  if (const auto same = find_word(word, spellings); same && same->flag != flag) {
    return fmt::format("; {} {}", same->is_synonym ? "use" : "the nearest is", same->flag);
  }
  if (const std::string owners = commands_with(flag, commands); !owners.empty()) {
    return "; it goes after the command " + owners;
  }
  const bool takes_options = find_word("option_file", spellings).has_value();
  if (takes_options && ipopt::honoured_options(ipopt::Name::eipa).contains(word))
    return fmt::format("; Ipopt's option {} can go in an --option-file", word);
  const std::optional<Spelling> slip = find_slip(word, spellings);
  // Ipopt has whole families of options that resemble ours, so only a very near miss goes before them.
  const bool is_near_miss = slip && text::edit_distance(word, slip->word) <= 2;
  if (takes_options && ipopt::is_ignored_option(word) && !is_near_miss) {
    return fmt::format("; Ipopt's option {} does not apply to eipa", word);
  }
  return slip && slip->flag != flag ? "; the nearest is " + slip->flag : "";
}

std::string advice_on_assignment(std::string_view assignment, const std::vector<Argument>& arguments) {
  const std::size_t equals = assignment.find('=');
  const std::vector<Spelling> spellings = spellings_of(arguments);
  // A lone letter is more likely a parameter, such as P, than a short flag.
  if (const auto same = find_word(bare(assignment.substr(0, equals)), spellings); same && equals > 1) {
    return fmt::format("; write {} {}", same->flag, assignment.substr(equals + 1));
  }
  return find_word("parameter", spellings) ? fmt::format("; to set a parameter, write -p {}", assignment) : "";
}

}  // namespace eipa::apps
