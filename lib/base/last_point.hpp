#pragma once

#include <cstring>
#include <span>
#include <vector>

namespace eipa {

/// Where functions were last evaluated. Points are compared by their bits, since a function may tell 0 from -0.
class LastPoint {
 public:
  /// What the owner has evaluated there.
  struct {
    bool objective = false;
    bool gradient = false;
    bool constraints = false;
    bool jacobian = false;
  } done;

  /// Returns whether `x` is new. Nothing is done at a new point.
  bool move_to(std::span<const double> x) {
    const bool is_same = is_set_ && x.size() == values_.size() &&
                         (x.empty() || std::memcmp(x.data(), values_.data(), x.size_bytes()) == 0);
    if (is_same) return false;
    values_.assign(x.begin(), x.end());
    is_set_ = true;
    done = {};
    return true;
  }

  [[nodiscard]] const std::vector<double>& values() const { return values_; }

 private:
  bool is_set_ = false;
  std::vector<double> values_;
};

}  // namespace eipa
