#include "linalg/supernodal_ldl.hpp"

#include <algorithm>
#include <cmath>
#include <cstddef>

#include "linalg/dense.hpp"
#include "linalg/kernels.hpp"
#include "linalg/simd.hpp"

namespace eipa {
namespace {

using Block = SupernodalLdl::Block;

constexpr int strip = 96;  // columns updated by one matrix product; it also bounds the work above the diagonal
constexpr int panel = 8;   // columns factorised without one

double* column(const Block& block, int j) { return block.values + static_cast<std::ptrdiff_t>(j) * block.height; }

/// target -= L(row.., columns) D L(row..row + width, columns)', for the columns [first, last) of the block.
void subtract_outer_product(const Block& block, int first, int last, int row, int width, double* scaled, double* target,
                            int stride) {
  const int height = block.height - row;
  if ((last - first) * width * height < 600 || last - first == 1) {
    return vectorized([=]<typename>() {
      for (int j = 0; j < width; ++j) {
        for (int k = first; k < last; ++k) {
          const double* l = column(block, k) + row + j;
          subtract(l[0] * column(block, k)[k], l, target + static_cast<std::ptrdiff_t>(j) * stride + j, height - j);
        }
      }
    });
  }
  for (int k = first; k < last; ++k) {
    const double* l = column(block, k);
    for (int j = 0; j < width; ++j) scaled[(k - first) * width + j] = l[row + j] * l[k];
  }
  subtract_product_transposed(height, width, last - first, column(block, first) + row, block.height, scaled, target,
                              stride);
}

EIPA_INLINE void factorize_panel(const Block& block, int first, int last) {
  for (int j = first; j < last; ++j) {
    double* own = column(block, j);
    for (int k = first; k < j; ++k) {
      const double* l = column(block, k);
      subtract(l[j] * l[k], l + j, own + j, block.height - j);
    }
    if (own[j] == 0) own[j] = -1e-30;  // so that one pass finds all the small pivots
    const double inverse = 1 / own[j];
    for (int i = j + 1; i < block.height; ++i) own[i] *= inverse;
  }
}

/// Halving puts nearly all the work into large matrix products.
void factorize_columns(const Block& block, int first, int last, double* scaled) {  // NOLINT(misc-no-recursion)
  if (last - first <= panel) return vectorized([&]<typename>() { factorize_panel(block, first, last); });
  const int middle = first + (last - first) / 2;
  factorize_columns(block, first, middle, scaled);
  for (int j = middle; j < last; j += strip) {
    subtract_outer_product(block, first, middle, j, std::min(strip, last - j), scaled, column(block, j) + j,
                           block.height);
  }
  factorize_columns(block, middle, last, scaled);
}

EIPA_INLINE void substitute_forward(const Block& block, double* local, double* b) {
  for (int i = 0; i < block.height; ++i) local[i] = b[block.rows[i]];
  for (int j = 0; j < block.width; ++j) {
    subtract(local[j], column(block, j) + j + 1, local + j + 1, block.height - j - 1);
    local[j] /= column(block, j)[j];
  }
  for (int i = 0; i < block.height; ++i) b[block.rows[i]] = local[i];
}

EIPA_INLINE void substitute_back(const Block& block, double* local, double* b) {
  for (int i = 0; i < block.height; ++i) local[i] = b[block.rows[i]];
  for (int j = block.width - 1; j >= 0; --j) {
    local[j] -= dot(column(block, j) + j + 1, local + j + 1, block.height - j - 1);
    b[block.rows[j]] = local[j];
  }
}

}  // namespace

SupernodalLdl::SupernodalLdl(const Supernodes& supernodes)
    : supernodes_(supernodes),
      count_(static_cast<int>(supernodes.first_column.size()) - 1),
      values_(supernodes.first_value.back()),
      supernode_of_(supernodes.first_column.back()),
      local_row_(supernodes.first_column.back()),
      next_waiting_(count_),
      next_row_(count_) {
  int tallest = 0;
  for (int s = 0; s < count_; ++s) {
    std::fill_n(supernode_of_.begin() + supernodes_.first_column[s], block(s).width, s);
    tallest = std::max(tallest, block(s).height);
  }
  places_.resize(tallest);
  scaled_.resize(static_cast<Eigen::Index>(strip) * tallest);
  product_.resize(static_cast<Eigen::Index>(strip) * tallest);
}

SupernodalLdl::Block SupernodalLdl::block(int supernode) {
  return {.values = values_.data() + supernodes_.first_value[supernode],
          .rows = &supernodes_.rows[supernodes_.first_row[supernode]],
          .height = supernodes_.first_row[supernode + 1] - supernodes_.first_row[supernode],
          .width = supernodes_.first_column[supernode + 1] - supernodes_.first_column[supernode]};
}

bool SupernodalLdl::factorize(const Pattern& lower, const Vector& values, int negative_limit, Vector& pivots) {
  first_waiting_.assign(count_, -1);
  int negative = 0;
  for (int s = 0; s < count_; ++s) {
    const Block own = block(s);
    const int first = supernodes_.first_column[s];
    std::fill(own.values, column(own, own.width), 0.0);
    for (int i = 0; i < own.height; ++i) local_row_[own.rows[i]] = i;
    for (int j = 0; j < own.width; ++j) {
      for (int k = lower.start[first + j]; k < lower.start[first + j + 1]; ++k) {
        column(own, j)[local_row_[lower.row[k]]] = values[k];
      }
    }

    for (int descendant = first_waiting_[s]; descendant >= 0;) {
      const Block source = block(descendant);
      const int following = next_waiting_[descendant];
      int end = next_row_[descendant];
      while (end < source.height && source.rows[end] < first + own.width) ++end;
      update(source, next_row_[descendant], end, own);
      wait_for_next_ancestor(descendant, end);
      descendant = following;
    }

    factorize_columns(own, 0, own.width, scaled_.data());
    for (int j = 0; j < own.width; ++j) {
      const double pivot = pivots[first + j] = column(own, j)[j];
      if (!std::isfinite(pivot) || (pivot < 0 && ++negative > negative_limit)) return false;
    }
    wait_for_next_ancestor(s, own.width);
  }
  return true;
}

void SupernodalLdl::wait_for_next_ancestor(int supernode, int row) {
  const Block own = block(supernode);
  if (row == own.height) return;
  const int ancestor = supernode_of_[own.rows[row]];
  next_row_[supernode] = row;
  next_waiting_[supernode] = first_waiting_[ancestor];
  first_waiting_[ancestor] = supernode;
}

/// The source's rows [begin, end) are columns of the target.
void SupernodalLdl::update(const Block& source, int begin, int end, const Block& target) {
  for (int i = begin; i < source.height; ++i) places_[i] = local_row_[source.rows[i]];
  for (int row = begin; row < end; row += strip) {
    const int width = std::min(strip, end - row);
    const int height = source.height - row;
    if (places_[source.height - 1] - places_[row] == height - 1) {  // no gaps, so it can go straight in
      subtract_outer_product(source, 0, source.width, row, width, scaled_.data(),
                             column(target, places_[row]) + places_[row], target.height);
      continue;
    }
    std::fill_n(product_.data(), width * height, 0.0);
    subtract_outer_product(source, 0, source.width, row, width, scaled_.data(), product_.data(), height);
    for (int j = 0; j < width; ++j) {
      double* into = column(target, places_[row + j]);
      const double* from = product_.data() + static_cast<std::ptrdiff_t>(j) * height;
      for (int i = j; i < height; ++i) into[places_[row + i]] += from[i];
    }
  }
}

void SupernodalLdl::solve_in_place(double* b) {
  vectorized([&]<typename>() {
    for (int s = 0; s < count_; ++s) substitute_forward(block(s), product_.data(), b);
    for (int s = count_ - 1; s >= 0; --s) substitute_back(block(s), product_.data(), b);
  });
}

}  // namespace eipa
