#pragma once

#include <Eigen/Core>
#include <functional>

#include "linalg/eigen_resize.hpp"

namespace eipa {

using Vector = Eigen::VectorXd;
using Matrix = Eigen::MatrixXd;

/// A symmetric linear map that is applied and never formed. It sizes its output.
using Operator = std::function<void(const Vector& in, Vector& out)>;

inline double max_norm(const Vector& v) { return v.size() == 0 ? 0.0 : v.cwiseAbs().maxCoeff(); }

/// Faster than Eigen's allFinite: a product with zero is NaN exactly where the entry is not finite.
inline bool all_finite(const Vector& v) { return (v.array() * 0.0).sum() == 0.0; }

}  // namespace eipa

/// Compiles a hot loop for AVX2 as well, and picks the version when the library is loaded.
#if defined(__x86_64__) && defined(__GLIBC__) && defined(__GNUC__) && !defined(__clang__) && \
    !defined(__SANITIZE_THREAD__)
#define EIPA_VECTORIZED __attribute__((target_clones("arch=x86-64-v3", "default")))
#else
#define EIPA_VECTORIZED
#endif
