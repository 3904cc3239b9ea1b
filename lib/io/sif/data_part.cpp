
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <span>
#include <variant>

#include "base/nearest.hpp"
#include "io/sif/parameters.hpp"
#include "io/sif/parts.hpp"
#include "io/sif/sections.hpp"

namespace eipa::sif {
namespace {

/// A DO card. The members name integer parameters.
struct Loop {
  Id index = no_id;
  Id first = no_id;
  Id last = no_id;
  Id step = no_id;
  std::size_t body_length = 0;
};

struct DataStatement {
  Card card;
  std::variant<Assignment, DataCard, Loop> meaning;
};

/// The amounts that have a limit, in the order of `budgets`.
using Usage = std::array<double, 6>;

struct Budget {
  std::int64_t limit;
  std::string_view what;
};

constexpr std::array<Budget, 6> budgets{{{limits::names, "variables"},
                                         {limits::names, "groups"},
                                         {limits::names, "elements"},
                                         {limits::names, "parameters"},
                                         {limits::coefficients, "coefficients"},
                                         {limits::loop_steps, "steps in loops"}}};

constexpr std::int64_t steps_between_forecasts = 1 << 19;

/// Collects each outermost loop, and runs it once it is closed. Other cards run at once.
class Interpreter {
 public:
  Interpreter(CardReader& cards, const ReadOptions& options)
      : cards_(cards), parameters_(cards, options), sections_(cards, parameters_) {}

  Description read() {
    std::optional<Card> card = cards_.next();
    if (!card) cards_.diagnostics().fail(0, "expected a NAME card, but the file is empty or all comments");
    if (card->indicator != "NAME") cards_.fail(*card, "expected NAME in column 1 of the first card");
    const std::string name(card->expression.substr(0, card->expression.find_first_of(" \t")));
    while ((card = cards_.next())) {
      if (card->indicator.empty()) {
        add(*card);
        continue;
      }
      if (!open_loops_.empty()) {
        cards_.fail(pending_[open_loops_.back()].card,
                    fmt::format("expected OD or ND to close this loop before {}", card->indicator));
      }
      if (card->indicator == "ENDATA") break;
      sections_.open(*card);
    }
    if (!card) cards_.diagnostics().fail(cards_.line(), "expected ENDATA before the end of the file");
    check(usage(), 0);
    Description description = sections_.finish();
    description.name = name;
    description.settable = parameters_.settable();
    return description;
  }

 private:
  struct Progress {
    std::int64_t done;
    std::int64_t trips;
  };

  void add(const Card& card) {
    if (card.code == "DO") {
      open_loop(card);
    } else if (card.code == "DI") {
      set_step(card);
    } else if (card.code == "OD" || card.code == "ND") {
      close_loops(card);
    } else if (Parameters::is_assignment(card.code)) {
      pending_.push_back({card, parameters_.parse_assignment(card)});
    } else {
      pending_.push_back({card, sections_.parse(card)});
    }
    if (open_loops_.empty()) {
      run(pending_);
      pending_.clear();
    }
  }

  void open_loop(const Card& card) {
    cards_.notice_unused(card, "235");
    open_loops_.push_back(pending_.size());
    cards_.diagnostics().check_limit(card.line, static_cast<double>(open_loops_.size()), limits::loop_depth,
                                     "nested loops");
    const auto integer = [&](std::size_t field) { return parameters_.parse_integer(card, card.field[field]); };
    pending_.push_back({card, Loop{integer(2), integer(3), integer(5)}});
  }

  /// OD closes the innermost loop, whatever index it names, and ND closes them all.
  void close_loops(const Card& card) {
    cards_.notice_unused(card, "2");
    if (open_loops_.empty()) return;
    const std::string_view index = pending_[open_loops_.back()].card.field[2];
    if (card.code == "OD" && !card.field[2].empty() && card.field[2] != index) {
      cards_.diagnostics().notice(
          "loop name", card.line,
          fmt::format("'{}' is ignored, as in CUTEst: OD closes the innermost loop, on '{}'", card.field[2], index));
    }
    do {
      std::get<Loop>(pending_[open_loops_.back()].meaning).body_length = pending_.size() - open_loops_.back() - 1;
      open_loops_.pop_back();
    } while (card.code == "ND" && !open_loops_.empty());
  }

  void set_step(const Card& card) {
    cards_.notice_unused(card, "23");
    const Id index = parameters_.parse_integer(card, card.field[2]);
    for (std::size_t depth = open_loops_.size(); depth-- > 0;) {
      Loop& loop = std::get<Loop>(pending_[open_loops_[depth]].meaning);
      if (loop.index != index) continue;
      loop.step = parameters_.parse_integer(card, card.field[3]);
      return;
    }
    cards_.fail(card, fmt::format("expected a DO card for '{}' before this DI card", card.field[2]));
  }

  void run(std::span<const DataStatement> statements) {
    for (std::size_t at = 0; at < statements.size(); ++at) {
      const auto& [card, meaning] = statements[at];
      if (const auto* data = std::get_if<DataCard>(&meaning)) {
        sections_.apply(card, *data);
      } else if (const auto* assignment = std::get_if<Assignment>(&meaning)) {
        parameters_.assign(card, *assignment);
      } else {
        const Loop& loop = std::get<Loop>(meaning);
        run_loop(card, loop, statements.subspan(at + 1, loop.body_length));
        at += loop.body_length;
      }
      ++steps_;
    }
  }

  void run_loop(const Card& card, const Loop& loop, std::span<const DataStatement> body) {
    const std::int64_t first = parameters_.integer(card, loop.first);
    const std::int64_t last = parameters_.integer(card, loop.last);
    const std::int64_t step = loop.step == no_id ? 1 : parameters_.integer(card, loop.step);
    if (step == 0) cards_.fail(card, "expected a step other than 0 for this loop");
    const std::int64_t trips = (last - first + step) / step;
    if (running_.empty()) {
      last_usage_ = usage();
      last_fraction_ = 0;
      next_forecast_ = steps_ + steps_between_forecasts;
      check(last_usage_, card.line);
    }
    running_.push_back({0, trips});
    for (std::int64_t trip = 0; trip < trips; ++trip) {
      running_.back().done = trip;
      if (++steps_ >= next_forecast_) forecast(card.line);
      parameters_.set_integer(loop.index, first + trip * step);
      run(body);
    }
    running_.pop_back();
  }

  [[nodiscard]] Usage usage() const {
    const Description& problem = sections_.description();
    const auto real = [](auto count) { return static_cast<double>(count); };
    return {real(problem.variable_names.size()),
            real(problem.groups.size()),
            real(problem.elements.size()),
            real(parameters_.real_count()),
            real(problem.linear.size() + problem.weights.size() + problem.quadratic.size()),
            real(steps_)};
  }

  void check(const Usage& amounts, int line) const {
    for (std::size_t k = 0; k < budgets.size(); ++k) {
      cards_.diagnostics().check_limit(line, amounts[k], budgets[k].limit, budgets[k].what);
    }
  }

  /// Extrapolates to the end of the outermost loop, so that a hopeless size is refused before it fills the memory.
  void forecast(int line) {
    double fraction = 0;
    double share = 1;
    for (const Progress& loop : running_) {
      share /= static_cast<double>(loop.trips);
      fraction += share * static_cast<double>(loop.done);
    }
    const double stretches_left = (1 - fraction) / std::max(fraction - last_fraction_, share);
    const Usage now = usage();
    Usage expected{};
    for (std::size_t k = 0; k < now.size(); ++k) expected[k] = now[k] + (now[k] - last_usage_[k]) * stretches_left;
    check(expected, line);
    last_usage_ = now;
    last_fraction_ = fraction;
    next_forecast_ = steps_ + steps_between_forecasts;
  }

  CardReader& cards_;
  Parameters parameters_;
  Sections sections_;
  std::vector<DataStatement> pending_;
  std::vector<std::size_t> open_loops_;  // Positions in pending_.
  std::vector<Progress> running_;
  std::int64_t steps_ = 0;
  std::int64_t next_forecast_ = 0;
  Usage last_usage_{};
  double last_fraction_ = 0;
};

/// Looks ahead on a copy of the reader, so that a misspelt option is refused before any loop runs.
void check_option_names(CardReader cards, const ReadOptions& options) {
  if (options.parameters.empty()) return;
  NameTable seen;
  std::vector<std::string> names;
  for (auto card = cards.next(); card && card->indicator != "ENDATA"; card = cards.next()) {
    if (card->settable && Parameters::is_assignment(card->code) && seen.add(card->field[2]) == names.size()) {
      names.emplace_back(card->field[2]);
    }
  }
  for (const auto& [name, value] : options.parameters) {
    if (std::ranges::find(names, name) != names.end()) continue;
    if (names.empty()) cards.diagnostics().fail(0, fmt::format("unknown parameter '{}'; the file has none", name));
    cards.diagnostics().fail(0, fmt::format("unknown parameter '{}'; did you mean '{}'? The file has {}", name,
                                            text::nearest(name, names), fmt::join(names, ", ")));
  }
}

}  // namespace

Description read_data_part(CardReader& cards, const ReadOptions& options) {
  check_option_names(cards, options);
  return Interpreter(cards, options).read();
}

}  // namespace eipa::sif
