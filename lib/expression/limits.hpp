#pragma once

#include <fmt/format.h>

#include <stdexcept>
#include <string_view>

#include "base/id.hpp"

/// What the evaluator refuses to exceed. docs/sif.md lists these.
namespace eipa::limits {

inline constexpr std::int64_t hessian_entries = 250'000'000 / divisor;
inline constexpr std::int64_t hessian_products = 20'000'000'000 / divisor;
inline constexpr std::int64_t work_values = 2'000'000'000 / divisor;
inline constexpr std::int64_t type_operations = 1'000'000;

}  // namespace eipa::limits

namespace eipa::expression {

/// A fault in an expression, or a limit that it exceeds. The caller knows where the expression comes from.
class ExpressionError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

inline void check_limit(double amount, std::int64_t limit, std::string_view what) {
  if (amount > static_cast<double>(limit))
    throw ExpressionError(fmt::format("this exceeds the limit of {} {}", limit, what));
}

}  // namespace eipa::expression
