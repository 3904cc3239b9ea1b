#pragma once

#include <algorithm>
#include <vector>

namespace eipa {

/// Pairs of violation and objective that the iteration has left behind and must not return to.
class Filter {
 public:
  [[nodiscard]] bool accepts(double violation, double objective) const {
    return std::all_of(entries_.begin(), entries_.end(), [&](const Corner& corner) {
      return violation < corner.violation || objective < corner.objective;
    });
  }

  void add(double violation, double objective) {
    std::erase_if(entries_,
                  [&](const Corner& corner) { return corner.violation >= violation && corner.objective >= objective; });
    entries_.push_back({violation, objective});
  }

  void rescale(double violation, double objective) {
    for (Corner& corner : entries_) corner = {violation * corner.violation, objective * corner.objective};
  }

  void clear() { entries_.clear(); }

 private:
  struct Corner {
    double violation;
    double objective;
  };
  std::vector<Corner> entries_;
};

}  // namespace eipa
