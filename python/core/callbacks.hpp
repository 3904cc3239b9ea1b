#pragma once

#include "session.hpp"

namespace eipa::python {

/// The problem of an `eipa._callbacks.Callbacks`. Both arguments must outlive it.
Problem to_problem(nb::handle callbacks, Session& session);

}  // namespace eipa::python
