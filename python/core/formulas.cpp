#include "formulas.hpp"

#include <algorithm>
#include <string>

#include "model/interpreter.hpp"

namespace eipa::python {
namespace {

using modelling::Access;
using Operand = const Expression&;
using Unary = Expression (*)(Operand);
using Binary = Expression (*)(Operand, Operand);

Expression truth(const Condition& condition) { return Access::truth(condition); }

// clang-format off
constexpr std::pair<std::string_view, Unary> unary_functions[] = {
    {"negative", [](Operand a) { return -a; }},
    {"absolute", abs}, {"sqrt", sqrt}, {"cbrt", cbrt},
    {"exp", exp}, {"exp2", exp2}, {"expm1", expm1}, {"log", log}, {"log2", log2}, {"log10", log10}, {"log1p", log1p},
    {"sin", sin}, {"cos", cos}, {"tan", tan}, {"arcsin", asin}, {"arccos", acos}, {"arctan", atan},
    {"sinh", sinh}, {"cosh", cosh}, {"tanh", tanh}, {"arcsinh", asinh}, {"arccosh", acosh}, {"arctanh", atanh},
    {"erf", erf}, {"erfc", erfc}, {"gamma", tgamma}, {"gammaln", lgamma},
    {"floor", floor}, {"ceil", ceil}, {"trunc", trunc}};

constexpr std::pair<std::string_view, Binary> binary_functions[] = {
    {"add", [](Operand a, Operand b) { return a + b; }},
    {"subtract", [](Operand a, Operand b) { return a - b; }},
    {"multiply", [](Operand a, Operand b) { return a * b; }},
    {"divide", [](Operand a, Operand b) { return a / b; }},
    {"power", pow}, {"arctan2", atan2}, {"hypot", hypot},
    {"minimum", min}, {"maximum", max}, {"copysign", copysign}, {"fmod", fmod},
    {"equal", [](Operand a, Operand b) { return truth(a == b); }},
    {"not_equal", [](Operand a, Operand b) { return truth(a != b); }},
    {"less", [](Operand a, Operand b) { return truth(a < b); }},
    {"less_equal", [](Operand a, Operand b) { return truth(a <= b); }},
    {"greater", [](Operand a, Operand b) { return truth(a > b); }},
    {"greater_equal", [](Operand a, Operand b) { return truth(a >= b); }}};
// clang-format on

auto find(const auto& functions, std::string_view name) {
  for (const auto& [known, function] : functions) {
    if (known == name) return function;
  }
  throw nb::type_error(("an eipa expression has no " + std::string(name)).c_str());
}

std::size_t common_size(std::initializer_list<In> operands) {
  const auto* const long_one = std::ranges::find_if(operands, [](In operand) { return operand.size() != 1; });
  return long_one == operands.end() ? 1 : long_one->size();
}

}  // namespace

Id Formulas::new_slot(Id node) {
  if (free_slots_.empty()) {
    if (nodes_.size() == no_id) throw ModelError("the model's arrays have too many entries");
    nodes_.push_back(node);
    return static_cast<Id>(nodes_.size() - 1);
  }
  const Id slot = free_slots_.back();
  free_slots_.pop_back();
  nodes_[slot] = node;
  return slot;
}

std::size_t Formulas::load(const HeldArrays& held) const {
  return tape_.size() + nodes_.size() - free_slots_.size() + held.count();
}

bool Formulas::is_collection_due(const HeldArrays& held) const { return load(held) > load_limit_; }

void Formulas::collect(HeldArrays& held) {
  const std::size_t before = load(held);
  Array<std::uint8_t> is_held(nodes_.size());
  std::size_t entries = 0;
  held.visit([&](In array) {
    entries += array.size();
    for (const double each : array) {
      if (const Id slot = slot_of(each); slot != no_id) is_held[slot] = 1;
    }
  });
  while (!nodes_.empty() && is_held[nodes_.size() - 1] == 0) nodes_.pop_back();
  free_slots_.clear();
  for (auto slot = static_cast<Id>(nodes_.size()); slot-- > 0;) {
    if (is_held[slot] != 0) continue;
    nodes_[slot] = no_id;
    free_slots_.push_back(slot);
  }
  tape_.collect(nodes_);
  load_limit_ = modelling::Tape::next_collection(before, load(held)) + (entries + free_slots_.size()) / 4;
}

Doubles Formulas::tabulate(std::size_t size, const auto& formula) {
  Doubles entries;
  entries.reserve(size);
  for (std::size_t k = 0; k < size; ++k) entries.push_back(entry(formula(k)));
  return entries;
}

std::vector<Expression> Formulas::expressions(In entries) const {
  std::vector<Expression> all;
  for (const double each : entries) all.push_back(expression(each));
  return all;
}

Doubles Formulas::unary(std::string_view name, In a) {
  const Unary function = find(unary_functions, name);
  return tabulate(a.size(), [&](std::size_t k) { return function(expression(a[k])); });
}

Doubles Formulas::binary(std::string_view name, In a, In b) {
  const Binary function = find(binary_functions, name);
  const std::size_t size = common_size({a, b});
  const Stretched left(a, size), right(b, size);
  return tabulate(size, [&](std::size_t k) { return function(expression(left[k]), expression(right[k])); });
}

Doubles Formulas::where(In condition, In a, In b) {
  const std::size_t size = common_size({condition, a, b});
  const Stretched tested(condition, size), if_true(a, size), if_false(b, size);
  return tabulate(size, [&](std::size_t k) {
    return if_else(Access::condition(expression(tested[k])), expression(if_true[k]), expression(if_false[k]));
  });
}

Doubles Formulas::fold(std::string_view name, In rows, std::size_t length, bool keeps_all) {
  const Binary function = find(binary_functions, name);
  Doubles entries;
  for (std::size_t first = 0; length > 0 && first + length <= rows.size(); first += length) {
    Expression total = expression(rows[first]);
    for (std::size_t k = 1; k < length; ++k) {
      if (keeps_all) entries.push_back(entry(total));
      total = function(total, expression(rows[first + k]));
    }
    entries.push_back(entry(total));
  }
  return entries;
}

Doubles Formulas::multiply(In a, In b, std::size_t count, std::size_t rows, std::size_t inner, std::size_t columns) {
  require_size(a.size(), count * rows * inner);
  require_size(b.size(), count * inner * columns);
  return tabulate(count * rows * columns, [&](std::size_t place) {
    const std::size_t row = place / columns;
    const std::size_t top = row / rows * inner * columns + place % columns;
    Expression total = 0;
    for (std::size_t k = 0; k < inner; ++k) {
      const double left = a[row * inner + k];
      const double right = b[top + k * columns];
      if (left != 0 && right != 0) total += expression(left) * expression(right);
    }
    return total;
  });
}

Doubles Formulas::multiply_sparse(std::span<const Index> starts, std::span<const Index> indices, In values, In b,
                                  std::size_t columns) {
  require_size(values.size(), indices.size());
  const auto is_inside = [&](Index row) {
    return row >= 0 && (static_cast<std::size_t>(row) + 1) * columns <= b.size();
  };
  if (starts.empty() || starts.front() < 0 || starts.back() > std::ssize(indices) || !std::ranges::is_sorted(starts) ||
      !std::ranges::all_of(indices.first(starts.back()), is_inside)) {
    throw std::invalid_argument("the sparse matrix has indices that are out of range");
  }
  return tabulate((starts.size() - 1) * columns, [&](std::size_t place) {
    Expression total = 0;
    for (Index k = starts[place / columns]; k < starts[place / columns + 1]; ++k)
      total += expression(b[indices[k] * columns + place % columns]) * values[k];
    return total;
  });
}

Doubles Formulas::values(In entries, In x, In parameters) const {
  std::vector<Id> roots;
  for (const double each : entries) {
    if (const Id slot = slot_of(each); slot != no_id) roots.push_back(nodes_[slot]);
  }
  const Doubles computed = modelling::values_at(tape_, roots, x, parameters);
  auto next = computed.begin();
  Doubles all(entries.begin(), entries.end());
  for (double& each : all) {
    if (slot_of(each) != no_id) each = *next++;
  }
  return all;
}

}  // namespace eipa::python
