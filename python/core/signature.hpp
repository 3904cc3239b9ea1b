#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

#include "model/tape.hpp"

namespace eipa::python {

/// Tells whether a model was built in the same way as another, perhaps in another process: with the same arrays of
/// variables and parameters, and constraints of the same form. Numbers do not count, and nor does what a model can
/// replace: its bounds, starts and objective. Pickles keep it, so a later release must give the same.
class Signatures {
 public:
  using Hash = std::uint64_t;

  /// Notes a new array of variables or parameters.
  void declare(modelling::Op kind, std::span<const Index> shape, std::string_view name);
  /// That of the model when it had so many of each. Empty if it never had.
  std::optional<Hash> of(const modelling::Tape& tape, Index variables, Index parameters, Index constraints);

 private:
  using History = std::vector<std::pair<Index, Hash>>;  // The number of entries after each array, and the hash then.

  History variables_{{0, 0}}, parameters_{{0, 0}};
  Array<Hash> constraints_{0};  // By their number.
};

}  // namespace eipa::python
