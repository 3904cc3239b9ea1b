#pragma once

#include <compare>
#include <cstddef>
#include <initializer_list>
#include <iterator>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "eipa/eipa.hpp"         // IWYU pragma: export
#include "eipa/expression.hpp"   // IWYU pragma: export
#include "eipa/sensitivity.hpp"  // IWYU pragma: export

/// Write the mathematics, and get a Problem with exact sparse derivatives. Link the target eipa::model.
/// A model and its handles serve one thread at a time. Mistakes throw ModelError.
namespace eipa {

/// One number for all entries, or one for each. Those of a grid go row by row.
class Numbers {
 public:
  // NOLINTBEGIN(google-explicit-constructor)
  Numbers(double all) : each_{all}, is_for_all_(true) {}
  Numbers(std::initializer_list<double> each) : each_(each) {}
  Numbers(const modelling::RangeOf<double> auto& each) : each_(modelling::listed<double>(each)) {}
  // NOLINTEND(google-explicit-constructor)

 private:
  friend modelling::Broadcast;
  std::vector<double> each_;
  bool is_for_all_ = false;
};

struct VariableOptions {
  Numbers lower = -inf;
  Numbers upper = inf;
  Numbers start = 0;
  std::string name{};  ///< "x" names the entries x[0], x[1], ..., or x[0,0], x[0,1], ...
  Numbers scale = 0;   ///< The factor that brings a variable near 1, as in `Scales`. 0 leaves it to the solver.
};

struct ConstraintOptions {
  std::string name{};  ///< Constraints that share the name "c" become c[0], c[1], ...
  double scale = 0;    ///< The factor that brings its body near 1, as in `Scales`. 0 leaves it to the solver.
};

/// A vector or a grid of a model's variables, or of its parameters. Indices are checked.
class EIPA_EXPORT Variables {
 public:
  class Iterator;

  /// Counts a grid's entries row by row.
  [[nodiscard]] Expression operator[](Index entry) const;
  void operator[](std::floating_point auto entry) const = delete;
  /// Takes an index for each dimension.
  template <std::convertible_to<Index>... Indices>
  requires(!std::floating_point<Indices> && ...) [[nodiscard]] Expression operator()(Indices... indices) const {
    return at({static_cast<Index>(indices)...});
  }
  [[nodiscard]] Expression front() const { return (*this)[0]; }
  [[nodiscard]] Expression back() const { return (*this)[size_ - 1]; }
  [[nodiscard]] Index size() const { return size_; }
  [[nodiscard]] const std::vector<Index>& shape() const { return shape_; }
  [[nodiscard]] Iterator begin() const;
  [[nodiscard]] Iterator end() const;

  [[nodiscard]] std::vector<double> value(const Result& result) const;

 private:
  friend modelling::Access;
  [[nodiscard]] Expression at(std::initializer_list<Index> indices) const;

  Expression first_;
  Index size_ = 0;
  std::vector<Index> shape_{0};
  std::string name_ = "an empty block";
};

using Parameters = Variables;

class Variables::Iterator {
 public:
  using iterator_category = std::random_access_iterator_tag;
  using value_type = Expression;
  using reference = Expression;
  using difference_type = std::ptrdiff_t;

  Iterator() = default;
  Iterator(const Variables& variables, Index entry) : variables_(&variables), entry_(entry) {}
  Expression operator*() const { return (*variables_)[entry_]; }
  Expression operator[](difference_type offset) const { return *(*this + offset); }
  Iterator& operator+=(difference_type offset) { return *this = {*variables_, entry_ + offset}; }
  Iterator& operator-=(difference_type offset) { return *this += -offset; }
  Iterator& operator++() { return *this += 1; }
  Iterator& operator--() { return *this -= 1; }
  Iterator operator++(int) { return {*variables_, entry_++}; }
  Iterator operator--(int) { return {*variables_, entry_--}; }
  friend Iterator operator+(Iterator place, difference_type offset) { return place += offset; }
  friend Iterator operator+(difference_type offset, Iterator place) { return place += offset; }
  friend Iterator operator-(Iterator place, difference_type offset) { return place -= offset; }
  friend difference_type operator-(Iterator a, Iterator b) { return a.entry_ - b.entry_; }
  auto operator<=>(const Iterator&) const = default;

 private:
  const Variables* variables_ = nullptr;
  Index entry_ = 0;
};

inline Variables::Iterator Variables::begin() const { return {*this, 0}; }
inline Variables::Iterator Variables::end() const { return {*this, size_}; }

/// A relation for each entry. Throws ModelError if the lengths differ.
[[nodiscard]] EIPA_EXPORT std::vector<Relation> operator==(const Variables& x, const Numbers& values);
[[nodiscard]] EIPA_EXPORT std::vector<Relation> operator<=(const Variables& x, const Numbers& upper);
[[nodiscard]] EIPA_EXPORT std::vector<Relation> operator>=(const Variables& x, const Numbers& lower);
[[nodiscard]] EIPA_EXPORT std::vector<Relation> operator==(const Variables& a, const Variables& b);
[[nodiscard]] EIPA_EXPORT std::vector<Relation> operator<=(const Variables& a, const Variables& b);
[[nodiscard]] EIPA_EXPORT std::vector<Relation> operator>=(const Variables& a, const Variables& b);

/// What `Model::subject_to` returns.
class EIPA_EXPORT Constraint {
 public:
  /// Of the relation's body.
  [[nodiscard]] double value(const Result& result) const;
  /// With the signs of `Result`: at least 0 where the body is at its upper bound, and at most 0 at its lower.
  [[nodiscard]] double multiplier(const Result& result) const;
  /// Its place among the constraints. A `Between` has two places, and this is the first.
  [[nodiscard]] Index index() const { return index_; }

 private:
  friend modelling::Access;
  std::shared_ptr<modelling::Tape> tape_;
  Index index_ = -1;
  std::optional<Expression> middle_;  // Of a Between.
};

class ModelSensitivity;

/// It can be moved, after which the old object may only be assigned to or destroyed. Its handles and its problems may
/// outlive it.
class EIPA_EXPORT Model {
 public:
  Model();
  Model(Model&& other) noexcept;
  Model& operator=(Model&& other) noexcept;
  Model(const Model&) = delete;
  Model& operator=(const Model&) = delete;
  ~Model();

  [[nodiscard]] Expression variable(const VariableOptions& options = {});
  [[nodiscard]] Variables variables(Index count, const VariableOptions& options = {});
  /// A grid, as in `variables({rows, columns})`.
  [[nodiscard]] Variables variables(const std::vector<Index>& shape, const VariableOptions& options = {});
  /// A number that may change between solves.
  [[nodiscard]] Expression parameter(double value, const std::string& name = {});
  [[nodiscard]] Parameters parameters(Index count, const Numbers& values, const std::string& name = {});
  [[nodiscard]] Parameters parameters(const std::vector<Index>& shape, const Numbers& values,
                                      const std::string& name = {});

  Constraint subject_to(const Relation& relation, const ConstraintOptions& options = {});
  Constraint subject_to(const Relation& relation, const std::convertible_to<std::string_view> auto& name) {
    return subject_to(relation, ConstraintOptions{.name = std::string(name)});
  }
  template <std::same_as<Between> Range>
  Constraint subject_to(const Range& range, const ConstraintOptions& options = {}) {
    return add_range(range, options);
  }
  /// A constraint for each relation of a range, as `x <= 1` gives for `Variables`.
  std::vector<Constraint> subject_to(const modelling::RangeOf<Relation> auto& relations,
                                     const ConstraintOptions& options = {}) {
    return add_all(modelling::listed<Relation>(relations), options);
  }
  template <class Relations>
  requires std::same_as<Relations, Between> || modelling::RangeOf<const Relations, Relation>
  auto subject_to(const Relations& relations, const std::convertible_to<std::string_view> auto& name) {
    return subject_to(relations, ConstraintOptions{.name = std::string(name)});
  }
  /// lower <= body <= upper for each expression of a range, such as one of Eigen's vectors.
  std::vector<Constraint> subject_to(const modelling::RangeOf<Expression> auto& bodies, const Numbers& lower,
                                     const Numbers& upper, const ConstraintOptions& options = {}) {
    return add_all(modelling::listed<Expression>(bodies), lower, upper, options);
  }
  /// A constraint takes ==, <= or >=, and no <, >, !=, && or ||.
  Constraint subject_to(const Condition& condition, const auto&... name) = delete;
  /// Each replaces the objective. Without one, any feasible point is a solution.
  void minimize(const Expression& objective);
  void maximize(const Expression& objective);

  /// These reach the problems that the model has given already, so call them between solves.
  void set_value(const Expression& parameter, double value);
  void set_value(const Parameters& parameters, const Numbers& values);
  /// These change the next `problem()`, and the next solve of each Solver of the model.
  void set_start(const Expression& variable, double start);
  void set_start(const Variables& variables, const Numbers& starts);
  void set_bounds(const Expression& variable, Bounds bounds);
  void set_bounds(const Variables& variables, Bounds bounds) { set_bounds(variables, bounds.lower, bounds.upper); }
  void set_bounds(const Variables& variables, const Numbers& lower, const Numbers& upper);
  void set_bounds(const Constraint& constraint, Bounds bounds);
  void set_bounds(const std::vector<Constraint>& constraints, const Numbers& lower, const Numbers& upper);
  /// This changes the next `problem()`.
  void set_name(const Expression& variable, const std::string& name);

  /// Solves from the model's start. The analysis of the model and that of the solver are kept for the next solve.
  [[nodiscard]] Result solve(const Options& options = {});
  /// The same, warm from an earlier result of this model.
  [[nodiscard]] Result solve_from(const Result& earlier, const Options& options = {});

  /// Its variables and constraints are the model's, in the order of their making. After them comes one of each for any
  /// long sum that would fill the derivatives. The analysis is repeated only if the model has grown or has a new
  /// objective. The callbacks may be called from several threads at once.
  [[nodiscard]] Problem problem() const;
  /// The result must be this model's, as that stands. Throws as the constructor of `Sensitivity` does.
  [[nodiscard]] ModelSensitivity sensitivity(const Result& solution) const;

 private:
  friend modelling::Access;
  Constraint add_range(const Between& range, const ConstraintOptions& options);
  std::vector<Constraint> add_all(const std::vector<Relation>& relations, const ConstraintOptions& options);
  std::vector<Constraint> add_all(const std::vector<Expression>& bodies, const Numbers& lower, const Numbers& upper,
                                  const ConstraintOptions& options);

  struct State;
  std::unique_ptr<State> state_;
};

/// The derivatives of a solution by a model's parameters.
class EIPA_EXPORT ModelSensitivity : public Sensitivity {
 public:
  ModelSensitivity(ModelSensitivity&& other) noexcept;
  ModelSensitivity& operator=(ModelSensitivity&& other) noexcept;
  ModelSensitivity(const ModelSensitivity&) = delete;
  ModelSensitivity& operator=(const ModelSensitivity&) = delete;
  ~ModelSensitivity() override;

  using Sensitivity::forward;
  using Sensitivity::predict;

  /// Of an expression's optimal value.
  [[nodiscard]] double derivative(const Expression& output, const Expression& parameter) const;
  /// The same for many expressions, in forward mode.
  [[nodiscard]] std::vector<double> derivatives(const std::vector<Expression>& outputs,
                                                const Expression& parameter) const;
  /// The derivative of the whole solution by one parameter. Read it at a variable's or a constraint's `index()`.
  [[nodiscard]] SolutionChange forward(const Expression& parameter) const;
  /// The derivatives of one expression's optimal value by all parameters. Read them at a parameter's `index()`.
  [[nodiscard]] std::vector<double> gradient(const Expression& output) const;
  /// The same for a weighted sum of the solution's entries, such as a multiplier.
  [[nodiscard]] std::vector<double> gradient(const SolutionChange& weights) const;
  /// The predicted solution for the parameters' present values.
  [[nodiscard]] Result predict() const;
  /// G·C·G', where C is `inverse_reduced_hessian` and the rows of G are the gradients of these variables or formulas.
  [[nodiscard]] std::vector<std::vector<double>> covariance(const std::vector<Expression>& outputs) const;
  [[nodiscard]] std::vector<std::vector<double>> covariance(const modelling::RangeOf<Expression> auto& outputs) const {
    return covariance(modelling::listed<Expression>(outputs));
  }

 private:
  friend Model;
  struct ParameterState;
  ModelSensitivity(Problem problem, const Result& solution, std::unique_ptr<ParameterState> parameters);
  std::unique_ptr<ParameterState> parameters_;
};

}  // namespace eipa
