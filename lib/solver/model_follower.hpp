#pragma once

#include <optional>
#include <string>

#include "base/source.hpp"

namespace eipa {

/// Keeps a Solver's problem in step with what is done to its model from now on. It does nothing for other problems.
class ModelFollower {
 public:
  /// The problem must outlive it.
  explicit ModelFollower(Problem& problem);

  /// Takes over the model's newer bounds and starts.
  void catch_up();
  /// Why the problem is no longer the model's, if it is not.
  [[nodiscard]] std::optional<std::string> find_fault() const;

 private:
  Problem& problem_;
  ModelEdits::Revision seen_ = 0;
  bool is_following_;
};

}  // namespace eipa
