#include "linalg/reflectors.hpp"

namespace eipa {
namespace {

template <typename Group>
EIPA_INLINE void reflect(const Reflectors::Pair& pair, const Group* v, bool forward, Group* front) {
  Group* x = front + pair.first_group;
  Group first_products = v[0] * x[0];
  Group second_products = v[1] * x[0];
  const long groups = pair.groups;
  for (long g = 1; g < groups; ++g) {
    first_products += v[2 * g] * x[g];
    second_products += v[2 * g + 1] * x[g];
  }
  double first = first_products.sum();
  double second = second_products.sum();
  if (forward) {
    second -= pair.overlap * first;
  } else {
    first -= pair.overlap * second;
  }
  for (long g = 0; g < groups; ++g) {
    Group reflected = x[g];
    reflected -= v[2 * g] * first;
    reflected -= v[2 * g + 1] * second;
    x[g] = reflected;
  }
}

/// Rows past the front's height are zeroed: a leftover infinity there would turn the padding into NaN.
template <typename Group>
EIPA_INLINE void gather(const int* rows, int height, const double* w, Group* front) {
  int i = 0;
  for (; i + group_size <= height; i += group_size) {
    *front++ = Group::of(w[rows[i]], w[rows[i + 1]], w[rows[i + 2]], w[rows[i + 3]]);
  }
  if (i < height)
    *front = Group::of(w[rows[i]], i + 1 < height ? w[rows[i + 1]] : 0, i + 2 < height ? w[rows[i + 2]] : 0, 0);
}

template <typename Group>
EIPA_INLINE void scatter(const int* rows, int height, const Group* front, double* w) {
  const auto* values = reinterpret_cast<const double*>(front);
  for (int i = 0; i < height; ++i) w[rows[i]] = values[i];
}

}  // namespace

void Reflectors::clear(std::size_t entries, std::size_t front_columns) {
  constexpr std::size_t padding = 3;  // groups for each column, which is ample
  fronts_.rewind();
  rows_.rewind();
  pairs_.rewind();
  values_.rewind();
  // A tape that had to grow would leave its old copy resident.
  fronts_.reserve(front_columns);
  rows_.reserve(2 * front_columns);
  pairs_.reserve(front_columns);
  values_.reserve(entries / group_size + padding * front_columns);
  present_ = {};
  lacks_second_ = false;
}

void Reflectors::apply_transposed(double* w) {
  vectorized(
      [this, w]<typename Group>() {
        const int* rows = rows_.begin();
        const Pair* pair = pairs_.begin();
        const Group* v = as<Group>(values_.begin());
        Group* buffer = as<Group>(buffer_.begin());
        for (const Front front : fronts_) {
          gather(rows, front.rows, w, buffer);
          for (const Pair* end = pair + front.pairs; pair != end; v += 2L * pair++->groups)
            reflect(*pair, v, true, buffer);
          scatter(rows, front.rows, buffer, w);
          rows += front.rows;
        }
      },
      instructions_);
}

void Reflectors::apply(double* w) {
  vectorized(
      [this, w]<typename Group>() {
        const int* rows = rows_.end();
        const Pair* pair = pairs_.end();
        const Group* v = as<Group>(values_.end());
        Group* buffer = as<Group>(buffer_.begin());
        for (const Front *next = fronts_.end(), *first = fronts_.begin(); next != first;) {
          const Front front = *--next;
          rows -= front.rows;
          gather(rows, front.rows, w, buffer);
          for (const Pair* begin = pair - front.pairs; pair != begin;) {
            v -= 2L * (--pair)->groups;
            reflect(*pair, v, false, buffer);
          }
          scatter(rows, front.rows, buffer, w);
        }
      },
      instructions_);
}

}  // namespace eipa
