#include "linalg/reflectors.hpp"

namespace eipa {
namespace {

constexpr long lookahead = 64;  // groups

template <typename Group>
EIPA_INLINE void reflect(const Reflectors::Pair& pair, const Group* v, bool forward, Group* front) {
  Group* x = front + pair.first_group;
  Group first_products = v[0] * x[0];
  Group second_products = v[1] * x[0];
  const long groups = pair.groups;
  for (long g = 1; g < groups; ++g) {
    // The processor foresees no walk that goes forward within a pair, and backward from one pair to the next.
    __builtin_prefetch(forward ? v + 2 * g + lookahead : v - 2 * g - lookahead);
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

/// A pass over the fronts: forward for Q', and backward for Q.
template <typename Group, bool IsForward>
class Reflectors::Sweep {
 public:
  explicit Sweep(Reflectors& q)
      : next_(IsForward ? q.fronts_.begin() : q.fronts_.end()),
        end_(IsForward ? q.fronts_.end() : q.fronts_.begin()),
        rows_(IsForward ? q.rows_.begin() : q.rows_.end()),
        pair_(IsForward ? q.pairs_.begin() : q.pairs_.end()),
        v_(as<Group>(IsForward ? q.values_.begin() : q.values_.end())),
        buffer_(as<Group>(q.buffer_.begin())) {}

  [[nodiscard]] bool is_done() const { return next_ == end_; }

  EIPA_INLINE void pass_front(double* w) {
    const Front front = IsForward ? *next_++ : *--next_;
    if (!IsForward) rows_ -= front.rows;
    gather(rows_, front.rows, w, buffer_);
    for (int k = 0; k < front.pairs; ++k) {
      if (!IsForward) v_ -= 2L * (--pair_)->groups;
      reflect(*pair_, v_, IsForward, buffer_);
      if (IsForward) v_ += 2L * pair_++->groups;
    }
    scatter(rows_, front.rows, buffer_, w);
    if (IsForward) rows_ += front.rows;
  }

 private:
  const Front* next_;
  const Front* end_;
  const int* rows_;
  const Pair* pair_;
  const Group* v_;
  Group* buffer_;
};

template <bool IsForward>
void Reflectors::sweep(double* w, Reflectors* other) {
  vectorized(
      [this, w, other]<typename Group>() {
        Sweep<Group, IsForward> own(*this);
        if (other != nullptr) {
          for (Sweep<Group, IsForward> beside(*other); !beside.is_done(); beside.pass_front(w)) {
            if (!own.is_done()) own.pass_front(w);
          }
        }
        while (!own.is_done()) own.pass_front(w);
      },
      instructions_);
}

void Reflectors::apply_transposed(double* w, Reflectors* other) { sweep<true>(w, other); }

void Reflectors::apply(double* w, Reflectors* other) { sweep<false>(w, other); }

}  // namespace eipa
