#pragma once

#include <memory>
#include <string>
#include <vector>

#include "eipa/import.hpp"
#include "io/nl/header.hpp"
#include "io/nl/imported_call.hpp"

namespace eipa::nl {

/// What a .nl file holds.
struct Contents {
  Header header{};
  std::unique_ptr<modelling::Import> formulas{};  ///< The constraints, and the first objective.
  Problem data{};                                 ///< The sense, the start and the bounds.
  /// The initial duals, and those of the bounds, in AMPL's signs. They are zero where the file has none.
  Multipliers duals{};
  /// The suffix `scaling_factor`, with zero where the file does not give it.
  Scales scales{};
  bool has_multipliers = false;
  bool has_scales = false;
  bool has_ordered_sets = false;
  std::vector<std::string> notices{};  ///< What the file asks for and eipa always leaves out.
};

/// Throws ReadError if the file is damaged, is past a limit, or has constraints that eipa cannot treat.
[[nodiscard]] Contents parse(std::string bytes, const std::string& name_for_messages, const FunctionLoader& load);

}  // namespace eipa::nl
