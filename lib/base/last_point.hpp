#pragma once

#include <cstring>
#include <span>
#include <vector>

namespace eipa {

/// Where functions were last evaluated. Points are compared by their bits, since a function may tell 0 from -0.
class LastPoint {
 public:
  /// Returns whether `x` is new.
  bool move_to(std::span<const double> x) {
    const bool is_same = is_set_ && x.size() == values_.size() &&
                         (x.empty() || std::memcmp(x.data(), values_.data(), x.size_bytes()) == 0);
    if (!is_same) values_.assign(x.begin(), x.end());
    is_set_ = true;
    return !is_same;
  }

  [[nodiscard]] const std::vector<double>& values() const { return values_; }

 private:
  bool is_set_ = false;
  std::vector<double> values_;
};

}  // namespace eipa
