#pragma once

#include <optional>
#include <string>

#include "eipa/problem.hpp"

namespace eipa::ipopt {

/// What was wrong, if anything.
using Fault = std::optional<std::string>;

/// The name that the user called. Under Ipopt's, the output and the return codes take the forms that its clients read.
enum class Name { eipa, ipopt };

enum class DerivativeTest { none, first_order, second_order };

/// The options of Ipopt that `Options` has no place for. Whoever calls the solver acts on them.
struct DriverOptions {
  Name name = Name::eipa;
  int print_level = 0;
  int file_print_level = 5;
  bool is_silent = false;  ///< Whatever those two say.
  std::string output_file{};
  bool appends_to_file = false;
  std::optional<std::string> option_file{};  ///< Absent unless option_file_name was given.
  bool warm_start = false;
  bool user_scaling = false;
  double objective_scale = 1;  ///< Negative to maximise.
  bool difference_gradient = false;
  bool difference_jacobian = false;
  bool gives_fixed_multipliers = true;
  Bounds infinity{-1e19, 1e19};  ///< A bound at or beyond these is absent.

  // Under Ipopt's name alone.
  DerivativeTest derivative_test = DerivativeTest::none;
  double derivative_tolerance = 1e-4;
  Index iterations_per_row = 1;  ///< Of the log.
  double seconds_per_row = 0;
};

}  // namespace eipa::ipopt
