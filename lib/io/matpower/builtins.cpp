#include "io/matpower/builtins.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <numbers>

namespace eipa::matpower {
namespace {

double logical_or(double a, double b) { return truth_of(a) || truth_of(b); }
double logical_and(double a, double b) { return truth_of(a) && truth_of(b); }
double differs(double a, double b) { return a != b; }
double product(double a, double b) { return a * b; }
double quotient(double a, double b) { return a / b; }

/// MATLAB would go on with a complex number.
double power(double base, double exponent) {
  if (base < 0 && exponent != std::floor(exponent)) throw CodeError(fmt::format("({})^{} is not real", base, exponent));
  return std::pow(base, exponent);
}

struct Operator {
  std::string_view name;
  Precedence precedence;
  double (*on_cells)(double, double);
};

constexpr auto operators = std::to_array<Operator>({
    {"||", Precedence::either, logical_or},
    {"&&", Precedence::both, logical_and},
    {"|", Precedence::cellwise_or, logical_or},
    {"&", Precedence::cellwise_and, logical_and},
    {"==", Precedence::comparison, [](double a, double b) -> double { return a == b; }},
    {"~=", Precedence::comparison, differs},
    {"!=", Precedence::comparison, differs},
    {"<", Precedence::comparison, [](double a, double b) -> double { return a < b; }},
    {"<=", Precedence::comparison, [](double a, double b) -> double { return a <= b; }},
    {">", Precedence::comparison, [](double a, double b) -> double { return a > b; }},
    {">=", Precedence::comparison, [](double a, double b) -> double { return a >= b; }},
    {":", Precedence::range, nullptr},
    {"+", Precedence::sum, [](double a, double b) { return a + b; }},
    {"-", Precedence::sum, [](double a, double b) { return a - b; }},
    {"*", Precedence::product, product},
    {".*", Precedence::product, product},
    {"/", Precedence::product, quotient},
    {"./", Precedence::product, quotient},
    {"^", Precedence::power, power},
    {".^", Precedence::power, power},
});

struct Function {
  std::string_view name;
  double (*on_cell)(double);
  bool is_test = false;
};

constexpr auto functions = std::to_array<Function>({
    {"abs", [](double x) { return std::abs(x); }},
    {"sqrt", [](double x) { return std::sqrt(x); }},
    {"exp", [](double x) { return std::exp(x); }},
    {"log", [](double x) { return std::log(x); }},
    {"sin", [](double x) { return std::sin(x); }},
    {"cos", [](double x) { return std::cos(x); }},
    {"tan", [](double x) { return std::tan(x); }},
    {"asin", [](double x) { return std::asin(x); }},
    {"acos", [](double x) { return std::acos(x); }},
    {"atan", [](double x) { return std::atan(x); }},
    {"isinf", [](double x) -> double { return std::isinf(x); }, true},
    {"isnan", [](double x) -> double { return std::isnan(x); }, true},
});

struct Constant {
  std::string_view name;
  double value;
  bool is_logical = false;
};

constexpr double infinity = std::numeric_limits<double>::infinity();
constexpr double not_a_number = std::numeric_limits<double>::quiet_NaN();

constexpr auto constants = std::to_array<Constant>({
    {"pi", std::numbers::pi},
    {"Inf", infinity},
    {"inf", infinity},
    {"INF", infinity},  // Not MATLAB's, but programs that export cases print these.
    {"Infinity", infinity},
    {"infinity", infinity},
    {"NaN", not_a_number},
    {"nan", not_a_number},
    {"true", 1, true},
    {"false", 0, true},
});

/// Null if the table has no such entry.
template <typename Entry, std::size_t size>
const Entry* entry_in(const std::array<Entry, size>& table, std::string_view name) {
  const auto found = std::ranges::find(table, name, &Entry::name);
  return found == table.end() ? nullptr : &*found;
}

/// Without their dot, *, / and ^ act cell by cell only beside a scalar.
bool is_linear_algebra(std::string_view mark, const Matrix& left, const Matrix& right) {
  if (mark == "*") return !left.is_scalar() && !right.is_scalar();
  if (mark == "/") return !right.is_scalar();
  return mark == "^" && !(left.is_scalar() && right.is_scalar());
}

}  // namespace

bool truth_of(double value) {
  if (std::isnan(value)) throw CodeError("NaN is neither true nor false");
  return value != 0;
}

std::optional<Precedence> precedence_of(std::string_view mark) {
  const Operator* const found = entry_in(operators, mark);
  return found == nullptr ? std::nullopt : std::optional(found->precedence);
}

Matrix apply_operator(std::string_view mark, const Matrix& left, const Matrix& right, Budget& budget) {
  if (mark == ":") return range(left, right, budget);
  if (is_linear_algebra(mark, left, right)) {
    throw CodeError(fmt::format("{0} of matrices is not supported; .{0} acts cell by cell", mark));
  }
  const Operator& found = *entry_in(operators, mark);
  Matrix result = cell_by_cell(left, right, found.on_cells, budget);
  result.is_logical = found.precedence <= Precedence::comparison;
  return result;
}

bool is_function(std::string_view name) { return name == "find" || entry_in(functions, name) != nullptr; }

Matrix apply_function(std::string_view name, const Matrix& argument, Budget& budget) {
  if (name == "find") return nonzero_positions(argument, budget);
  const Function& function = *entry_in(functions, name);
  budget.spend(argument.cells().size());
  Matrix result = argument;
  result.is_logical = function.is_test;
  for (double& cell : result.cells()) {
    const double value = function.on_cell(cell);
    if (std::isnan(value) && !std::isnan(cell)) throw CodeError(fmt::format("{}({}) is not real", name, cell));
    cell = value;
  }
  return result;
}

std::optional<Matrix> constant_named(std::string_view name, Budget& budget) {
  const Constant* const constant = entry_in(constants, name);
  if (constant == nullptr) return std::nullopt;
  Matrix result(constant->value, budget);
  result.is_logical = constant->is_logical;
  return result;
}

}  // namespace eipa::matpower
