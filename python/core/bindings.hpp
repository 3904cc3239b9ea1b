#pragma once

#include "arrays.hpp"

/// Each adds one file's part of the module. eipa/_core.pyi describes it all.
namespace eipa::python {

void bind_callbacks(nb::module_& module);
void bind_driver(nb::module_& module);
void bind_file(nb::module_& module);
void bind_model(nb::module_& module);

}  // namespace eipa::python
