#pragma once

#include <concepts>
#include <cstdint>
#include <functional>
#include <initializer_list>
#include <iterator>
#include <memory>
#include <stdexcept>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

#include "eipa/export.hpp"
#include "eipa/problem.hpp"
#include "eipa/result.hpp"

/// The mathematics that a Model is written in. <eipa/model.hpp> includes this.
namespace eipa {

namespace modelling {
class Tape;
struct Pin;
struct Access;
class Broadcast;

template <class Range, class Entry>
concept RangeOf = requires(Range& range) {
  { *std::begin(range) } -> std::convertible_to<Entry>;
  std::end(range);
};

template <class Entry>
std::vector<Entry> listed(RangeOf<Entry> auto&& range) {
  std::vector<Entry> entries;
  for (const auto& entry : range) entries.emplace_back(entry);
  return entries;
}
}  // namespace modelling

/// A mistake in a model. The message names the variable, parameter or constraint, and the model stays as it was.
class EIPA_EXPORT ModelError : public std::invalid_argument {
 public:
  using std::invalid_argument::invalid_argument;
};

/// A number, a variable, a parameter, or a formula of those. All have this one type, so that a function template
/// takes any mixture. A copy refers to the same formula, which is computed once wherever it is used.
class EIPA_EXPORT Expression {
 public:
  Expression(double constant = 0) : constant_(constant) {}  // NOLINT(google-explicit-constructor)

  // `x[0] = 1` would change only a temporary, and does not compile.
  Expression(const Expression&) = default;
  Expression(Expression&&) noexcept = default;
  Expression& operator=(const Expression&) & = default;
  Expression& operator=(Expression&&) & noexcept = default;
  ~Expression() = default;
  Expression& operator+=(const Expression& other) &;
  Expression& operator-=(const Expression& other) &;
  Expression& operator*=(const Expression& other) &;
  Expression& operator/=(const Expression& other) &;

  /// At the result's point, and with the parameters of its solve. The result must be of this model.
  [[nodiscard]] double value(const Result& result) const;
  /// Of a variable's bounds.
  [[nodiscard]] double lower_multiplier(const Result& result) const;
  [[nodiscard]] double upper_multiplier(const Result& result) const;
  /// A variable's place in x, or a parameter's among the model's parameters.
  [[nodiscard]] Index index() const;

 private:
  friend modelling::Access;
  std::shared_ptr<modelling::Pin> pin_;  // Null for a number.
  std::uint32_t offset_ = 0;
  double constant_ = 0;
};

/// The formula, with the model's names. A very long one ends in "...".
[[nodiscard]] EIPA_EXPORT std::string to_string(const Expression& expression);

template <class Traits, std::same_as<Expression> Formula>
std::basic_ostream<char, Traits>& operator<<(std::basic_ostream<char, Traits>& stream, const Formula& expression) {
  return stream << to_string(expression);
}

/// The value of each in a range.
template <modelling::RangeOf<Expression> Range = std::initializer_list<Expression>>
[[nodiscard]] std::vector<double> values(Range&& expressions, const Result& result) {
  std::vector<double> found;
  for (const auto& each : expressions) found.push_back(Expression(each).value(result));
  return found;
}

// clang-format off
[[nodiscard]] inline Expression operator+(Expression a) { return a; }
[[nodiscard]] inline Expression operator-(Expression a) { a *= -1; return a; }
[[nodiscard]] inline Expression operator+(Expression a, const Expression& b) { a += b; return a; }
[[nodiscard]] inline Expression operator-(Expression a, const Expression& b) { a -= b; return a; }
[[nodiscard]] inline Expression operator*(Expression a, const Expression& b) { a *= b; return a; }
[[nodiscard]] inline Expression operator/(Expression a, const Expression& b) { a /= b; return a; }
// clang-format on

// As in <cmath>, but `fmin` and `fmax` pass a NaN on. Call them without `std::`.
[[nodiscard]] EIPA_EXPORT Expression sqrt(const Expression& a);
[[nodiscard]] EIPA_EXPORT Expression cbrt(const Expression& a);
[[nodiscard]] EIPA_EXPORT Expression pow(const Expression& base, const Expression& exponent);
[[nodiscard]] EIPA_EXPORT Expression hypot(const Expression& a, const Expression& b);
[[nodiscard]] EIPA_EXPORT Expression hypot(const Expression& a, const Expression& b, const Expression& c);
[[nodiscard]] EIPA_EXPORT Expression exp(const Expression& a);
[[nodiscard]] EIPA_EXPORT Expression exp2(const Expression& a);
[[nodiscard]] EIPA_EXPORT Expression expm1(const Expression& a);
[[nodiscard]] EIPA_EXPORT Expression log(const Expression& a);
[[nodiscard]] EIPA_EXPORT Expression log2(const Expression& a);
[[nodiscard]] EIPA_EXPORT Expression log10(const Expression& a);
[[nodiscard]] EIPA_EXPORT Expression log1p(const Expression& a);
[[nodiscard]] EIPA_EXPORT Expression sin(const Expression& a);
[[nodiscard]] EIPA_EXPORT Expression cos(const Expression& a);
[[nodiscard]] EIPA_EXPORT Expression tan(const Expression& a);
[[nodiscard]] EIPA_EXPORT Expression asin(const Expression& a);
[[nodiscard]] EIPA_EXPORT Expression acos(const Expression& a);
[[nodiscard]] EIPA_EXPORT Expression atan(const Expression& a);
[[nodiscard]] EIPA_EXPORT Expression atan2(const Expression& y, const Expression& x);
[[nodiscard]] EIPA_EXPORT Expression sinh(const Expression& a);
[[nodiscard]] EIPA_EXPORT Expression cosh(const Expression& a);
[[nodiscard]] EIPA_EXPORT Expression tanh(const Expression& a);
[[nodiscard]] EIPA_EXPORT Expression asinh(const Expression& a);
[[nodiscard]] EIPA_EXPORT Expression acosh(const Expression& a);
[[nodiscard]] EIPA_EXPORT Expression atanh(const Expression& a);
[[nodiscard]] EIPA_EXPORT Expression erf(const Expression& a);
[[nodiscard]] EIPA_EXPORT Expression erfc(const Expression& a);
[[nodiscard]] EIPA_EXPORT Expression tgamma(const Expression& a);
[[nodiscard]] EIPA_EXPORT Expression lgamma(const Expression& a);
[[nodiscard]] EIPA_EXPORT Expression fma(const Expression& a, const Expression& b, const Expression& c);
[[nodiscard]] EIPA_EXPORT Expression lerp(const Expression& a, const Expression& b, const Expression& t);
// These have kinks or jumps. The solver expects none at the solution.
[[nodiscard]] EIPA_EXPORT Expression abs(const Expression& a);
[[nodiscard]] EIPA_EXPORT Expression fabs(const Expression& a);
[[nodiscard]] EIPA_EXPORT Expression min(const Expression& a, const Expression& b);
[[nodiscard]] EIPA_EXPORT Expression max(const Expression& a, const Expression& b);
[[nodiscard]] EIPA_EXPORT Expression clamp(const Expression& a, const Expression& low, const Expression& high);
[[nodiscard]] EIPA_EXPORT Expression fmin(const Expression& a, const Expression& b);
[[nodiscard]] EIPA_EXPORT Expression fmax(const Expression& a, const Expression& b);
[[nodiscard]] EIPA_EXPORT Expression fdim(const Expression& a, const Expression& b);
[[nodiscard]] EIPA_EXPORT Expression copysign(const Expression& size, const Expression& sign);
[[nodiscard]] EIPA_EXPORT Expression fmod(const Expression& a, const Expression& b);
[[nodiscard]] EIPA_EXPORT Expression floor(const Expression& a);
[[nodiscard]] EIPA_EXPORT Expression ceil(const Expression& a);
[[nodiscard]] EIPA_EXPORT Expression trunc(const Expression& a);
[[nodiscard]] EIPA_EXPORT Expression round(const Expression& a);

/// The sum of a range of expressions or of numbers.
template <modelling::RangeOf<Expression> Range = std::initializer_list<Expression>>
[[nodiscard]] auto sum(Range&& terms) {
  std::remove_cvref_t<decltype(*std::begin(terms) * 1.0)> total = 0;
  for (const auto& term : terms) total += term;
  return total;
}

/// The dot product of two such ranges. Throws ModelError if their lengths differ.
template <modelling::RangeOf<Expression> First = std::initializer_list<Expression>,
          modelling::RangeOf<Expression> Second = std::initializer_list<Expression>>
[[nodiscard]] auto dot(First&& first, Second&& second) {
  if (std::ssize(first) != std::ssize(second)) {
    throw ModelError("dot has ranges of " + std::to_string(std::ssize(first)) + " and " +
                     std::to_string(std::ssize(second)) + " entries");
  }
  std::remove_cvref_t<decltype(*std::begin(first) * *std::begin(second) * 1.0)> total = 0;
  auto other = std::begin(second);
  for (const auto& entry : first) total += entry * *other++;
  return total;
}

/// bounds.lower <= body <= bounds.upper. Where one side of `==`, `<=` or `>=` is a number, the body is the other side.
/// Otherwise it is the left side less the right.
struct Relation {
  Relation(Expression given_body, Bounds given_bounds) : body(std::move(given_body)), bounds(given_bounds) {}

  Expression body;
  Bounds bounds;

 private:
  friend modelling::Access;
  // The sides of `<=` or `>=` as they were written, in case a chain goes on.
  Expression left_, right_;
  int direction_ = 0;
};

/// A range whose ends are not both numbers, as in `least <= x <= most` with parameters.
struct Between {
  Expression lower, body, upper;
};

/// `1 <= x`, which may go on to the range `1 <= x <= 2`.
struct RisingRelation : Relation {
  [[nodiscard]] Relation operator<=(double upper) const { return {body, {bounds.lower, upper}}; }
  [[nodiscard]] Between operator<=(const Expression& upper) const { return {bounds.lower, body, upper}; }
  void operator>=(const Expression& turn) const = delete;
};

/// The same for `2 >= x >= 1`.
struct FallingRelation : Relation {
  [[nodiscard]] Relation operator>=(double lower) const { return {body, {lower, bounds.upper}}; }
  [[nodiscard]] Between operator>=(const Expression& lower) const { return {lower, body, bounds.upper}; }
  void operator<=(const Expression& turn) const = delete;
};

/// These throw ModelError unless the chain has two comparisons, and both point the same way.
[[nodiscard]] EIPA_EXPORT Between operator<=(const Relation& first, const Expression& upper);
[[nodiscard]] EIPA_EXPORT Between operator>=(const Relation& first, const Expression& lower);

[[nodiscard]] EIPA_EXPORT Relation operator==(const Expression& a, const Expression& b);
[[nodiscard]] EIPA_EXPORT Relation operator<=(const Expression& a, const Expression& b);
[[nodiscard]] EIPA_EXPORT Relation operator>=(const Expression& a, const Expression& b);
[[nodiscard]] inline RisingRelation operator<=(double lower, const Expression& a) { return {{a, {lower, inf}}}; }
[[nodiscard]] inline FallingRelation operator>=(double upper, const Expression& a) { return {{a, {-inf, upper}}}; }

/// What `if_else` tests. It is no `bool`, since its truth changes with x.
class EIPA_EXPORT Condition {
 public:
  // NOLINTBEGIN(google-explicit-constructor)
  Condition(const Relation& relation);
  Condition(std::same_as<bool> auto truth) : truth_(truth ? 1 : 0) {}
  // NOLINTEND(google-explicit-constructor)

 private:
  friend modelling::Access;
  Condition() = default;
  Expression truth_;  // 0 or 1.
};

[[nodiscard]] EIPA_EXPORT Condition operator<(const Expression& a, const Expression& b);
[[nodiscard]] EIPA_EXPORT Condition operator>(const Expression& a, const Expression& b);
[[nodiscard]] EIPA_EXPORT Condition operator!=(const Expression& a, const Expression& b);
[[nodiscard]] EIPA_EXPORT Condition operator!(const Condition& a);
[[nodiscard]] EIPA_EXPORT Condition operator&&(const Condition& a, const Condition& b);
[[nodiscard]] EIPA_EXPORT Condition operator||(const Condition& a, const Condition& b);

/// condition ? a : b. Both are computed, but the other one may be NaN, and so may its derivatives.
[[nodiscard]] EIPA_EXPORT Expression if_else(const Condition& condition, const Expression& a, const Expression& b);
/// The same with a plain condition, so that one template serves numbers too.
[[nodiscard]] inline double if_else(bool condition, double a, double b) { return condition ? a : b; }

/// A function that you compute yourself. It must depend on nothing but its arguments. Like a Problem's callbacks, these
/// give NaN where they have no value, and may throw. `value` and `gradient` are required.
struct FunctionDefinition {
  Index arguments = 1;
  std::function<double(In arguments)> value{};
  std::function<void(In arguments, Out gradient)> gradient{};
  /// Row by row, of a square matrix whose lower triangle is read. Without it, the gradient is differenced.
  std::function<void(In arguments, Out hessian)> hessian{};
  std::string name{};
};

/// Makes such a function a part of expressions, in any number of models.
class EIPA_EXPORT Function {
 public:
  explicit Function(FunctionDefinition definition);

  [[nodiscard]] Expression operator()(const std::vector<Expression>& arguments) const;
  [[nodiscard]] Expression operator()(const modelling::RangeOf<Expression> auto& arguments) const {
    return (*this)(modelling::listed<Expression>(arguments));
  }
  template <std::convertible_to<Expression>... Arguments>
  [[nodiscard]] Expression operator()(const Arguments&... arguments) const {
    return (*this)(std::vector<Expression>{Expression(arguments)...});
  }

 private:
  std::shared_ptr<const FunctionDefinition> definition_;
};

}  // namespace eipa
