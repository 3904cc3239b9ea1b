#pragma once

#include <functional>
#include <vector>

#include "arrays.hpp"

namespace eipa::python {

/// The NumPy arrays that may have entries of a model's formulas, for as long as they live. Each member needs the GIL.
class HeldArrays {
 public:
  void add(nb::handle array);
  /// Some of them may have died.
  [[nodiscard]] std::size_t count() const { return arrays_.size(); }
  /// Gives `read` the present entries of each.
  void visit(const std::function<void(In entries)>& read);

 private:
  void forget_dead();

  std::vector<nb::weakref> arrays_;
  std::size_t count_alive_ = 0;  // When that was last known.
};

}  // namespace eipa::python
