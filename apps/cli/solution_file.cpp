#include "cli/solution_file.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <nlohmann/json.hpp>
#include <sstream>
#include <type_traits>

#include "base/decode.hpp"
#include "base/source.hpp"
#include "cli/ampl/sol_reader.hpp"
#include "cli/input.hpp"
#include "cli/result_record.hpp"
#include "cli/user_error.hpp"

namespace eipa::apps {
namespace {

/// A JSON object that has been read. A value that is absent or null gives NaN or is empty. Bad syntax and a value of
/// another type throw UserError, which names `source` and the place.
class JsonObject {
 public:
  JsonObject(const std::string& text, std::string source) : source_(std::move(source)) {
    try {
      object_ = Tree::parse(text);
    } catch (const Tree::exception& error) {
      const std::string_view cause = error.what();  // It begins with the library's number for it, in brackets.
      throw UserError(fmt::format("{}: {}", source_, cause.substr(cause.find(' ') + 1)));
    }
    if (!object_.is_object()) throw UserError(source_ + ": the file must hold one JSON object");
  }

  template <typename Scalar>
  [[nodiscard]] Scalar get(const std::string& key) const {
    return convert<Scalar>(at(key), [&] { return '"' + key + '"'; });
  }

  template <typename Scalar>
  [[nodiscard]] std::vector<Scalar> list(const std::string& key) const {
    const Tree& array = at(key);
    if (!array.is_null() && !array.is_array())
      throw UserError(fmt::format(R"({}: "{}" must be an array)", source_, key));
    std::vector<Scalar> values;
    const auto place = [&] { return fmt::format(R"(entry {} of "{}")", values.size(), key); };
    for (const Tree& entry : array) values.push_back(convert<Scalar>(entry, place));
    return values;
  }

 private:
  using Tree = nlohmann::ordered_json;  // The writer's type, so that only one is compiled.

  [[nodiscard]] const Tree& at(const std::string& key) const { return object_.contains(key) ? object_[key] : null_; }

  template <typename Scalar>
  [[nodiscard]] Scalar convert(const Tree& value, const auto& place) const {
    constexpr bool is_number = std::is_same_v<Scalar, double>;
    if (is_number ? value.is_number() : value.is_string()) return value.get<Scalar>();
    if (!value.is_null())
      throw UserError(fmt::format("{}: {} must be {}", source_, place(), is_number ? "a number" : "text"));
    if constexpr (is_number) return std::nan("");
    return {};
  }

  std::string source_;
  Tree object_, null_;
};

ProblemAndPoint load_ampl_solution(const ProblemFile& file, const std::filesystem::path& solution,
                                   const Settings& settings) {
  if (format_of(file.path) != Format::nl)
    throw UserError(fmt::format("cannot use {}: a .sol file goes with a .nl file", solution.string()));
  ProblemAndPoint both{file, load(file, settings), {}, {}};
  const Problem& problem = both.loaded.problem;
  SolValues values = read_sol(read_input(solution), solution.string(), static_cast<Index>(own_variables(problem)),
                              static_cast<Index>(own_constraints(problem)));
  both.x = std::move(values.x);
  // Solvers that have no duals often write zeros.
  if (std::ranges::all_of(values.duals, [](double dual) { return dual == 0; })) return both;
  for (const double dual : values.duals) both.multipliers.y.push_back(problem.sense == Sense::maximize ? dual : -dual);
  return both;
}

/// Values in another order, or for another model, would be judged as if they were this one's.
void require_same_names(const std::vector<std::string>& stored, std::span<const std::string> own, const char* kind,
                        const std::string& source) {
  // The reader makes up such names for a .nl file that comes without its own.
  const auto agree = [](const std::string& a, const std::string& b) {
    return a == b || a.starts_with("_s") || b.starts_with("_s");
  };
  const auto [theirs, ours] = std::ranges::mismatch(stored, own, agree);
  if (stored.size() != own.size() || theirs == stored.end()) return;
  throw UserError(fmt::format("{}: {} {} is {} there, but {} in the problem", source, kind, theirs - stored.begin(),
                              *theirs, *ours));
}

/// It has no point if the problem has changed, so that the objective there differs or a bound is violated more.
Result confirmed_result(const JsonObject& stored, const Problem& problem) {
  constexpr double rounding = 1e-12;
  const auto status = stored.get<std::string>("status");
  Result result{.status = status == "solved" || status == "acceptable" ? Status::solved : Status::stopped,
                .x = stored.list<double>("x"),
                .constraints = std::vector<double>(problem.constraint_bounds.size()),
                .y = stored.list<double>("y"),
                .zl = stored.list<double>("zl"),
                .zu = stored.list<double>("zu"),
                .objective = stored.get<double>("objective"),
                .violation = stored.get<double>("violation"),
                .stationarity = stored.get<double>("stationarity"),
                .complementarity = stored.get<double>("complementarity")};
  const auto are_within = [&](In values, const std::vector<Bounds>& ranges, double allowed) {
    return ranges.empty() || std::ranges::equal(values, ranges, [&](double value, Bounds range) {
             return std::abs(value - std::clamp(value, range.lower, range.upper)) <=
                    allowed + rounding * std::abs(value);
           });
  };
  if (result.x.size() != own_variables(problem)) return {};
  std::vector<double> x = result.x;
  x.resize(problem.start.size());
  if (extra_count(problem) > 0) problem.source->extras_at(result.x, Out(x).subspan(result.x.size()));
  if (!are_within(x, problem.variable_bounds, 0)) return {};
  if (!result.constraints.empty()) problem.constraints(x, result.constraints);
  const double objective = problem.objective ? problem.objective(x) : 0;
  result.constraints.resize(own_constraints(problem));
  result.constraints.resize(problem.constraint_bounds.size());  // The extra rows hold, but for rounding.
  const bool holds = std::abs(objective - result.objective) <= rounding * std::abs(objective) &&
                     are_within(result.constraints, problem.constraint_bounds, result.violation + rounding);
  return holds ? result : Result{};
}

}  // namespace

ProblemAndPoint load_with_solution(const ProblemFile& file, const std::filesystem::path& solution, Purpose purpose,
                                   const Settings& settings) {
  if (has_extension(without_gz(solution), ".SOL")) return load_ampl_solution(file, solution, settings);
  const std::string source = solution.string();
  const JsonObject stored(text::to_utf8(text::decode(read_input(solution))), source);
  if (const double version = stored.get<double>("format_version"); version > solution_format_version)
    throw UserError(fmt::format("{}: format_version {} is of a later release", source, version));

  ProblemFile recorded{file.path};
  std::istringstream assignments(stored.get<std::string>("parameters"));
  for (std::string assignment; assignments >> assignment;) recorded.assign(assignment);
  for (const auto& [name, value] : file.parameters) recorded.assign(fmt::format("{}={}", name, value));

  const std::string prefix = purpose == Purpose::start && !stored.list<double>("last_x").empty() ? "last_" : "";
  const auto numbers = [&](const char* key) { return stored.list<double>(prefix + key); };
  ProblemAndPoint both{recorded, load(recorded, settings), numbers("x"), {numbers("y"), numbers("zl"), numbers("zu")}};
  if (both.x.empty()) throw UserError(source + ": there is no point, since \"x\" is absent or empty");
  const Problem& problem = both.loaded.problem;
  require_same_names(stored.list<std::string>("variable_names"), own_names(problem, problem.variable_names), "variable",
                     source);
  require_same_names(stored.list<std::string>("constraint_names"), own_names(problem, problem.constraint_names),
                     "constraint", source);
  if (purpose == Purpose::start) {
    both.earlier = confirmed_result(stored, problem);
    if (stored.get<double>("iterations") == 0 && !both.earlier.solved())
      both.multipliers = {};  // They are only guesses.
  }
  return both;
}

}  // namespace eipa::apps
