#include "io/mps/lines.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <string>

#include "base/number.hpp"

namespace eipa::mps {
namespace {

constexpr std::size_t npos = std::string_view::npos;

struct Keyword {
  std::string_view word;
  Section section;
  bool takes_argument = false;
};

constexpr auto keywords = std::to_array<Keyword>({{"NAME", Section::name, true},
                                                  {"OBJSENSE", Section::sense, true},
                                                  {"OBJSENS", Section::sense, true},
                                                  {"OBJNAME", Section::objective_name, true},
                                                  {"ROWS", Section::rows},
                                                  {"COLUMNS", Section::columns},
                                                  {"RHS", Section::right_sides},
                                                  {"RANGES", Section::ranges},
                                                  {"BOUNDS", Section::bounds},
                                                  {"QUADOBJ", Section::quadobj},
                                                  {"QMATRIX", Section::qmatrix},
                                                  {"QSECTION", Section::qsection, true},
                                                  {"QCMATRIX", Section::qcmatrix, true},
                                                  {"ENDATA", Section::end}});

/// Other solvers' sections. To leave one out would change the problem.
struct Extension {
  std::string_view word;
  std::string_view contents;
};

constexpr auto extensions = std::to_array<Extension>({{"SOS", "special ordered sets"},
                                                      {"SETS", "special ordered sets"},
                                                      {"INDICATORS", "indicator constraints"},
                                                      {"CSECTION", "cones"},
                                                      {"GENCONS", "general constraints"},
                                                      {"PWLOBJ", "piecewise-linear functions"},
                                                      {"PWLNAM", "piecewise-linear functions"},
                                                      {"PWLCON", "piecewise-linear functions"},
                                                      {"LAZYCONS", "lazy constraints"},
                                                      {"DELAYEDROWS", "lazy constraints"},
                                                      {"USERCUTS", "cuts"},
                                                      {"MODELCUTS", "cuts"}});

bool is_blank(char letter) { return letter == ' ' || letter == '\t' || letter == '\f' || letter == '\v'; }

/// Removes the first word from the text, and returns it.
std::string_view take_word(std::string_view& text) {
  const auto first = std::ranges::find_if_not(text, is_blank);
  const auto last = std::find_if(first, text.end(), is_blank);
  text = {last, text.end()};
  return {first, last};
}

void split_at_blanks(std::string_view text, std::vector<std::string_view>& words) {
  // No line has more fields, so a flood of words need not be stored to be refused.
  constexpr std::size_t most_words = 8;
  words.clear();
  for (std::string_view word; words.size() < most_words && !(word = take_word(text)).empty();) words.push_back(word);
}

}  // namespace

std::optional<double> parse_number(std::string_view word) {
  const std::optional<double> value = text::parse_fortran_number(word);
  return value && !std::isnan(*value) ? value : std::nullopt;
}

double LineReader::number(std::size_t position) const {
  const std::optional<double> value = parse_number(line_.words[position]);
  if (!value) fail(fmt::format("expected a number such as 1.5 or -2e30, found {}", quote(line_.words[position])));
  return *value;
}

std::optional<std::string_view> LineReader::take_text() {
  while (!rest_.empty()) {
    const std::string_view text = rest_.substr(0, rest_.find('\n'));
    rest_.remove_prefix(std::min(text.size() + 1, rest_.size()));
    ++line_.number;
    if (text.starts_with("*SENSE:Max")) comment_maximises_ = true;
    // An indented star may start a name, unless it stands alone.
    const std::string_view trimmed = trim(text);
    if (trimmed.empty() || text.starts_with('*') || trimmed == "*" || trimmed.starts_with("* ")) continue;
    return std::string_view(text.data(), trimmed.data() + trimmed.size());
  }
  return std::nullopt;
}

bool LineReader::advance() {
  const std::optional<std::string_view> text = take_text();
  if (!text) return false;
  if (std::ranges::any_of(*text, [](char c) { return static_cast<unsigned char>(c) < ' ' && !is_blank(c); })) {
    fail("expected text, found a control character");
  }
  split_at_blanks(*text, line_.words);
  line_.opens = Section::none;
  if (recognise_keyword(*text)) return true;
  // Writers disagree on the columns of a marker, and only its own name could hold a blank.
  if (format_ == Format::fixed && is_blank(text->front()) && text->find("'MARKER'") == npos) split_fixed(*text);
  return true;
}

void LineReader::ignore_rest() {
  if (take_text()) notice("trailing text", "the text from here on follows ENDATA, and is ignored");
}

// Free format lets a keyword be indented and a data line start in column 1, so "RHS R1 5" is data.
bool LineReader::recognise_keyword(std::string_view text) {
  std::vector<std::string_view>& words = line_.words;
  const bool in_column_1 = !is_blank(text.front());
  if (!in_column_1 && words.size() > 2) return false;
  const std::string word = upper_case(take_word(text));
  const bool stands_alone = words.size() == 1 || (in_column_1 && format_ == Format::fixed);
  const auto extension = std::ranges::find(extensions, word, &Extension::word);
  if (extension != extensions.end() && (stands_alone || (in_column_1 && word == "CSECTION"))) {
    fail(fmt::format("the section {} holds {}, which eipa does not support", word, extension->contents));
  }
  const auto keyword = std::ranges::find(keywords, word, &Keyword::word);
  if (keyword == keywords.end() || !(stands_alone || keyword->takes_argument)) return false;
  line_.opens = keyword->section;
  words.assign(1, keyword->word);
  if (const std::string_view rest = trim(text); !rest.empty()) {
    if (keyword->takes_argument) {
      words.push_back(rest);
    } else {
      notice("keyword tail", fmt::format("{} is ignored after {}", quote(rest), word));
    }
  }
  return true;
}

void LineReader::split_fixed(std::string_view text) {
  line_.words.clear();
  const auto require = [&](bool fits) {
    if (fits) return;
    fail(
        "expected fixed format, as on the lines above: a code in columns 2-3, names in 5-12, 15-22 and 40-47, and "
        "numbers in 25-36 and 50-61");
  };
  const auto add = [&](std::string_view word) {
    if (!word.empty()) line_.words.push_back(word);
  };
  std::size_t next = 2;  // The first column that is not read yet.
  const auto add_name = [&](std::size_t first, std::size_t last) {
    const std::string_view name = trim(columns(text, first, last));
    if (name.empty()) return;
    require(next <= first && !has_text(text, next, first - 1) && !has_text(text, last + 1, last + 1));
    add(name);
    next = last + 1;
  };
  // Writers let a long number run past its field, and all of it is read.
  const auto add_number = [&](std::size_t first, std::size_t last) {
    if (!has_text(text, first, last)) return;
    require(next <= first && !has_text(text, next, first - 1));
    std::string_view rest = columns(text, first);
    add(take_word(rest));
    next = text.size() - rest.size() + 1;
  };
  for (const std::size_t column : {40U, 15U}) {
    if (columns(text, column).starts_with("$ ")) text = columns(text, 1, column - 1);
  }
  require(text.find('\t') == npos);
  add_name(2, 3);
  add_name(5, 12);
  add_name(15, 22);
  add_number(25, 36);
  if (has_text(text, next, 47)) add_name(40, 47);
  add_number(50, 61);
  require(!has_text(text, next, 61));
  if (has_text(text, next)) {
    notice("long line", fmt::format("{} lies past the last field, and is ignored", quote(trim(columns(text, next)))));
  }
}

}  // namespace eipa::mps
