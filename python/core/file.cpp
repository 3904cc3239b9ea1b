// A problem from a file.

#include <nanobind/stl/map.h>
#include <nanobind/stl/string.h>

#include "bindings.hpp"
#include "eipa/read.hpp"
#include "eipa/solver.hpp"
#include "session.hpp"

namespace eipa::python {
namespace {

/// Two members of each item, as two arrays.
template <class Item, class Number>
nb::tuple to_pair(const std::vector<Item>& items, Number Item::*first, Number Item::*second) {
  std::vector<Number> firsts, seconds;
  for (const Item& item : items) {
    firsts.push_back(item.*first);
    seconds.push_back(item.*second);
  }
  return nb::make_tuple(to_array(std::move(firsts)), to_array(std::move(seconds)));
}

nb::list to_list(const std::vector<std::string>& texts) {
  nb::list list;
  for (const std::string& text : texts) list.append(to_text(text));
  return list;
}

class File {
 public:
  File(const nb::bytes& path, const std::map<std::string, std::string>& parameters, bool relax_integrality) {
    const std::string name(path.c_str(), path.size());
    model_ =
        without_gil([&] { return read(name, {.parameters = parameters, .relax_integrality = relax_integrality}); });
  }

  [[nodiscard]] nb::dict describe() const {
    nb::dict fields, parameters;
    for (const auto& [name, value, is_integer] : model_.parameters)
      parameters[to_text(name)] = is_integer ? nb::cast(static_cast<Index>(value)) : nb::cast(value);
    fields["name"] = to_text(model_.name);
    fields["parameters"] = parameters;
    fields["notices"] = to_list(model_.notices);
    fields["maximizes"] = problem().sense == Sense::maximize;
    fields["start"] = to_array(problem().start);
    fields["bounds"] = to_pair(problem().variable_bounds, &Bounds::lower, &Bounds::upper);
    fields["constraint_bounds"] = to_pair(problem().constraint_bounds, &Bounds::lower, &Bounds::upper);
    return fields;
  }

  [[nodiscard]] const Problem& problem() const { return model_.problem; }

  /// Calls one of the problem's functions of x, which gives zeros if the problem has none.
  [[nodiscard]] nb::object evaluate(const std::function<void(In, Out)>& function, const GivenDoubles& x,
                                    std::size_t size) const {
    require_size(x.size(), problem().start.size());
    Doubles values(size);
    if (function) without_gil([&] { function(span_of(x), values); });
    return to_array(std::move(values));
  }

  [[nodiscard]] nb::object objective(const GivenDoubles& x) const {
    return evaluate([&](In at, Out value) { value[0] = problem().objective ? problem().objective(at) : 0; }, x, 1);
  }

  [[nodiscard]] nb::object hessian(const GivenDoubles& x, const GivenDoubles& y, double weight) const {
    require_size(y.size(), problem().constraint_bounds.size());
    const Hessian& second = problem().hessian;
    return evaluate([&](In at, Out values) { second.values(at, weight, span_of(y), values); }, x,
                    second.pattern.size());
  }

  [[nodiscard]] nb::dict solve(nb::handle run, nb::handle start) const {
    Session session(run);
    const Options options = session.options();
    Start given = to_start(start);
    return session.report(without_gil([&] {
      if (given.x.empty()) return eipa::solve(problem(), options);
      Solver solver(problem(), options);
      solver.set_start(std::move(given.x), std::move(given.multipliers));
      return solver.solve();
    }));
  }

  [[nodiscard]] nb::dict verify(nb::handle run, nb::handle point) const {
    Session session(run);
    const Options options = session.options();
    const Start given = to_start(point);
    return session.report(without_gil([&] { return eipa::verify(problem(), given.x, given.multipliers, options); }));
  }

 private:
  FileProblem model_;
};

}  // namespace

void bind_file(nb::module_& module) {
  nb::class_<File>(module, "File")
      .def(nb::init<const nb::bytes&, const std::map<std::string, std::string>&, bool>())
      .def("describe", &File::describe)
      .def("variable_names", [](const File& file) { return to_list(file.problem().variable_names); })
      .def("constraint_names", [](const File& file) { return to_list(file.problem().constraint_names); })
      .def("jacobian_pattern",
           [](const File& file) { return to_pair(file.problem().jacobian.pattern, &Entry::row, &Entry::column); })
      .def("hessian_pattern",
           [](const File& file) { return to_pair(file.problem().hessian.pattern, &Entry::row, &Entry::column); })
      .def("objective", &File::objective)
      .def("gradient",
           [](const File& file, const GivenDoubles& x) { return file.evaluate(file.problem().gradient, x, x.size()); })
      .def("constraints",
           [](const File& file, const GivenDoubles& x) {
             return file.evaluate(file.problem().constraints, x, file.problem().constraint_bounds.size());
           })
      .def("jacobian",
           [](const File& file, const GivenDoubles& x) {
             return file.evaluate(file.problem().jacobian.values, x, file.problem().jacobian.pattern.size());
           })
      .def("hessian", &File::hessian)
      .def("verify", &File::verify)
      .def("solve", &File::solve, nb::arg(), nb::arg().none());
}

}  // namespace eipa::python
