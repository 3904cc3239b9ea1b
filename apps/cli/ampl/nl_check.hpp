#pragma once

#include <string>
#include <vector>

#include "cli/ampl/nl_header.hpp"

namespace eipa::apps {

/// What a .nl file holds, as far as that shows without evaluating it.
struct NlOutline {
  NlHeader header{};
  Index depth = 0;               ///< Of the deepest expression.
  bool has_multipliers = false;  ///< Initial ones, of constraints or bounds.
  bool has_scales = false;       ///< The suffix `scaling_factor`.
  bool has_ordered_sets = false;
  std::vector<std::string> notices{};  ///< What the file asks for and eipa always leaves out.
};

struct CheckedNl {
  NlOutline outline;
  std::string bytes;  ///< The same model, laid out as the AMPL Solver Library needs it.
};

/// Checks that a .nl file is whole and agrees with its header. The AMPL Solver Library takes that on trust: it accepts
/// some truncated files as other problems, and writes through any index that it reads.
///
/// Throws UserError if the file is damaged, is past a limit, or has constraints that eipa cannot treat.
[[nodiscard]] CheckedNl check_nl(std::string bytes, const std::string& name_for_messages);

}  // namespace eipa::apps
