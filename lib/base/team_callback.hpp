#pragma once

#include <functional>
#include <type_traits>

#include "base/team.hpp"

namespace eipa {

/// A callback of eipa's own evaluator. The solver knows it by its type, and lends it the solve's threads.
template <typename Result, typename... Arguments>
struct TeamCallback {
  std::function<Result(Team*, Arguments...)> call;

  Result operator()(Arguments... arguments) const { return call(nullptr, arguments...); }
};

template <typename Result, typename... Arguments>
Result call_with(Team* team, const std::function<Result(Arguments...)>& callback,
                 std::type_identity_t<Arguments>... arguments) {
  const auto* own =
      team != nullptr && team->size() > 1 ? callback.template target<TeamCallback<Result, Arguments...>>() : nullptr;
  return own != nullptr ? own->call(team, arguments...) : callback(arguments...);
}

}  // namespace eipa
