#include "io/mps/sections.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <utility>

#include "io/mps/bounds.hpp"

namespace eipa::mps {
namespace {

/// Gives each line the meaning that it has in its section.
class SectionReader {
 public:
  explicit SectionReader(LineReader& lines) : lines_(lines), words_(lines.line().words) {}

  Contents read() {
    while (lines_.advance()) {
      if (lines_.line().opens == Section::end) return finish();
      if (lines_.line().opens == Section::none) {
        read_data_line();
      } else {
        open_section();
      }
    }
    if (section_ == Section::none)
      lines_.diagnostics().fail(0, "expected NAME or ROWS, but the file is empty or all comments");
    lines_.fail("expected ENDATA before the end of the file");
  }

 private:
  /// RHS, RANGES and BOUNDS may each hold several named sets, of which the first applies.
  struct Sets {
    std::string_view first;
    std::string_view latest;
  };

  void open_section() {
    section_ = lines_.line().opens;
    keyword_ = words_[0];
    const std::string_view argument = words_.size() > 1 ? words_[1] : std::string_view{};
    quadratic_row_ = no_id;
    if (section_ == Section::qcmatrix && argument.empty()) lines_.fail("expected a row's name after QCMATRIX");
    if (argument.empty()) return;
    if (section_ == Section::name) {
      contents_.name = argument;
    } else if (section_ == Section::sense) {
      set_sense(argument);
    } else if (section_ == Section::objective_name) {
      name_objective(argument);
    } else {
      quadratic_row_ = find_row(argument);
    }
  }

  void read_data_line() {
    drop_comment();
    if (words_.empty()) return;
    if (section_ == Section::none || section_ == Section::name) {
      lines_.fail(fmt::format("expected a section's keyword such as NAME or ROWS, found {} (a comment starts with *)",
                              quote(words_[0])));
    }
    if (section_ == Section::sense || section_ == Section::objective_name) {
      expect(words_.size() == 1, "one word");
      return section_ == Section::sense ? set_sense(words_[0]) : name_objective(words_[0]);
    }
    if (words_.size() == 1) {
      lines_.fail(fmt::format("{} is neither a section's keyword nor a whole line of {}", quote(words_[0]), keyword_));
    }
    switch (section_) {
      case Section::rows:
        return add_row();
      case Section::columns:
        return add_linear_entries();
      case Section::right_sides:
      case Section::ranges:
        return set_row_values();
      case Section::bounds:
        return add_bound();
      default:
        return add_quadratic_entries();
    }
  }

  /// From the third word on, a dollar sign starts a comment, unless the word is a name that the file has declared.
  void drop_comment() {
    for (std::size_t k = 2; k < words_.size(); ++k) {
      if (words_[k].starts_with('$') && contents_.row_names.find(words_[k]) == no_id &&
          contents_.column_names.find(words_[k]) == no_id) {
        return lines_.cut_words(k);
      }
    }
  }

  void expect(bool holds, std::string_view fields) const {
    if (!holds) lines_.fail(fmt::format("expected {} on a line of {}", fields, keyword_));
  }

  void check_limit(std::size_t count, std::int64_t limit, std::string_view what) const {
    lines_.diagnostics().check_limit(lines_.line().number, static_cast<double>(count), limit, what);
  }

  void set_sense(std::string_view word) {
    const std::string sense = upper_case(word);
    const bool maximises = sense == "MAX" || sense == "MAXIMIZE" || sense == "MAXIMISE";
    if (!maximises && sense != "MIN" && sense != "MINIMIZE" && sense != "MINIMISE") {
      lines_.fail(fmt::format("expected MAX or MIN after OBJSENSE, found {}", quote(word)));
    }
    if (sense_is_set_ && maximises != (contents_.sense == Sense::maximize))
      lines_.fail("OBJSENSE gives both MAX and MIN");
    sense_is_set_ = true;
    contents_.sense = maximises ? Sense::maximize : Sense::minimize;
  }

  void name_objective(std::string_view name) {
    if (!objective_name_.empty())
      lines_.fail(fmt::format("expected one name after OBJNAME, found a second, {}", quote(name)));
    objective_name_ = name;
    objective_name_line_ = lines_.line().number;
  }

  void add_row() {
    expect(words_.size() == 2, "a kind and a name");
    const std::string kind = upper_case(words_[0]);
    if (kind != "N" && kind != "E" && kind != "G" && kind != "L") {
      lines_.fail(fmt::format("expected N, E, G or L as the kind of a row, found {}", quote(words_[0])));
    }
    if (const Id row = contents_.row_names.add(words_[1]); row < contents_.rows.size()) {
      lines_.fail(fmt::format("the row {} is already declared on line {}", quote(words_[1]), contents_.rows[row].line));
    }
    contents_.rows.push_back({.kind = kind[0], .line = lines_.line().number});
    check_limit(contents_.rows.size(), limits::names, "rows");
  }

  [[nodiscard]] Id find_row(std::string_view name) const {
    const Id row = contents_.row_names.find(name);
    if (row == no_id) lines_.fail(fmt::format("expected a row that ROWS declares, found {}", quote(name)));
    return row;
  }

  void note_integer() {
    if (contents_.first_integer_line == 0) contents_.first_integer_line = lines_.line().number;
  }

  Id add_column(std::string_view name) {
    const Id column = contents_.column_names.add(name);
    if (column < contents_.columns.size()) return column;
    contents_.columns.emplace_back();
    check_limit(contents_.columns.size(), limits::names, "columns");
    // Some writers leave a variable out of COLUMNS if it has no linear term.
    if (section_ != Section::columns) {
      lines_.notice("new column", fmt::format("{} is not in COLUMNS, and is added as a variable", quote(name)));
    } else if (between_markers_) {
      contents_.columns.back().marker_line = lines_.line().number;
      note_integer();
    }
    return column;
  }

  [[nodiscard]] double coefficient(std::size_t position) const {
    const double value = lines_.number(position);
    if (std::isinf(value)) lines_.fail(fmt::format("expected a finite coefficient, found {}", quote(words_[position])));
    check_limit(contents_.linear.size() + contents_.quadratic.size() + 1, limits::coefficients, "coefficients");
    return value;
  }

  void read_marker(std::string_view kind) {
    if (kind == "'SOSORG'")
      lines_.fail("the marker 'SOSORG' starts a special ordered set, which eipa does not support");
    expect(kind == "'INTORG'" || kind == "'INTEND'", "'INTORG' or 'INTEND' after 'MARKER'");
    between_markers_ = kind == "'INTORG'";
  }

  void add_linear_entries() {
    if (words_[words_.size() - 2] == "'MARKER'") return read_marker(words_.back());
    // In fixed format a blank name continues the column above.
    const bool continues = lines_.format() == Format::fixed && words_.size() % 2 == 0 && latest_column_ != no_id &&
                           contents_.row_names.find(words_[0]) != no_id;
    const std::size_t first = continues ? 0 : 1;
    expect(words_.size() == first + 2 || words_.size() == first + 4,
           "a column's name and one or two pairs of a row and a number");
    if (!continues) {
      const std::size_t known = contents_.columns.size();
      const Id column = add_column(words_[0]);
      if (column < known && column != latest_column_) {
        lines_.notice("split column",
                      fmt::format("the entries of {} are not together, and are read as one column", quote(words_[0])));
      }
      latest_column_ = column;
    }
    for (std::size_t k = first; k < words_.size(); k += 2) {
      contents_.linear.push_back({find_row(words_[k]), latest_column_, coefficient(k + 1), lines_.line().number});
    }
  }

  /// A line that names no set continues the set above.
  bool in_first_set(std::string_view name) {
    Sets& sets = sets_[section_];
    if (!name.empty()) sets.latest = name;
    if (sets.first.empty()) sets.first = name;
    if (sets.latest == sets.first) return true;
    lines_.notice(keyword_, fmt::format("{} names several sets; {} applies and {} is ignored", keyword_,
                                        quote(sets.first), quote(sets.latest)));
    return false;
  }

  void set_row_values() {
    expect(words_.size() <= 5, "a set's name and one or two pairs of a row and a number");
    const std::size_t first = words_.size() % 2;
    const bool applies = in_first_set(first == 1 ? words_[0] : std::string_view{});
    for (std::size_t k = first; k < words_.size(); k += 2) {
      Row& row = contents_.rows[find_row(words_[k])];
      const double value = lines_.number(k + 1);
      if (!applies) continue;
      const bool is_range = section_ == Section::ranges;
      std::optional<double>& target = is_range ? row.range : row.right_side;
      if (is_range && row.kind == 'N') {
        lines_.notice("idle range", fmt::format("the range of the N row {} is ignored", quote(words_[k])));
      } else if (target && *target != value) {
        lines_.fail(
            fmt::format("{} gives the row {} a second value; readers differ on which counts, so remove one of the two",
                        keyword_, quote(words_[k])));
      } else {
        target = value;
        if (row.kind != 'N') notice_huge_side(lines_, value);
        if (!is_range) row.line = lines_.line().number;
      }
    }
  }

  void add_bound() {
    const BoundLine bound = parse_bound(lines_, contents_.column_names);
    if (!in_first_set(bound.set)) return;
    if (bound.integer) note_integer();
    apply_bound(lines_, bound, contents_.columns[add_column(bound.column)]);
  }

  void add_quadratic_entries() {
    expect(words_.size() == 3 || words_.size() == 5, "a column's name and one or two pairs of a column and a number");
    const Listing listing = section_ == Section::qmatrix    ? Listing::square
                            : section_ == Section::qcmatrix ? Listing::unhalved
                                                            : Listing::triangle;
    const Id first = add_column(words_[0]);
    for (std::size_t k = 1; k < words_.size(); k += 2) {
      contents_.quadratic.push_back(
          {quadratic_row_, first, add_column(words_[k]), lines_.line().number, coefficient(k + 1), listing});
    }
  }

  [[nodiscard]] Id find_objective() const {
    const Array<Row>& rows = contents_.rows;
    if (objective_name_.empty()) {
      const auto first = std::ranges::find(rows, 'N', &Row::kind);
      return first == rows.end() ? no_id : static_cast<Id>(first - rows.begin());
    }
    const Id row = contents_.row_names.find(objective_name_);
    if (row == no_id || rows[row].kind != 'N') {
      lines_.diagnostics().fail(objective_name_line_,
                                fmt::format("expected an N row after OBJNAME, found {}", quote(objective_name_)));
    }
    return row;
  }

  Contents finish() {
    if (contents_.columns.empty()) lines_.fail("expected at least one column before ENDATA");
    if (!sense_is_set_ && lines_.comment_maximises()) contents_.sense = Sense::maximize;
    contents_.objective = find_objective();
    lines_.ignore_rest();
    return std::move(contents_);
  }

  LineReader& lines_;
  const std::vector<std::string_view>& words_;  // Of the present line.
  Contents contents_;
  Section section_ = Section::none;
  std::string_view keyword_;
  std::map<Section, Sets> sets_;
  std::string_view objective_name_;
  int objective_name_line_ = 0;
  bool sense_is_set_ = false;
  bool between_markers_ = false;
  Id latest_column_ = no_id;
  Id quadratic_row_ = no_id;
};

}  // namespace

Contents read_sections(LineReader& lines) { return SectionReader(lines).read(); }

}  // namespace eipa::mps
