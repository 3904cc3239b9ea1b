#pragma once

#include <Eigen/Core>

// Eigen 3.4's resize frees its block before it allocates the next. If that throws, the destructor frees the block
// again. These versions let go of it first, so that a failed allocation leaves an empty matrix.
#if !EIGEN_VERSION_AT_LEAST(3, 4, 90)
namespace Eigen {

template <>
inline void DenseStorage<double, Dynamic, Dynamic, 1, 0>::resize(Index size, Index rows, Index /*columns*/) {
  if (size == m_rows) return;
  DenseStorage().swap(*this);
  DenseStorage(size, rows, 1).swap(*this);
}

template <>
inline void DenseStorage<double, Dynamic, Dynamic, Dynamic, 0>::resize(Index size, Index rows, Index columns) {
  if (size != m_rows * m_cols) {
    DenseStorage().swap(*this);
    DenseStorage(size, rows, columns).swap(*this);
  }
  m_rows = rows;
  m_cols = columns;
}

}  // namespace Eigen
#endif
