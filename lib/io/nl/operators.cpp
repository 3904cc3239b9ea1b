#include "io/nl/operators.hpp"

#include <algorithm>
#include <array>
#include <functional>

namespace eipa::nl {
namespace {

using Operands = std::span<const Operand>;
using Rule = Expression (*)(Operands);

constexpr Index count_of_equal_strings = 61;
constexpr Index choice_of_strings = 65;

Expression truth(const Condition& condition) { return if_else(condition, 1, 0); }
Expression count_if(Operands a, const auto& test) {
  Expression count = 0;
  for (const Operand& each : a) count += truth(test(each));
  return count;
}
Expression count_true(Operands a) {
  return count_if(a, [](const Operand& each) { return each.value != 0; });
}
Expression count_equal_to_first(Operands a) {
  return count_if(a.subspan(1), [&](const Operand& each) {
    return each.is_string == a[0].is_string ? Condition(each.value == a[0].value) : Condition(false);
  });
}
Expression count_equal_pairs(Operands a) {
  Expression count = 0;
  for (; !a.empty(); a = a.subspan(1)) count += count_equal_to_first(a);
  return count;
}
Expression choose(Operands a) { return if_else(a[0].value != 0, a[1].value, a[2].value); }

Expression reduce(Operands a, Expression (*join)(const Expression&, const Expression&)) {
  Expression result = a[0].value;
  for (const Operand& each : a.subspan(1)) result = join(result, each.value);
  return result;
}

Expression total(Operands a) {
  Expression sum = 0;
  for (const Operand& each : a) sum += each.value;
  return sum;
}

/// To so many places after the point.
Expression cut(Expression (*to_whole)(const Expression&), const Expression& x, const Expression& places) {
  const Expression shift = pow(10, trunc(places));
  return to_whole(x * shift) / shift;
}

/// Slopes, with the breakpoints between them, and last the argument. The function is 0 at 0.
Expression piecewise(Operands a) {
  const Expression& x = a.back().value;
  Expression sum = a[0].value * x;
  for (std::size_t k = 1; k + 1 < a.size(); k += 2)
    sum += (a[k + 1].value - a[k - 1].value) * (max(x - a[k].value, 0) - max(-a[k].value, 0));
  return sum;
}

template <Expression (*Map)(const Expression&)>
Expression of_one(Operands a) {
  return Map(a[0].value);
}
template <Expression (*Join)(const Expression&, const Expression&)>
Expression of_all(Operands a) {
  return reduce(a, Join);
}
template <class Arithmetic>
Expression of_two(Operands a) {
  return Arithmetic()(a[0].value, a[1].value);
}
template <class Comparison>
Expression compare(Operands a) {
  return truth(Comparison()(a[0].value, a[1].value));
}

struct Operator {
  int operands = 0;
  Rule rule = nullptr;
};

constexpr auto operators = [] {
  std::array<Operator, 76> all{};
  // clang-format off
  all[0] = {2, of_two<std::plus<>>};
  all[1] = {2, of_two<std::minus<>>};
  all[2] = {2, of_two<std::multiplies<>>};
  all[3] = {2, of_two<std::divides<>>};
  all[4] = {2, of_all<fmod>};
  all[5] = {2, of_all<pow>};
  all[6] = {2, of_all<fdim>};
  all[11] = {listed_operands, of_all<min>};
  all[12] = {listed_operands, of_all<max>};
  all[13] = {1, of_one<floor>};
  all[14] = {1, of_one<ceil>};
  all[15] = {1, of_one<abs>};
  all[16] = {1, [](Operands a) { return -a[0].value; }};
  all[20] = {2, [](Operands a) { return truth(count_true(a) > 0); }};
  all[21] = {2, [](Operands a) { return truth(count_true(a) > 1); }};
  all[22] = all[68] = {2, compare<std::less<>>};           // Also "not at most", of a number and a count.
  all[23] = all[62] = {2, compare<std::less_equal<>>};     // At least.
  all[24] = all[66] = {2, compare<std::equal_to<>>};       // Exactly.
  all[28] = all[63] = {2, compare<std::greater_equal<>>};  // At most.
  all[29] = all[67] = {2, compare<std::greater<>>};        // Not at least.
  all[30] = all[69] = {2, compare<std::not_equal_to<>>};   // Not exactly.
  all[34] = {1, [](Operands a) { return truth(a[0].value == 0); }};
  all[35] = all[choice_of_strings] = all[72] = {3, choose};
  all[37] = {1, of_one<tanh>};
  all[38] = {1, of_one<tan>};
  all[39] = {1, of_one<sqrt>};
  all[40] = {1, of_one<sinh>};
  all[41] = {1, of_one<sin>};
  all[42] = {1, of_one<log10>};
  all[43] = {1, of_one<log>};
  all[44] = {1, of_one<exp>};
  all[45] = {1, of_one<cosh>};
  all[46] = {1, of_one<cos>};
  all[47] = {1, of_one<atanh>};
  all[48] = {2, of_all<atan2>};
  all[49] = {1, of_one<atan>};
  all[50] = {1, of_one<asinh>};
  all[51] = {1, of_one<asin>};
  all[52] = {1, of_one<acosh>};
  all[53] = {1, of_one<acos>};
  all[54] = {listed_operands, total};
  all[55] = {2, [](Operands a) { return trunc(a[0].value / a[1].value); }};
  all[56] = {2, [](Operands a) {  // To so many significant digits.
    const Expression& x = a[0].value;
    return if_else(x == 0, 0, cut(round, x, a[1].value - 1 - floor(log10(abs(x)))));
  }};
  all[57] = {2, [](Operands a) { return cut(round, a[0].value, a[1].value); }};
  all[58] = {2, [](Operands a) { return cut(trunc, a[0].value, a[1].value); }};
  all[59] = {listed_operands, count_true};
  all[60] = all[count_of_equal_strings] = {listed_operands, count_equal_to_first};
  all[piecewise_linear] = {listed_operands, piecewise};
  all[70] = {listed_operands, [](Operands a) { return truth(count_true(a) == static_cast<double>(a.size())); }};
  all[71] = {listed_operands, all[20].rule};
  all[73] = {2, [](Operands a) { return truth(count_true(a) != 1); }};
  all[74] = {listed_operands, [](Operands a) { return truth(count_equal_pairs(a) == 0); }};
  all[75] = {listed_operands, [](Operands a) { return truth(count_equal_pairs(a) > 0); }};
  // clang-format on
  return all;
}();

}  // namespace

std::optional<int> operand_count(Index code) {
  return code < std::ssize(operators) && operators[code].rule != nullptr ? std::optional(operators[code].operands)
                                                                         : std::nullopt;
}

std::optional<Operand> apply_operator(Index code, Operands operands) {
  const bool gives_string = code == choice_of_strings && operands[1].is_string && operands[2].is_string;
  const Operands numbers = gives_string ? operands.first(1) : operands;
  if (code != count_of_equal_strings && std::ranges::any_of(numbers, &Operand::is_string)) return std::nullopt;
  return Operand{operators[code].rule(operands), gives_string};
}

}  // namespace eipa::nl
