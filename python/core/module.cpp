#include <nanobind/stl/string.h>

#include "bindings.hpp"
#include "eipa/model.hpp"
#include "eipa/read.hpp"
#include "options/other_names.hpp"
#include "session.hpp"

NB_MODULE(_core, module) {  // NOLINT(performance-unnecessary-value-param)
  using namespace eipa;
  using namespace eipa::python;

  nb::set_leak_warnings(false);  // What a script still holds at its end is no news.
  module.attr("version") = to_text(version());
  module.attr("default_limits") = nb::dict();
  module.attr("default_limits")["iteration_limit"] = Options().iteration_limit;
  module.attr("default_limits")["time_limit"] = Options().time_limit;
  nb::dict scipy_names;
  for (const auto& [theirs, ours] : registry::scipy_names) scipy_names[to_text(theirs)] = to_text(ours);
  module.attr("scipy_names") = scipy_names;
  module.def("option_names", [] {
    nb::list names;
    for (const OptionDescription& option : describe_options()) names.append(option.name);
    return names;
  });
  nb::class_<StopFlag>(module, "StopFlag").def(nb::init()).def("set", [](StopFlag& flag) { flag.is_set = true; });
  bind_callbacks(module);
  bind_driver(module);
  bind_file(module);
  bind_model(module);

  // Their classes are Python's, so that they have docstrings and pickle. A later translator is asked first.
  nb::register_exception_translator([](const std::exception_ptr& thrown, void* /*unused*/) {
    const auto raise = [](const char* kind, const std::exception& error) {
      PyErr_SetObject(nb::module_::import_("eipa._errors").attr(kind).ptr(), to_text(error.what()).ptr());
    };
    try {
      std::rethrow_exception(thrown);
    } catch (const ModelError& error) {
      raise("ModelError", error);
    } catch (const DegenerateSolution& error) {
      raise("DegenerateSolution", error);
    } catch (const ReadError& error) {
      raise("ReadError", error);
    }
  });
}
