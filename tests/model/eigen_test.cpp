#include "eipa/eigen.hpp"

#include <Eigen/Geometry>
#include <Eigen/LU>
#include <Eigen/SparseCore>

#include "support/evaluation.hpp"

namespace eipa::test {
namespace {

/// x has 30 entries, which is past the size where Eigen turns to its blocked kernels.
template <class T>
std::vector<T> algebra(const Eigen::VectorX<T>& x) {
  const Eigen::MatrixXd a =
      Eigen::MatrixXd::NullaryExpr(30, 30, [](Index i, Index j) { return std::sin(i + 2.0 * j); });
  const Eigen::SparseMatrix<double> band = a.sparseView(0.9, 1);
  const Eigen::MatrixX<T> outer = x * x.transpose();
  const Eigen::Matrix3<T> block = outer.template topLeftCorner<3, 3>() + Eigen::Matrix3d::Identity();
  const Eigen::Vector3<T> head = x.template head<3>();
  const Eigen::VectorX<T> mapped = a * x + 2.0 * x - a.col(0);
  const T form = x.transpose() * a * x;
  return {x.dot(a * x),
          form,
          mapped.squaredNorm(),
          (x.transpose() * a).sum(),
          (a * outer * a.transpose()).trace(),
          (outer * outer)(3, 4),
          (band * x).sum(),
          (x.array().sin() * x.array().exp() / (1 + x.array().square())).mean(),
          x.norm(),
          block.determinant(),
          (block.inverse() * head.cross(Eigen::Vector3<T>(x[4], 1, 2)))[1]};
}

TEST(ModelEigen, MatricesOfExpressionsComputeWhatThoseOfNumbersDo) {
  Model model;
  const Variables x = model.variables(30);
  for (const Expression& body : algebra(to_vector(x))) model.subject_to(body <= 1);
  const Eigen::VectorXd point = Eigen::VectorXd::LinSpaced(30, -0.3, 0.5);
  const Doubles at(point.begin(), point.end());
  EXPECT_THAT(constraints_at(model.problem(), at), Pointwise(DoubleNear(1e-10), algebra(point)));
  expect_right_derivatives(model.problem(), at);
}

TEST(ModelEigen, AGridKeepsItsRowsAndColumns) {
  Model model;
  const Variables grid = model.variables({2, 3});
  const Eigen::MatrixX<Expression> matrix = to_matrix(grid);
  ASSERT_EQ(matrix.rows(), 2);
  ASSERT_EQ(matrix.cols(), 3);
  EXPECT_EQ(matrix(1, 0).index(), grid(1, 0).index());
  EXPECT_EQ(to_vector(grid)[4].index(), grid(1, 1).index());
}

}  // namespace
}  // namespace eipa::test
