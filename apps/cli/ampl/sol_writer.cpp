#include "cli/ampl/sol_writer.hpp"

#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <sstream>
#include <string_view>

#include "io/nl/suffixes.hpp"

// The format is that of D. M. Gay's "Hooking Your Solver to AMPL".

namespace eipa::apps {
namespace {

using Integers = std::vector<std::int32_t>;

constexpr std::int32_t real_of_variables = 4;  // A suffix's kind.

/// In AMPL's signs.
struct SolParts {
  Integers counts;  ///< AMPL's options and the sizes, or nothing if it gave no options.
  std::vector<double> tolerance;
  std::vector<double> duals;
  std::vector<std::pair<std::string_view, std::vector<double>>> suffixes;
};

std::int32_t length_of(const auto& items) { return static_cast<std::int32_t>(items.size()); }

std::vector<double> negated(std::vector<double> values) {
  for (double& value : values) value = 0.0 - value;
  return values;
}

SolParts parts_of(const nl::Header& header, const NlSolution& solution) {
  const auto& [y, zl, zu] = solution.multipliers;
  SolParts parts{.counts = header.options, .tolerance = {}, .duals = negated(y), .suffixes = {}};
  if (!zl.empty()) parts.suffixes = {{nl::suffix::upper_out, negated(zu)}, {nl::suffix::lower_out, zl}};
  if (header.options.empty()) return parts;
  if (header.options.size() > 1 && header.options[1] == 3) parts.tolerance = {header.bound_tolerance};
  parts.counts.insert(parts.counts.begin(), length_of(header.options) + 2 * length_of(parts.tolerance));
  parts.counts.insert(parts.counts.end(), {static_cast<std::int32_t>(header.constraints), length_of(y),
                                           static_cast<std::int32_t>(header.variables), length_of(solution.x)});
  return parts;
}

/// A suffix's kind, its number of entries, its name's length with the final zero, and that of its table.
Integers suffix_head(std::string_view name, In values) {
  const auto zeros = static_cast<std::int32_t>(std::ranges::count(values, 0.0));
  return {real_of_variables, length_of(values) - zeros, length_of(name) + 1, 0};
}

std::string spelled(double value) {
  if (std::isfinite(value)) return fmt::to_string(value);
  return std::isnan(value) ? "NaN" : value > 0 ? "Infinity" : "-Infinity";
}

std::string as_text(const nl::Header& header, const NlSolution& solution, const SolParts& parts) {
  std::string text;
  std::istringstream message(solution.message);
  for (std::string line; std::getline(message, line);) text += line.empty() ? " \n" : line + '\n';
  text += parts.counts.empty() ? "\n" : fmt::format("\nOptions\n{}\n", fmt::join(parts.counts, "\n"));
  for (const In values : {In(parts.tolerance), In(parts.duals), In(solution.x)}) {
    for (const double value : values) text += spelled(value) + '\n';
  }
  if (!header.wants_suffixes) return text;
  text += fmt::format("objno 0 {}\n", solution.result_number);
  for (const auto& [name, values] : parts.suffixes) {
    text += fmt::format("suffix {} 0\n{}\n", fmt::join(suffix_head(name, values), " "), name);
    for (std::size_t k = 0; k < values.size(); ++k) {
      if (values[k] != 0) text += fmt::format("{} {}\n", k, spelled(values[k]));
    }
  }
  return text;
}

template <class Number>
std::string bytes_of(const std::vector<Number>& numbers) {
  const auto* const first = reinterpret_cast<const char*>(numbers.data());
  return {first, first + numbers.size() * sizeof(Number)};
}

/// It stands between two copies of its length, which leaves out `uncounted`.
std::string record(const std::string& contents, const std::string& uncounted = {}) {
  const std::string length = bytes_of(Integers{length_of(contents)});
  return length + contents + uncounted + length;
}

std::string as_binary(const nl::Header& header, const NlSolution& solution, const SolParts& parts) {
  std::string bytes = record("binary") + record(solution.message) + record("");
  if (!parts.counts.empty()) bytes += record("Options" + bytes_of(parts.counts), bytes_of(parts.tolerance));
  bytes += record(bytes_of(parts.duals)) + record(bytes_of(solution.x));
  if (!header.wants_suffixes) return bytes;
  bytes += record(bytes_of(Integers{0, solution.result_number}));
  for (const auto& [name, values] : parts.suffixes) {
    std::string contents = "\nSuffix\n" + bytes_of(suffix_head(name, values)) + std::string(name) + '\0';
    for (std::int32_t k = 0; k < length_of(values); ++k) {
      if (values[k] != 0) contents += bytes_of(Integers{k}) + bytes_of(std::vector{values[k]});
    }
    bytes += record(contents);
  }
  return bytes;
}

}  // namespace

std::string sol_bytes(const nl::Header& header, const NlSolution& solution) {
  return (header.is_binary ? as_binary : as_text)(header, solution, parts_of(header, solution));
}

}  // namespace eipa::apps
