#include "ipopt/c/callbacks.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "ipopt/driver.hpp"

namespace eipa::ipopt {
namespace {

/// The C callbacks fail by returning false, and ours by giving NaN.
void spoil_unless(bool has_succeeded, Out values) {
  if (!has_succeeded) std::ranges::fill(values, std::nan(""));
}

struct Shape {
  ipindex rows;
  ipindex columns;
  ipindex entries;
  ipindex first_index;
};

struct Callback {
  std::string_view name;
  ApplicationReturnStatus refusal;  ///< What Ipopt returns if it gets no pattern.
};
constexpr Callback jacobian_callback{"eval_jac_g", Unrecoverable_Exception};
constexpr Callback hessian_callback{"eval_h", Invalid_Option};

template <typename Fill>
std::vector<Entry> read_pattern(Callback callback, const Shape& shape, const Fill& fill) {
  if (shape.entries == 0) return {};
  // -1 is out of range in either index style, so an entry that the callback skips is noticed.
  std::vector<ipindex> rows(shape.entries, -1);
  std::vector<ipindex> columns(shape.entries, -1);
  if (!fill(rows.data(), columns.data())) {
    throw PatternError(fmt::format("{} returned false when asked for its pattern", callback.name), callback.refusal);
  }
  std::vector<Entry> pattern(shape.entries);
  for (ipindex k = 0; k < shape.entries; ++k) {
    const Entry entry{Index{rows[k]} - shape.first_index, Index{columns[k]} - shape.first_index};
    if (entry.row < 0 || entry.row >= shape.rows || entry.column < 0 || entry.column >= shape.columns) {
      throw PatternError(
          fmt::format("entry {} of {}'s pattern is ({}, {}), outside the {} x {} matrix; indices start at {}",
                      k + shape.first_index, callback.name, rows[k], columns[k], shape.rows, shape.columns,
                      shape.first_index),
          callback.refusal);
    }
    pattern[k] = entry;
  }
  return pattern;
}

}  // namespace

bool Callbacks::Argument::update(In values) {
  copy_.assign(values.begin(), values.end());
  return last_.move_to(values);
}

Callbacks::Callbacks(const Definition& definition, UserDataPtr user_data)
    : definition_(definition),
      user_data_(user_data),
      n_(static_cast<ipindex>(definition.variable_bounds.size())),
      m_(static_cast<ipindex>(definition.constraint_bounds.size())) {}

Problem Callbacks::make_problem(const double* start, bool wants_hessian) {
  Problem problem{.start = {start, start + n_},
                  .variable_bounds = definition_.variable_bounds,
                  .constraint_bounds = definition_.constraint_bounds};
  problem.objective = [this](In x) {
    const bool is_new = x_.update(x);
    double value = 0;
    return definition_.objective(n_, x_.data(), is_new, &value, user_data_) ? value : std::nan("");
  };
  problem.gradient = [this](In x, Out gradient) {
    const bool is_new = x_.update(x);
    spoil_unless(definition_.gradient(n_, x_.data(), is_new, gradient.data(), user_data_), gradient);
  };
  if (m_ > 0) {
    problem.constraints = [this](In x, Out values) {
      const bool is_new = x_.update(x);
      spoil_unless(definition_.constraints(n_, x_.data(), is_new, m_, values.data(), user_data_), values);
    };
    problem.jacobian = make_jacobian();
  }
  if (definition_.hessian != nullptr && wants_hessian) problem.hessian = make_hessian();
  return problem;
}

Jacobian Callbacks::make_jacobian() {
  const ipindex entries = definition_.jacobian_entries;
  Jacobian jacobian;
  jacobian.pattern =
      read_pattern(jacobian_callback, {m_, n_, entries, definition_.first_index}, [&](ipindex* rows, ipindex* columns) {
        return definition_.jacobian(n_, nullptr, false, m_, entries, rows, columns, nullptr, user_data_);
      });
  jacobian.values = [this, entries](In x, Out values) {
    if (entries == 0) return;  // A null `values` would ask for the pattern.
    const bool is_new = x_.update(x);
    spoil_unless(definition_.jacobian(n_, x_.data(), is_new, m_, entries, nullptr, nullptr, values.data(), user_data_),
                 values);
  };
  return jacobian;
}

Hessian Callbacks::make_hessian() {
  const ipindex entries = definition_.hessian_entries;
  Hessian hessian;
  hessian.pattern =
      read_pattern(hessian_callback, {n_, n_, entries, definition_.first_index}, [&](ipindex* rows, ipindex* columns) {
        return definition_.hessian(n_, nullptr, false, 0, m_, nullptr, false, entries, rows, columns, nullptr,
                                   user_data_);
      });
  // Ipopt sums a pair that is given in both triangles, where `Problem` would refuse it.
  for (Entry& entry : hessian.pattern) {
    if (entry.row < entry.column) std::swap(entry.row, entry.column);
  }
  hessian.values = [this, entries](In x, double weight, In y, Out values) {
    if (entries == 0) return;
    const bool is_new_x = x_.update(x);
    const bool is_new_lambda = lambda_.update(y);
    spoil_unless(definition_.hessian(n_, x_.data(), is_new_x, weight, m_, lambda_.data(), is_new_lambda, entries,
                                     nullptr, nullptr, values.data(), user_data_),
                 values);
  };
  return hessian;
}

}  // namespace eipa::ipopt
