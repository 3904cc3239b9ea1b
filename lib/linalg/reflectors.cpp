#include "linalg/reflectors.hpp"

#include <algorithm>
#include <cmath>

#include "linalg/kernels.hpp"
#include "linalg/vector.hpp"

namespace eipa {
namespace {

constexpr int group_size = 4;
using Group [[gnu::vector_size(group_size * sizeof(double)), gnu::aligned(sizeof(double)), gnu::may_alias]] = double;

[[gnu::always_inline]] inline double sum(const Group& group) { return (group[0] + group[2]) + (group[1] + group[3]); }

[[gnu::always_inline]] inline void reflect(const Reflectors::Pair& pair, const Group* v, bool forward, Group* front) {
  Group* x = front + pair.first_group;
  Group first_products = v[0] * x[0];
  Group second_products = v[1] * x[0];
  for (long g = 1; g < pair.groups; ++g) {
    first_products += v[2 * g] * x[g];
    second_products += v[2 * g + 1] * x[g];
  }
  double first = sum(first_products);
  double second = sum(second_products);
  if (forward) {
    second -= pair.overlap * first;
  } else {
    first -= pair.overlap * second;
  }
  for (long g = 0; g < pair.groups; ++g) x[g] -= first * v[2 * g] + second * v[2 * g + 1];
}

/// Rows past the front's height are zeroed: a leftover infinity there would turn the padding into NaN.
[[gnu::always_inline]] inline void gather(const int* rows, int height, const double* w, double* buffer) {
  for (int i = 0; i < height; ++i) buffer[i] = w[rows[i]];
  for (int i = 0; i < group_size - 1; ++i) buffer[height + i] = 0;
}

EIPA_VECTORIZED void sweep_forward(const std::vector<Reflectors::FrontEnd>& fronts, const int* rows,
                                   const Reflectors::Pair* pairs, const double* values, double* buffer, double* w) {
  const auto* v = reinterpret_cast<const Group*>(values);
  for (std::size_t f = 1; f < fronts.size(); ++f) {
    const int* own_rows = rows + fronts[f - 1].rows;
    const int height = fronts[f].rows - fronts[f - 1].rows;
    gather(own_rows, height, w, buffer);
    for (int k = fronts[f - 1].pairs; k < fronts[f].pairs; v += 2L * pairs[k++].groups) {
      reflect(pairs[k], v, true, reinterpret_cast<Group*>(buffer));
    }
    for (int i = 0; i < height; ++i) w[own_rows[i]] = buffer[i];
  }
}

EIPA_VECTORIZED void sweep_back(const std::vector<Reflectors::FrontEnd>& fronts, const int* rows,
                                const Reflectors::Pair* pairs, const double* values_end, double* buffer, double* w) {
  const auto* v = reinterpret_cast<const Group*>(values_end);
  for (std::size_t f = fronts.size() - 1; f > 0; --f) {
    const int* own_rows = rows + fronts[f - 1].rows;
    const int height = fronts[f].rows - fronts[f - 1].rows;
    gather(own_rows, height, w, buffer);
    for (int k = fronts[f].pairs - 1; k >= fronts[f - 1].pairs; --k) {
      v -= 2L * pairs[k].groups;
      reflect(pairs[k], v, false, reinterpret_cast<Group*>(buffer));
    }
    for (int i = 0; i < height; ++i) w[own_rows[i]] = buffer[i];
  }
}

/// Writes √tau·v into every other group, from the row `first_row` on.
[[gnu::always_inline]] inline void spread(const Reflectors::Reflector& reflector, int first_row, double* groups) {
  const double scale = std::sqrt(reflector.tau);
  const auto place = [](unsigned row) { return 2 * row - row % group_size; };
  const auto head = static_cast<unsigned>(reflector.head - first_row);
  groups[place(head)] = scale;
  for (int i = 0; i < reflector.length; ++i) groups[place(head + 1 + i)] = scale * reflector.tail[i];
}

}  // namespace

void Reflectors::clear(std::size_t expected_entries) {
  fronts_.resize(1);
  rows_.clear();
  pairs_.clear();
  values_.clear();
  values_.reserve(expected_entries);
}

void Reflectors::add_pairs(int height, const std::vector<Reflector>& reflectors) {
  const std::size_t first_pair = pairs_.size();
  const std::size_t first_value = values_.size();
  std::size_t size = first_value;
  for (std::size_t k = 0; k < reflectors.size(); k += 2) {
    const Reflector& first = reflectors[k];
    const Reflector& second = reflectors[std::min(k + 1, reflectors.size() - 1)];
    const int last_row = std::max(first.head + first.length, second.head + second.length);
    pairs_.push_back({first.head / group_size, last_row / group_size - first.head / group_size + 1, 0});
    size += 2L * group_size * pairs_.back().groups;
  }
  values_.resize(size);

  double* values = &values_[first_value];
  for (std::size_t k = 0; k < reflectors.size(); k += 2) {
    Pair& pair = pairs_[first_pair + k / 2];
    const Reflector& first = reflectors[k];
    spread(first, pair.first_group * group_size, values);
    if (k + 1 < reflectors.size()) {
      const Reflector& second = reflectors[k + 1];
      spread(second, pair.first_group * group_size, values + group_size);
      const int lead = second.head - first.head;
      const int shared = std::min(first.length - lead, second.length);
      if (shared >= 0) {
        pair.overlap =
            std::sqrt(first.tau * second.tau) * (first.tail[lead - 1] + dot(first.tail + lead, second.tail, shared));
      }
    }
    values += 2L * group_size * pair.groups;
  }
  fronts_.push_back({static_cast<int>(rows_.size()), static_cast<int>(pairs_.size())});
  if (std::ssize(buffer_) < height + group_size) buffer_.resize(height + group_size);
}

void Reflectors::apply_transposed(double* w) {
  sweep_forward(fronts_, rows_.data(), pairs_.data(), values_.data(), buffer_.data(), w);
}

void Reflectors::apply(double* w) {
  sweep_back(fronts_, rows_.data(), pairs_.data(), values_.data() + values_.size(), buffer_.data(), w);
}

}  // namespace eipa
