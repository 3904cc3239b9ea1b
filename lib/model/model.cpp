// Declaring and changing a model. Each member checks all that it is given before it changes anything.

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "model/access.hpp"
#include "model/checks.hpp"
#include "model/state.hpp"

namespace eipa {
namespace {

using modelling::Access;
using modelling::index_of;
using modelling::Op;
using modelling::Tape;

constexpr double largest_block = 500'000'000;

/// Variables or parameters that are being made.
class Block {
 public:
  Block(Op kind, std::size_t first, const std::vector<Index>& shape, const std::string& name)
      : kind_(kind), first_(first), shape_(shape), name_(name) {
    double entries = 1;
    for (const Index length : shape) entries *= static_cast<double>(length);
    if (std::ranges::any_of(shape, [](Index length) { return length < 0; }) || entries > largest_block) {
      throw ModelError(fmt::format("{} cannot have {} entries; the range is 0 to {}", title(), fmt::join(shape, " x "),
                                   largest_block));
    }
    size_ = static_cast<std::size_t>(entries);
  }

  [[nodiscard]] std::size_t size() const { return size_; }
  [[nodiscard]] std::string describe(std::size_t entry) const {
    return modelling::describe(kind_name(), first_ + entry, name_of(entry));
  }
  [[nodiscard]] modelling::Broadcast take(const Numbers& numbers, std::string_view what) const {
    return {numbers, size_, what, [&] { return title(); }};
  }

  Variables make(const std::shared_ptr<Tape>& tape) const {
    const Id node = tape->add_symbols(kind_, static_cast<Id>(first_), static_cast<Id>(size_));
    if (!name_.empty()) {
      std::vector<std::string>& names = kind_ == Op::variable ? tape->variable_names : tape->parameter_names;
      names.resize(first_ + size_);
      for (std::size_t entry = 0; entry < size_; ++entry) names[first_ + entry] = name_of(entry);
    }
    return Access::variables(Access::newest(*tape, node), static_cast<Index>(size_), shape_, title());
  }

 private:
  [[nodiscard]] std::string_view kind_name() const { return kind_ == Op::variable ? "variable" : "parameter"; }
  [[nodiscard]] std::string title() const {
    return name_.empty() ? fmt::format("the block that starts at {} {}", kind_name(), first_) : name_;
  }

  [[nodiscard]] std::string name_of(std::size_t entry) const {
    std::string name = name_;
    if (name.empty() || shape_.empty()) return name;
    char separator = '[';
    std::size_t stride = size_;
    for (const Index length : shape_) {
      stride /= length;
      const fmt::format_int digits(entry / stride);
      entry %= stride;
      name.append(1, std::exchange(separator, ',')).append(digits.data(), digits.size());
    }
    return name += ']';
  }

  Op kind_;
  std::size_t first_;
  const std::vector<Index>& shape_;
  const std::string& name_;
  std::size_t size_ = 0;
};

/// For a vector that ends at its last entry that was given.
template <class Item>
void set_sparingly(std::vector<Item>& items, std::size_t index, Item item) {
  if (index >= items.size() && item == Item()) return;
  if (index >= items.size()) items.resize(index + 1);
  items[index] = std::move(item);
}

/// Sets the starts of some variables, or the values of some parameters.
void set_each(const Variables& symbols, Op kind, const Tape& tape, const Numbers& numbers, std::string_view what,
              const auto& set) {
  if (symbols.size() == 0) return;
  index_of(symbols[0], kind, &tape);
  const modelling::Broadcast each(numbers, symbols.size(), what, [&] { return Access::title(symbols); });
  for (Index k = 0; k < symbols.size(); ++k)
    modelling::require_finite(each[k], what, [&] { return modelling::describe(symbols[k]); });
  for (Index k = 0; k < symbols.size(); ++k) set(symbols[k], each[k]);
}

}  // namespace

const std::shared_ptr<Tape>& Access::tape(const Model& model) { return model.state_->tape; }

Model::Model() : state_(std::make_unique<State>()) {}
Model::Model(Model&& other) noexcept = default;
Model& Model::operator=(Model&& other) noexcept = default;
Model::~Model() = default;

Expression Model::variable(const VariableOptions& options) { return variables(std::vector<Index>(), options)[0]; }
Variables Model::variables(Index count, const VariableOptions& options) {
  return variables(std::vector{count}, options);
}

Variables Model::variables(const std::vector<Index>& shape, const VariableOptions& options) {
  Problem& data = state_->data;
  const Block block(Op::variable, data.start.size(), shape, options.name);
  const auto lower = block.take(options.lower, "lower bound");
  const auto upper = block.take(options.upper, "upper bound");
  const auto start = block.take(options.start, "start");
  const auto scale = block.take(options.scale, "scale");
  for (std::size_t k = 0; k < block.size(); ++k) {
    const auto name = [&] { return block.describe(k); };
    modelling::require_range({lower[k], upper[k]}, name);
    modelling::require_finite(start[k], "start", name);
    modelling::require_scale(scale[k], name);
  }
  Variables made = block.make(state_->tape);
  for (std::size_t k = 0; k < block.size(); ++k) {
    set_sparingly(data.scales.variables, data.start.size(), scale[k]);
    data.variable_bounds.push_back({lower[k], upper[k]});
    data.start.push_back(start[k]);
  }
  state_->drop_analysis();
  return made;
}

Expression Model::parameter(double value, const std::string& name) {
  return parameters(std::vector<Index>(), value, name)[0];
}
Parameters Model::parameters(Index count, const Numbers& values, const std::string& name) {
  return parameters(std::vector{count}, values, name);
}

Parameters Model::parameters(const std::vector<Index>& shape, const Numbers& values, const std::string& name) {
  std::vector<double>& all = *state_->tape->parameters;
  const Block block(Op::parameter, all.size(), shape, name);
  const auto value = block.take(values, "value");
  for (std::size_t k = 0; k < block.size(); ++k)
    modelling::require_finite(value[k], "value", [&] { return block.describe(k); });
  Parameters made = block.make(state_->tape);
  for (std::size_t k = 0; k < block.size(); ++k) all.push_back(value[k]);
  return made;
}

Constraint Model::subject_to(const Relation& relation, const ConstraintOptions& options) {
  Tape& tape = *state_->tape;
  const std::size_t row = tape.rows.size();
  State::Namesakes* const namesakes = state_->namesakes_of(options.name);
  std::string name = options.name;
  if (namesakes != nullptr && namesakes->count > 0) name.append(1, '[').append(std::to_string(namesakes->count)) += ']';
  const auto describe = [&] { return modelling::describe("constraint", row, name); };
  modelling::require_constraint(relation, options.scale, tape, std::ref(describe));

  tape.rows.push_back(Access::node_on(tape, relation.body));
  state_->data.constraint_bounds.push_back(relation.bounds);
  set_sparingly(state_->data.scales.constraints, row, options.scale);
  set_sparingly(tape.constraint_names, row, std::move(name));
  if (namesakes != nullptr && ++namesakes->count == 1) namesakes->first_row = row;
  if (namesakes != nullptr && namesakes->count == 2) tape.constraint_names[namesakes->first_row] += "[0]";
  state_->drop_analysis();
  return Access::constraint(state_->tape, static_cast<Index>(row));
}

void Model::minimize(const Expression& objective) {
  modelling::require_usable(objective, *state_->tape, [] { return "the objective"; });
  state_->objective = Access::pinned(objective);
  state_->tape->collect_if_due();
  state_->data.sense = Sense::minimize;
  state_->drop_analysis();
}

void Model::maximize(const Expression& objective) {
  minimize(objective);
  state_->data.sense = Sense::maximize;
}

void Model::set_value(const Expression& parameter, double value) {
  const Id index = index_of(parameter, Op::parameter, state_->tape.get());
  modelling::require_finite(value, "value", [&] { return modelling::describe(parameter); });
  (*state_->tape->parameters)[index] = value;
}

void Model::set_value(const Parameters& parameters, const Numbers& values) {
  set_each(parameters, Op::parameter, *state_->tape, values, "value",
           [&](const Expression& parameter, double value) { set_value(parameter, value); });
}

void Model::set_start(const Expression& variable, double start) {
  const Id index = index_of(variable, Op::variable, state_->tape.get());
  modelling::require_finite(start, "start", [&] { return modelling::describe(variable); });
  state_->data.start[index] = start;
  if (state_->analysis) state_->analysis->source->edits.set_start(index, start);
}

void Model::set_start(const Variables& variables, const Numbers& starts) {
  set_each(variables, Op::variable, *state_->tape, starts, "start",
           [&](const Expression& variable, double start) { set_start(variable, start); });
}

void Model::set_bounds(const Expression& variable, Bounds bounds) {
  const Id index = index_of(variable, Op::variable, state_->tape.get());
  modelling::require_range(bounds, [&] { return modelling::describe(variable); });
  state_->data.variable_bounds[index] = bounds;
  if (state_->analysis) state_->analysis->source->edits.set_variable_bounds(index, bounds);
}

void modelling::require_settable(const Constraint& constraint, Bounds bounds, const std::shared_ptr<Tape>& own) {
  const std::shared_ptr<Tape>& tape = Access::tape(constraint);
  const auto name = [&] { return tape ? tape->describe_constraint(constraint.index()) : "this constraint"; };
  if (tape != own) throw ModelError(name() + " does not belong to this model");
  if (Access::middle(constraint)) throw ModelError(name() + " has expressions for bounds; set their parameters");
  require_sides(bounds, name);
}

void Model::set_bounds(const Constraint& constraint, Bounds bounds) {
  modelling::require_settable(constraint, bounds, state_->tape);
  state_->data.constraint_bounds[constraint.index()] = bounds;
  if (state_->analysis) state_->analysis->source->edits.set_constraint_bounds(constraint.index(), bounds);
}

void Model::set_name(const Expression& variable, const std::string& name) {
  set_sparingly(state_->tape->variable_names, index_of(variable, Op::variable, state_->tape.get()), name);
}

}  // namespace eipa
