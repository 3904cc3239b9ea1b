// A model whose variables, constraints and outputs come in arrays. As in C++, a call that fails changes nothing.

#include <fmt/format.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/string_view.h>

#include <mutex>
#include <optional>

#include "base/source.hpp"
#include "bindings.hpp"
#include "formulas.hpp"
#include "model/checks.hpp"
#include "model/preparation.hpp"
#include "session.hpp"
#include "signature.hpp"

namespace eipa::python {
namespace {

using modelling::Access;
using modelling::Op;

std::vector<Index> to_shape(const nb::tuple& lengths) {
  std::vector<Index> shape;
  for (const nb::handle length : lengths) shape.push_back(nb::cast<Index>(length));
  return shape;
}

/// A solve reads the parameters but not the tape, so formulas may be written and evaluated meanwhile. `eipa.Model`
/// keeps changes and other solves away from it, with a lock whose wait Ctrl-C can end.
class ArrayModel {
 public:
  /// Runs a short piece of work on the tape.
  template <class Work>
  auto with_tape(const Work& work) {
    std::unique_lock lock(tape_mutex_, std::try_to_lock);
    if (!lock.owns_lock()) without_gil([&] { lock.lock(); });  // Its owner may need the GIL.
    if (formulas_.is_collection_due(held_)) formulas_.collect(held_);
    return work(formulas_);
  }

  /// The same for work that gives entries. Their array is held before another thread can collect.
  template <class Work>
  nb::object write(const Work& work) {
    return with_tape([&](Formulas& formulas) {
      nb::object array = to_array(work(formulas));
      hold(array);
      return array;
    });
  }

  void hold(nb::handle array) { held_.add(array); }

  /// The same for a long one, during which Python goes on.
  template <class Work>
  auto with_tape_alone(const Work& work) {
    return without_gil([&] {
      const std::scoped_lock lock(tape_mutex_);
      return work(formulas_);
    });
  }

  nb::object variables(const nb::tuple& shape, const GivenDoubles& lower, const GivenDoubles& upper,
                       const GivenDoubles& start, const GivenDoubles& scale, const std::string& name) {
    const VariableOptions options{span_of(lower), span_of(upper), span_of(start), name, span_of(scale)};
    const std::vector<Index> lengths = to_shape(shape);
    return write([&](const Formulas& /*formulas*/) {
      const Variables block = model_.variables(lengths, options);
      solver_.reset();
      variable_count_ += block.size();
      signatures_.declare(Op::variable, lengths, name);
      return entries_of(block);
    });
  }

  nb::object parameters(const nb::tuple& shape, const GivenDoubles& values, const std::string& name) {
    const std::vector<Index> lengths = to_shape(shape);
    return write([&](const Formulas& /*formulas*/) {
      const Parameters block = model_.parameters(lengths, span_of(values), name);
      signatures_.declare(Op::parameter, lengths, name);
      return entries_of(block);
    });
  }

  /// Returns the first of the new rows.
  Index subject_to(const GivenDoubles& bodies, const GivenDoubles& lower, const GivenDoubles& upper,
                   const GivenDoubles& scale, const std::string& name) {
    const std::size_t size = bodies.size();
    const Stretched lowers(span_of(lower), size), uppers(span_of(upper), size), scales(span_of(scale), size);
    const auto relation = [&](std::size_t k) {
      return Relation(formulas_.expression(bodies.data()[k]), {lowers[k], uppers[k]});
    };
    return grow([&] {
      for (std::size_t k = 0; k < size; ++k) {
        const auto describe = [&] {
          return fmt::format("entry {} of {}", k, name.empty() ? "the new constraint" : "the constraint " + name);
        };
        modelling::require_constraint(relation(k), scales[k], tape(), std::ref(describe));
      }
      ConstraintOptions options{.name = name};
      for (std::size_t k = 0; k < size; ++k) {
        options.scale = scales[k];
        model_.subject_to(relation(k), options);
      }
      return std::exchange(row_count_, row_count_ + static_cast<Index>(size));
    });
  }

  void set_objective(const GivenDoubles& objective, bool maximizes) {
    require_size(objective.size(), 1);
    grow([&] { (model_.*(maximizes ? &Model::maximize : &Model::minimize))(formulas_.expression(*objective.data())); });
  }

  void set_value(const GivenDoubles& parameters, const GivenDoubles& values) {
    set_each(parameters, Op::parameter, values, "value", &Model::set_value);
  }

  void set_start(const GivenDoubles& variables, const GivenDoubles& starts) {
    set_each(variables, Op::variable, starts, "start", &Model::set_start);
  }

  void set_bounds(const GivenDoubles& variables, const GivenDoubles& lower, const GivenDoubles& upper) {
    const Stretched lowers(span_of(lower), variables.size()), uppers(span_of(upper), variables.size());
    change([&] {
      const std::vector<Expression> all = symbols(variables, Op::variable);
      for (std::size_t k = 0; k < all.size(); ++k)
        modelling::require_range({lowers[k], uppers[k]}, [&] { return modelling::describe(all[k]); });
      for (std::size_t k = 0; k < all.size(); ++k) model_.set_bounds(all[k], {lowers[k], uppers[k]});
    });
  }

  void set_sides(const GivenIndices& rows, const GivenDoubles& lower, const GivenDoubles& upper) {
    const Stretched lowers(span_of(lower), rows.size()), uppers(span_of(upper), rows.size());
    change([&] {
      for (std::size_t k = 0; k < rows.size(); ++k)
        modelling::require_sides({lowers[k], uppers[k]}, [&] { return tape().describe_constraint(rows.data()[k]); });
      for (std::size_t k = 0; k < rows.size(); ++k)
        model_.set_bounds(Access::constraint(Access::tape(model_), rows.data()[k]), {lowers[k], uppers[k]});
    });
  }

  nb::object indices(const GivenDoubles& entries, bool are_variables) {
    return to_array(with_tape([&](const Formulas& /*formulas*/) {
      std::vector<Index> places;
      for (const Expression& each : symbols(entries, are_variables ? Op::variable : Op::parameter))
        places.push_back(each.index());
      return places;
    }));
  }

  nb::object parameter_values() {
    return to_array(with_tape([&](const Formulas& /*formulas*/) { return *tape().parameters; }));
  }

  /// A start may be shorter than the problem. Variables that it lacks have their own start.
  nb::dict solve(nb::handle run, nb::handle start, double spent) {
    Session session(run);
    const Options options = session.options();
    const modelling::Preparation preparation(options, spent);
    const Start given = to_start(start);
    change([&] {
      if (!solver_) formulas_.collect(held_);  // The analysis takes time for every node.
    });
    return session.report(without_gil([&] {
      std::unique_lock lock(tape_mutex_);
      if (std::optional<Result> cut_short = preparation.analyze(model_)) return *std::move(cut_short);
      Problem problem = model_.problem();
      lock.unlock();
      prepare_solver(std::move(problem), given);
      return preparation.solve(*solver_);
    }));
  }

  nb::dict verify(nb::handle run, nb::handle point) {
    Session session(run);
    const Options options = session.options();
    const Start given = to_start(point);
    return session.report(without_gil([&] {
      std::unique_lock lock(tape_mutex_);
      const Problem problem = model_.problem();
      lock.unlock();
      return eipa::verify(problem, given.x, given.multipliers, options);
    }));
  }

  /// `parameters` are those of the solve.
  ModelSensitivity sensitivity(Result solution, In parameters) {
    return with_tape_alone([&](const Formulas& /*formulas*/) {
      solution.origin = std::make_shared<const ResultOrigin>(
          ResultOrigin{tape().parameters, overlaid(*tape().parameters, parameters),
                       static_cast<std::size_t>(variable_count_), static_cast<std::size_t>(row_count_)});
      return model_.sensitivity(solution);
    });
  }

  nb::object values(const GivenDoubles& entries, const GivenDoubles& x, const GivenDoubles& parameters) {
    return to_array(with_tape(
        [&](const Formulas& formulas) { return formulas.values(span_of(entries), span_of(x), span_of(parameters)); }));
  }

  std::optional<Signatures::Hash> signature(Index variables, Index parameters, Index constraints) {
    return change([&] { return signatures_.of(tape(), variables, parameters, constraints); });
  }

  /// The numbers of variables, of constraints and of the tape's nodes.
  [[nodiscard]] nb::tuple sizes() {
    const Index nodes = with_tape([&](const Formulas& /*formulas*/) { return tape().size(); });
    return nb::make_tuple(variable_count_, row_count_, nodes);
  }

  /// What a result keeps to know its model by.
  const nb::object token = nb::module_::import_("builtins").attr("object")();

 private:
  [[nodiscard]] modelling::Tape& tape() const { return formulas_.tape(); }

  Doubles entries_of(const Variables& block) {
    Doubles entries;
    entries.reserve(block.size());
    for (const Expression& each : block) entries.push_back(formulas_.entry(each));
    return entries;
  }

  template <class Work>
  auto change(const Work& work) -> decltype(work()) {
    return with_tape([&](const Formulas& /*formulas*/) { return work(); });
  }

  /// The same for a change of the patterns.
  template <class Work>
  auto grow(const Work& work) -> decltype(work()) {
    return change([&] {
      solver_.reset();
      return work();
    });
  }

  [[nodiscard]] std::vector<Expression> symbols(const GivenDoubles& entries, Op kind) const {
    std::vector<Expression> all = formulas_.expressions(span_of(entries));
    for (const Expression& each : all) modelling::index_of(each, kind);
    return all;
  }

  void set_each(const GivenDoubles& entries, Op kind, const GivenDoubles& numbers, std::string_view what,
                void (Model::*set)(const Expression&, double)) {
    const Stretched each(span_of(numbers), entries.size());
    change([&] {
      const std::vector<Expression> all = symbols(entries, kind);
      for (std::size_t k = 0; k < all.size(); ++k)
        modelling::require_finite(each[k], what, [&] { return modelling::describe(all[k]); });
      for (std::size_t k = 0; k < all.size(); ++k) (model_.*set)(all[k], each[k]);
    });
  }

  /// Keeps the solver, and so its analysis, until the model grows.
  void prepare_solver(Problem problem, const Start& given) {
    problem.start = overlaid(std::move(problem.start), given.x);
    const auto& [y, zl, zu] = given.multipliers;
    const std::size_t n = problem.start.size();
    if (!zl.empty()) {
      problem.start_multipliers = {overlaid(Doubles(problem.constraint_bounds.size()), y), overlaid(Doubles(n), zl),
                                   overlaid(Doubles(n), zu)};
    }
    Doubles start = problem.start;
    Multipliers multipliers = std::move(problem.start_multipliers);
    if (!solver_) solver_.emplace(std::move(problem));
    solver_->set_start(std::move(start), std::move(multipliers));
  }

  Model model_;
  Formulas formulas_{*Access::tape(model_)};
  HeldArrays held_;
  Signatures signatures_;
  Index variable_count_ = 0, row_count_ = 0;
  std::optional<Solver> solver_;
  std::mutex tape_mutex_;
};

class ArraySensitivity {
 public:
  ArraySensitivity(ArrayModel& model, const nb::dict& solution, const GivenDoubles& parameters)
      : model_(model), sensitivity_(model.sensitivity(to_result(solution), span_of(parameters))) {}

  nb::object forward(const GivenDoubles& outputs, const GivenDoubles& parameter) {
    return ask([&](const Formulas& formulas) {
      return sensitivity_.derivatives(formulas.expressions(span_of(outputs)), only(formulas, parameter));
    });
  }

  nb::object forward_multipliers(const GivenDoubles& parameter) {
    return ask([&](const Formulas& formulas) { return sensitivity_.forward(only(formulas, parameter)).y; });
  }

  nb::object reverse(const GivenDoubles& output) {
    return ask([&](const Formulas& formulas) { return sensitivity_.gradient(only(formulas, output)); });
  }

  nb::object covariance(const GivenDoubles& outputs) {
    return ask([&](const Formulas& formulas) {
      Doubles entries;
      for (const Doubles& row : sensitivity_.covariance(formulas.expressions(span_of(outputs))))
        entries.insert(entries.end(), row.begin(), row.end());
      return entries;
    });
  }

  nb::dict predict() {
    return to_fields(model_.with_tape_alone([&](const Formulas& /*formulas*/) { return sensitivity_.predict(); }));
  }

 private:
  nb::object ask(const auto& question) { return to_array(model_.with_tape_alone(question)); }

  static Expression only(const Formulas& formulas, const GivenDoubles& entries) {
    require_size(entries.size(), 1);
    return formulas.expression(*entries.data());
  }

  ArrayModel& model_;
  ModelSensitivity sensitivity_;
};

auto plain(const auto& value) { return value; }
template <class Number>
std::span<const Number> plain(const Given<Number>& array) {
  return span_of(array);
}

/// What Python passes for an argument of `Formulas`.
template <class Argument>
using Passed = std::conditional_t<
    std::is_same_v<Argument, In>, const GivenDoubles&,
    std::conditional_t<std::is_same_v<Argument, std::span<const Index>>, const GivenIndices&, Argument>>;

/// A member of `Formulas` as a method of the model.
template <class... Arguments>
auto as_method(Doubles (Formulas::*member)(Arguments...)) {
  return [member](ArrayModel& model, Passed<Arguments>... arguments) {
    return model.write([&](Formulas& formulas) { return (formulas.*member)(plain(arguments)...); });
  };
}

}  // namespace

void bind_model(nb::module_& module) {
  nb::class_<ArrayModel>(module, "Model")
      .def(nb::init())
      .def("unary", as_method(&Formulas::unary))
      .def("binary", as_method(&Formulas::binary))
      .def("where", as_method(&Formulas::where))
      .def("fold", as_method(&Formulas::fold))
      .def("multiply", as_method(&Formulas::multiply))
      .def("multiply_sparse", as_method(&Formulas::multiply_sparse))
      .def("values", &ArrayModel::values)
      .def("hold", &ArrayModel::hold)
      .def("signature", &ArrayModel::signature)
      .def("variables", &ArrayModel::variables)
      .def("parameters", &ArrayModel::parameters)
      .def("subject_to", &ArrayModel::subject_to)
      .def("set_objective", &ArrayModel::set_objective)
      .def("set_value", &ArrayModel::set_value)
      .def("set_start", &ArrayModel::set_start)
      .def("set_bounds", &ArrayModel::set_bounds)
      .def("set_sides", &ArrayModel::set_sides)
      .def("indices", &ArrayModel::indices)
      .def("parameter_values", &ArrayModel::parameter_values)
      .def("sizes", &ArrayModel::sizes)
      .def_ro("token", &ArrayModel::token)
      .def("verify", &ArrayModel::verify)
      .def("solve", &ArrayModel::solve, nb::arg(), nb::arg().none(), nb::arg());
  nb::class_<ArraySensitivity>(module, "Sensitivity")
      .def(nb::init<ArrayModel&, const nb::dict&, const GivenDoubles&>(), nb::keep_alive<1, 2>())
      .def("forward", &ArraySensitivity::forward)
      .def("forward_multipliers", &ArraySensitivity::forward_multipliers)
      .def("reverse", &ArraySensitivity::reverse)
      .def("covariance", &ArraySensitivity::covariance)
      .def("predict", &ArraySensitivity::predict);
}

}  // namespace eipa::python
