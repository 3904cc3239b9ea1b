#pragma once

#include <algorithm>
#include <atomic>
#include <cmath>
#include <cstdint>
#include <memory>
#include <mutex>
#include <vector>

#include "eipa/problem.hpp"
#include "eipa/result.hpp"

/// What a model tells the solver beyond its Problem. The model's library and the solver's both compile all of this.
namespace eipa {

/// The starts and bounds that a model has been given since its analysis. Solvers read them on their own threads.
class ModelEdits {
 public:
  /// Counts the edits.
  using Revision = std::uint64_t;

  void set_start(std::size_t variable, double start) { record(starts_, variable, start); }
  void set_variable_bounds(std::size_t variable, Bounds bounds) { record(variable_bounds_, variable, bounds); }
  void set_constraint_bounds(std::size_t row, Bounds bounds) { record(constraint_bounds_, row, bounds); }

  [[nodiscard]] Revision revision() const { return revision_; }

  /// Gives the problem the edits after `seen`, and advances that. True if a start was among them.
  bool apply(Revision& seen, Problem& problem) const {
    const std::scoped_lock lock(mutex_);
    if (seen == revision_) return false;
    if (problem.variable_bounds.empty()) problem.variable_bounds.resize(problem.start.size());
    apply(variable_bounds_, seen, problem.variable_bounds);
    apply(constraint_bounds_, seen, problem.constraint_bounds);
    const bool has_new_start = apply(starts_, seen, problem.start);
    seen = revision_;
    return has_new_start;
  }

  /// The model has new variables, constraints or a new objective.
  std::atomic<bool> has_new_structure = false;

 private:
  template <class Value>
  struct Edit {
    Revision revision = 0;
    Value value{};
  };

  template <class Value>
  void record(std::vector<Edit<Value>>& edits, std::size_t index, Value value) {
    const std::scoped_lock lock(mutex_);
    if (index >= edits.size()) edits.resize(index + 1);
    edits[index] = {++revision_, value};
  }

  template <class Value>
  static bool apply(const std::vector<Edit<Value>>& edits, Revision seen, std::vector<Value>& values) {
    bool has_changed = false;
    for (std::size_t k = 0; k < std::min(edits.size(), values.size()); ++k) {
      if (edits[k].revision <= seen) continue;
      values[k] = edits[k].value;
      has_changed = true;
    }
    return has_changed;
  }

  mutable std::mutex mutex_;
  std::atomic<Revision> revision_ = 0;
  std::vector<Edit<double>> starts_;
  std::vector<Edit<Bounds>> variable_bounds_, constraint_bounds_;
};

struct ResultOrigin {
  /// The model's present parameters, whose address tells it from other models. Null for a problem of no model.
  std::shared_ptr<const std::vector<double>> model;
  std::vector<double> parameters;  ///< As they were in the solve.
  std::size_t variables = 0;       ///< The model's own, without the extra ones.
  std::size_t constraints = 0;
};

/// One analysis of a model, which all the problems that come from it share.
class ProblemSource {
 public:
  std::shared_ptr<const std::vector<double>> parameters;
  std::size_t variables = 0;  ///< The model's own.
  std::size_t constraints = 0;
  /// So many extra variables follow, each of which stands for a part of a formula. Extra row k ties extra variable k to
  /// its part, which reads only earlier ones.
  std::size_t extras = 0;
  /// The values of the extra variables at which their rows hold, from those of the model's own.
  std::function<void(In own, Out extras)> extras_at;
  ModelEdits edits;

  [[nodiscard]] std::shared_ptr<const ResultOrigin> origin() const {
    return std::make_shared<const ResultOrigin>(ResultOrigin{parameters, *parameters, variables, constraints});
  }

  /// Moves the starts of the variables that the extra rows read inside their bounds. The solver would do so after the
  /// extra variables have their starts, and the rows would not hold.
  void move_inside_for_extras(Problem& problem) const {
    for (const auto [row, j] : problem.jacobian.pattern) {
      if (row >= static_cast<Index>(constraints) && j < static_cast<Index>(variables))
        problem.start[j] = pushed_inside(problem.start[j], problem.variable_bounds[j]);
    }
  }

 private:
  /// About where the solver moves a start that is not inside its bounds.
  static double pushed_inside(double start, Bounds bounds) {
    const auto push = [&](double side) {
      return 0.01 * std::min(std::max(1.0, std::abs(side)), bounds.upper - bounds.lower);
    };
    if (start <= bounds.lower) return bounds.lower + push(bounds.lower);
    return start >= bounds.upper ? bounds.upper - push(bounds.upper) : start;
  }
};

/// The number of extra variables. 0 for a problem of no model, and for one whose sizes the user has changed.
inline std::size_t extra_count(const Problem& problem) {
  const ProblemSource* const source = problem.source.get();
  const bool fits = source != nullptr && problem.start.size() == source->variables + source->extras &&
                    problem.constraint_bounds.size() == source->constraints + source->extras;
  return fits ? source->extras : 0;
}

inline std::size_t own_variables(const Problem& problem) { return problem.start.size() - extra_count(problem); }
inline std::size_t own_constraints(const Problem& problem) {
  return problem.constraint_bounds.size() - extra_count(problem);
}

/// Of its variables or of its constraints.
inline std::span<const std::string> own_names(const Problem& problem, std::span<const std::string> names) {
  return names.first(names.size() - extra_count(problem));
}

/// Leaves the entries of the model's own variables and constraints.
inline Result without_extras(const Problem& problem, Result result) {
  const auto cut = [](std::vector<double>& entries, std::size_t size) {
    entries.resize(std::min(entries.size(), size));
  };
  for (auto* entries : {&result.x, &result.zl, &result.zu, &result.sizes}) cut(*entries, own_variables(problem));
  for (auto* entries : {&result.y, &result.constraints}) cut(*entries, own_constraints(problem));
  return result;
}

}  // namespace eipa
