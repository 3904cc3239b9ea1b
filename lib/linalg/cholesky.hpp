#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "linalg/sparse.hpp"

namespace eipa {

/// An elimination order for a symmetric pattern, and the size of the factor that it gives.
struct Ordering {
  std::vector<int> order;
  double flops = 0;
  double entries = 0;
};

/// Approximate minimum degree.
Ordering minimum_degree(const Pattern& lower);

/// The owner of CHOLMOD: factorisations of symmetric matrices with one pattern, analysed once. Neither kind pivots.
class Cholesky {
 public:
  enum class Kind {
    simplicial_ldl,  ///< For thin factors. It takes indefinite matrices, and its signs give the inertia.
    supernodal_ll,   ///< For fat factors of positive definite matrices, on level-3 BLAS.
  };

  Cholesky(const Pattern& lower, std::vector<int> order, Kind kind);
  Cholesky(const Cholesky&) = delete;
  Cholesky& operator=(const Cholesky&) = delete;
  ~Cholesky();

  /// Where in `values()` each entry of the pattern belongs. The matrix is stored permuted, so that CHOLMOD need not
  /// permute it for each factorisation.
  [[nodiscard]] const std::vector<int>& slots() const { return permuted_.slot; }
  [[nodiscard]] Vector& values() { return values_; }

  /// The number of negative pivots, or nothing if the factorisation broke down.
  std::optional<int> factorize();
  void solve_in_place(Vector& b);

 private:
  struct Library;

  std::vector<int> order_;
  Assembly permuted_;
  Vector values_;
  Vector permuted_rhs_;
  std::unique_ptr<Library> library_;
};

}  // namespace eipa
