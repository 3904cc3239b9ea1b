#pragma once

#include "eipa/problem.hpp"

namespace eipa {

/// The `constraints` callback that a reader gives a problem without any, so that its users may call it all the same.
/// The solver knows it by its type, and does not warn that it is ignored.
struct NoConstraints {
  void operator()(In /*x*/, Out /*values*/) const {}
};

}  // namespace eipa
