// Constraints and bounds for many entries at once. As elsewhere, all are checked before the model changes.

#include "model/access.hpp"
#include "model/checks.hpp"
#include "model/state.hpp"

namespace eipa {
namespace {

using modelling::Access;

std::vector<Bounds> ranges_of(const Numbers& lower, const Numbers& upper, std::size_t size, std::string_view owner) {
  const modelling::Broadcast lowers(lower, size, "lower bound", [&] { return owner; });
  const modelling::Broadcast uppers(upper, size, "upper bound", [&] { return owner; });
  std::vector<Bounds> ranges(size);
  for (std::size_t k = 0; k < size; ++k) ranges[k] = {lowers[k], uppers[k]};
  return ranges;
}

std::vector<Relation> within(const auto& bodies, const Numbers& lower, const Numbers& upper, std::string_view owner) {
  std::vector<Relation> relations;
  for (const Bounds& range : ranges_of(lower, upper, bodies.size(), owner))
    relations.emplace_back(bodies[relations.size()], range);
  return relations;
}

std::vector<Expression> differences(const Variables& a, const Variables& b) {
  if (a.shape() != b.shape())
    throw ModelError(fmt::format("{} and {} differ in their shapes", Access::title(a), Access::title(b)));
  std::vector<Expression> entries;
  for (Index k = 0; k < a.size(); ++k) entries.push_back(a[k] - b[k]);
  return entries;
}

}  // namespace

std::vector<Relation> operator==(const Variables& x, const Numbers& values) {
  return within(x, values, values, Access::title(x));
}
std::vector<Relation> operator<=(const Variables& x, const Numbers& upper) {
  return within(x, -inf, upper, Access::title(x));
}
std::vector<Relation> operator>=(const Variables& x, const Numbers& lower) {
  return within(x, lower, inf, Access::title(x));
}
std::vector<Relation> operator==(const Variables& a, const Variables& b) { return within(differences(a, b), 0, 0, ""); }
std::vector<Relation> operator<=(const Variables& a, const Variables& b) {
  return within(differences(a, b), -inf, 0, "");
}
std::vector<Relation> operator>=(const Variables& a, const Variables& b) {
  return within(differences(a, b), 0, inf, "");
}

std::vector<Constraint> Model::add_all(const std::vector<Relation>& relations, const ConstraintOptions& options) {
  for (std::size_t k = 0; k < relations.size(); ++k) {
    modelling::require_constraint(relations[k], options.scale, *state_->tape, [&] {
      return modelling::describe("constraint", state_->tape->rows.size() + k, options.name);
    });
  }
  std::vector<Constraint> constraints;
  for (const Relation& relation : relations) constraints.push_back(subject_to(relation, options));
  return constraints;
}

std::vector<Constraint> Model::add_all(const std::vector<Expression>& bodies, const Numbers& lower,
                                       const Numbers& upper, const ConstraintOptions& options) {
  return add_all(within(bodies, lower, upper, options.name.empty() ? "the range of constraints" : options.name),
                 options);
}

// Both rows have the body with a plus sign, so their multipliers add up to that of a range.
Constraint Model::add_range(const Between& range, const ConstraintOptions& options) {
  Constraint both = add_all({range.body >= range.lower, range.body <= range.upper}, options).front();
  Access::middle(both) = Access::pinned(range.body);
  return both;
}

void Model::set_bounds(const Variables& variables, const Numbers& lower, const Numbers& upper) {
  const std::vector<Bounds> ranges = ranges_of(lower, upper, variables.size(), Access::title(variables));
  for (Index k = 0; k < variables.size(); ++k)
    modelling::require_range(ranges[k], [&] { return modelling::describe(variables[k]); });
  for (Index k = 0; k < variables.size(); ++k) set_bounds(variables[k], ranges[k]);
}

void Model::set_bounds(const std::vector<Constraint>& constraints, const Numbers& lower, const Numbers& upper) {
  const std::vector<Bounds> ranges = ranges_of(lower, upper, constraints.size(), "the range of constraints");
  for (std::size_t k = 0; k < ranges.size(); ++k) modelling::require_settable(constraints[k], ranges[k], state_->tape);
  for (std::size_t k = 0; k < ranges.size(); ++k) set_bounds(constraints[k], ranges[k]);
}

}  // namespace eipa
