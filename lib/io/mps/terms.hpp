#pragma once

#include "io/mps/contents.hpp"

namespace eipa::mps {

/// coefficient·x[column]
struct LinearTerm {
  Id function = 0;
  Id column = 0;
  double coefficient = 0;
};

/// coefficient·x[greater]·x[lesser]
struct QuadraticTerm {
  Id function = 0;
  Id greater = 0;
  Id lesser = 0;
  double coefficient = 0;
};

/// Functions 0 to m - 1 are the constraints, and function m is the objective. No term is zero or repeated.
struct Terms {
  Id n = 0;
  Id m = 0;
  double objective_constant = 0;
  Array<LinearTerm> linear{};
  Array<QuadraticTerm> quadratic{};
};

/// Takes the entries out of `contents`, and applies MPS's rules on N rows, repeats and the triangles of Q.
[[nodiscard]] Terms collect_terms(Contents& contents, Diagnostics& diagnostics);

}  // namespace eipa::mps
