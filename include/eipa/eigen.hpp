#pragma once

#include <Eigen/Core>

#include "eipa/model.hpp"

/// Lets Eigen's matrices hold expressions, and mix with matrices of doubles. Eigen is yours to find and to link.
/// What must branch on entries, such as a pivoted factorisation, does not compile.
// NOLINTBEGIN(readability-identifier-naming): Eigen fixes these names.
namespace Eigen {

template <>
struct NumTraits<eipa::Expression> : NumTraits<double> {
  using Real = eipa::Expression;
  using NonInteger = eipa::Expression;
  using Nested = eipa::Expression;
  using Literal = eipa::Expression;
  // High costs make Eigen keep a result that it reads twice.
  enum { RequireInitialization = 1, ReadCost = 1, AddCost = 20, MulCost = 20 };
};

template <class Operation>
struct ScalarBinaryOpTraits<eipa::Expression, double, Operation> {
  using ReturnType = eipa::Expression;
};

template <class Operation>
struct ScalarBinaryOpTraits<double, eipa::Expression, Operation> {
  using ReturnType = eipa::Expression;
};

namespace internal {

/// Eigen's blocked kernels are for numbers. Every dense product with expressions takes the plain sums.
template <class Lhs, class Rhs>
requires std::same_as<typename traits<Lhs>::Scalar, eipa::Expression> ||
    std::same_as<typename traits<Rhs>::Scalar, eipa::Expression>
struct product_type<Lhs, Rhs> {
  static constexpr bool is_scalar = traits<Lhs>::RowsAtCompileTime == 1 && traits<Rhs>::ColsAtCompileTime == 1;
  enum { value = is_scalar ? InnerProduct : CoeffBasedProductMode, ret = value };
};

}  // namespace internal
}  // namespace Eigen
// NOLINTEND(readability-identifier-naming)

namespace eipa {

/// A vector of variables as a column, or a grid as a matrix. Further dimensions join the columns.
[[nodiscard]] inline Eigen::MatrixX<Expression> to_matrix(const Variables& variables) {
  const Index rows = variables.shape().empty() ? 1 : variables.shape().front();
  const Index columns = rows == 0 ? 0 : variables.size() / rows;
  return Eigen::MatrixX<Expression>::NullaryExpr(
      rows, columns, [&](Eigen::Index row, Eigen::Index column) { return variables[row * columns + column]; });
}

/// All the entries, row by row.
[[nodiscard]] inline Eigen::VectorX<Expression> to_vector(const Variables& variables) {
  return Eigen::VectorX<Expression>::NullaryExpr(variables.size(),
                                                 [&](Eigen::Index entry) { return variables[entry]; });
}

}  // namespace eipa
