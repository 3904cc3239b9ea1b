#pragma once

#include "eipa/derivatives.hpp"  // IWYU pragma: export
#include "eipa/options.hpp"      // IWYU pragma: export
#include "eipa/problem.hpp"      // IWYU pragma: export
#include "eipa/result.hpp"       // IWYU pragma: export
#include "eipa/solver.hpp"       // IWYU pragma: export
#include "eipa/verify.hpp"       // IWYU pragma: export
