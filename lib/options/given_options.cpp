#include "options/given_options.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <limits>
#include <span>

#include "base/nearest.hpp"
#include "options/ignored_options.hpp"
#include "options/option_file.hpp"
#include "options/other_names.hpp"

namespace eipa::ipopt {
namespace {

using registry::Declaration;
using registry::dialect_of;

struct Table {
  std::span<const Declaration> rows;
  Reach reach;
};

/// The rows of other solvers' names that exist under this name.
std::vector<std::pair<const Declaration*, Reach>> others_rows(Name name) {
  const std::span<const Declaration> stand_ins = dialect_of(name).options;
  std::vector<std::pair<const Declaration*, Reach>> rows;
  for (const Declaration& row : stand_ins) rows.emplace_back(&row, Reach::output);
  for (const Table& table :
       {Table{registry::solver_options, Reach::solver}, Table{registry::problem_options, Reach::problem},
        Table{registry::output_options, Reach::output}, Table{registry::ampl_options, Reach::ampl}}) {
    for (const Declaration& row : table.rows) {
      if (std::ranges::count(stand_ins, row.name, &Declaration::name) == 0) rows.emplace_back(&row, table.reach);
    }
  }
  return rows;
}

std::string nearest_option(std::string_view word, Name name) {
  const std::set<std::string> others = honoured_options(name);
  std::vector<std::string> known(others.begin(), others.end());
  for (const Declaration& own : registry::own_options) known.emplace_back(own.name);
  return text::nearest(word, known);
}

/// Whoever gives one of Ipopt's pushes means Ipopt's rule. Only bound_push is eipa's name too.
void resolve_pushes(const std::set<std::string>& given, bool is_absolute, Options& options) {
  constexpr double ipopts_warm_push = 1e-3;
  const auto fill_in = [](double& option, double value) { option = option > 0 ? option : value; };
  if (given.contains("bound_frac") || (is_absolute && given.contains("bound_push"))) {
    if (!given.contains("absolute_bound_push")) options.absolute_bound_push = options.bound_push;
  }
  if (given.contains("warm_start_bound_frac"))
    fill_in(options.warm_bound_push, std::min(options.bound_push, ipopts_warm_push));
  if (is_absolute && options.absolute_bound_push > 0) {
    fill_in(options.warm_bound_push, options.absolute_bound_push);
    fill_in(options.warm_bound_fraction, options.bound_fraction);
  }
}

}  // namespace

GivenOptions::GivenOptions(Reach reach, DriverOptions defaults) : reach_(reach), given_{{}, std::move(defaults), {}} {
  for (const auto& [name, value] : dialect_of(given_.driver.name).defaults) set(name, value);
}

void GivenOptions::set(std::string_view name, std::string_view value) {
  const std::string key = registry::lower_case(name);
  auto rows = others_rows(given_.driver.name);
  for (const Declaration& own : registry::own_options) rows.emplace_back(&own, Reach::solver);
  std::erase_if(rows, [&](const auto& each) { return each.first->name != key; });

  for (const auto& [row, reach] : rows) {
    Settings unused;
    Settings& target = reach <= reach_ ? given_ : unused;
    if (const Fault fault = assign(*row, value, target.options, target.driver)) throw OptionError(*fault);
  }
  const std::string nearest = rows.empty() ? nearest_option(key, given_.driver.name) : "";
  if (rows.empty() && !is_ignored_option(key))
    throw OptionError(fmt::format("there is no option '{}'; the nearest is {}", name, nearest));

  if (rows.empty() && text::edit_distance(key, nearest) <= 2) {  // A slip may fall into one of the ignored families.
    notice(fmt::format("option {} is ignored; did you mean {}?", key, nearest));
  } else if (rows.empty() || (!has_effect(*rows.front().first) && is_ignored_option(key))) {
    notice(fmt::format("option {} does not apply to eipa, and is ignored", key));
  } else if (rows.front().second > reach_) {
    notice(fmt::format("option {} does not apply here, and is ignored", key));
  }
  names_.insert(key);
}

void GivenOptions::read_file(const std::filesystem::path& file) {
  std::set<std::string> seen;
  read_option_file(file, [&](std::string_view name, std::string_view value) {
    const std::string key = registry::lower_case(name);
    if (key == "option_file_name") {
      notice("option option_file_name is ignored in an option file");
    } else if (dialect_of(given_.driver.name).first_of_repeated_keys_counts && !seen.insert(key).second) {
      notice(fmt::format("{} gives {} twice; as in Ipopt, the first counts", file.string(), name));
    } else {
      set(name, value);
    }
  });
}

void GivenOptions::read_ipopts_file() {
  const std::string file = given_.driver.option_file;
  if (std::error_code unused; std::filesystem::exists(file, unused)) {
    read_file(file);
  } else if (names_.contains("option_file_name") && !file.empty()) {
    notice(fmt::format("there is no option file {}", file));  // Ipopt goes on too.
  }
}

Settings GivenOptions::resolve() const {
  Settings settings = given_;
  auto& [options, driver, notices] = settings;
  const registry::Dialect dialect = dialect_of(driver.name);
  resolve_pushes(names_, dialect.has_absolute_push, options);
  if (dialect.has_absolute_tolerance && options.complementarity_goal == 0)
    options.complementarity_goal = options.tolerance;
  driver.scales_objective = driver.user_scaling || !options.scaling;
  options.final_barrier /= std::abs(driver.objective_scale);  // Ipopt's is that of the scaled objective.

  // Two of Ipopt's ranges are wider than eipa's. An acceptable_iter of 0 means never.
  if (options.acceptable_iterations == 0) options.acceptable_iterations = std::numeric_limits<int>::max();
  const Index history = options.quasi_newton_memory;
  options.quasi_newton_memory = std::clamp<Index>(history, 1, 1000);
  if (options.quasi_newton_memory != history) {
    notices.push_back(fmt::format("option limited_memory_max_history is {}, which is past eipa's range; {} is used",
                                  history, options.quasi_newton_memory));
  }
  return settings;
}

/// Clients repeat their options, and a notice is worth reading once.
void GivenOptions::notice(std::string text) {
  if (std::ranges::count(given_.notices, text) == 0) given_.notices.push_back(std::move(text));
}

std::set<std::string> honoured_options(Name name) {
  std::set<std::string> names;
  for (const auto& [row, reach] : others_rows(name)) {
    if (has_effect(*row)) names.emplace(row->name);
  }
  return names;
}

}  // namespace eipa::ipopt
