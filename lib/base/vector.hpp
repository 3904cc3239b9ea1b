#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <cstring>
#include <functional>

#include "base/array.hpp"
#include "base/blocks.hpp"

namespace eipa {

/// An array of Eigen's that survives a failed allocation. When Eigen changes an array's size it frees the old block
/// first and keeps the pointer, so if no new block is to be had the destructor frees it again. This lets go of it.
/// `noalias() =` bypasses that, so size its target first.
template <typename Plain>
class Dense : public Plain {
 public:
  using Plain::Plain;
  Dense() = default;
  Dense(const Dense&) = default;
  Dense(Dense&&) noexcept = default;
  ~Dense() = default;

  Dense& operator=(Dense&&) noexcept = default;
  Dense& operator=(const Dense& other) {
    *this = static_cast<const Plain&>(other);
    return *this;
  }
  template <typename Expression>
  Dense& operator=(const Eigen::DenseBase<Expression>& other) {
    if (this->size() == other.size()) {
      Plain::operator=(other);
    } else {
      Plain(other).swap(*this);
    }
    return *this;
  }

  template <typename... Sizes>
  void resize(Sizes... sizes) {
    const bool is_new = this->size() != (Eigen::Index{1} * ... * sizes);
    if (is_new) Plain().swap(*this);
    Plain::resize(sizes...);
    if (is_new) advise_huge_pages(this->data(), sizeof(double) * this->size());
  }
  // NOLINTBEGIN(readability-identifier-naming): these stand in for Eigen's
  template <typename... Sizes>
  void setZero(Sizes... sizes) {
    if constexpr (sizeof...(sizes) > 0) resize(sizes...);
    Plain::setZero();
  }
  void setConstant(double value) { Plain::setConstant(value); }
  void setConstant(Eigen::Index size, double value) { *this = Plain::Constant(size, value); }
  void setOnes() { setConstant(1); }
  void setOnes(Eigen::Index size) { setConstant(size, 1); }
  // NOLINTEND(readability-identifier-naming)
};

using Vector = Dense<Eigen::VectorXd>;
using Matrix = Dense<Eigen::MatrixXd>;

/// A symmetric linear map that is applied and never formed. It sizes its output.
using Operator = std::function<void(const Vector& in, Vector& out)>;

template <typename Expression>
double max_norm(const Eigen::MatrixBase<Expression>& v) {
  return v.size() == 0 ? 0.0 : v.cwiseAbs().maxCoeff();
}

/// Faster than Eigen's allFinite: a product with zero is NaN exactly where the entry is not finite.
template <typename Expression>
bool all_finite(const Eigen::MatrixBase<Expression>& v) {
  return (v.array() * 0.0).sum() == 0.0;
}

// Such passes for a team.
inline double max_norm(Team& team, const Vector& v) {
  return max_blocks(team, v.size(), [&](Block block) { return max_norm(block(v)); });
}
inline bool all_finite(Team& team, const Vector& v) {
  return all_blocks(team, v.size(), [&](Block block) { return all_finite(block(v)); });
}
inline bool are_identical(Team& team, const Vector& a, const Vector& b) {
  return a.size() == b.size() && all_blocks(team, a.size(), [&](Block block) {
           return std::memcmp(block(a).data(), block(b).data(), sizeof(double) * block(a).size()) == 0;
         });
}
inline double norm(Team& team, const Vector& v) { return std::sqrt(dot(team, v, v)); }
inline void copy(Team& team, const Vector& from, Vector& to) {
  if (&from == &to) return;
  to.resize(from.size());
  for_blocks(team, from.size(), [&](Block block) {
    std::copy(from.data() + block.begin, from.data() + block.end, to.data() + block.begin);
  });
}
inline void set_zero(Team& team, Vector& v, Eigen::Index size) {
  v.resize(size);
  for_blocks(team, size,
             [&](Block block) { std::memset(v.data() + block.begin, 0, sizeof(double) * (block.end - block.begin)); });
}

}  // namespace eipa
