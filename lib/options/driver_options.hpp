#pragma once

#include <optional>
#include <stdexcept>
#include <string>

#include "eipa/problem.hpp"

namespace eipa::ipopt {

/// What was wrong, if anything.
using Fault = std::optional<std::string>;

/// An option that is unknown, has a bad value, or cannot be carried out.
struct OptionError : std::invalid_argument {
  using std::invalid_argument::invalid_argument;
};

/// The name that the user called. Under Ipopt's, the output and the return codes take the forms that its clients read.
enum class Name { eipa, ipopt };

enum class DerivativeTest { none, first_order, second_order };

/// The options that `Options` has no place for. Whoever calls the solver acts on them.
struct DriverOptions {
  Name name = Name::eipa;

  // Which problem is solved.
  bool relax_integrality = false;  ///< Integers are continuous, and ordered sets are left out.
  bool warm_start = false;
  bool user_scaling = false;
  double objective_scale = 1;     ///< Negative to maximise.
  bool scales_objective = false;  ///< Whether its magnitude counts. The automatic scaling would only undo it.
  bool difference_gradient = false;
  bool difference_jacobian = false;
  double lower_infinity = -1e19;  ///< A bound at or beyond these is absent.
  double upper_infinity = 1e19;

  // What is reported.
  Index print_level = 0;
  Index file_print_level = 5;
  bool is_silent = false;  ///< Whatever those two say.
  std::string output_file{};
  bool appends_to_file = false;
  bool gives_fixed_multipliers = true;

  std::string option_file = "ipopt.opt";

  // For AMPL's protocol.
  Index wantsol = 0;
  bool halts_on_error = false;

  // Under Ipopt's name alone.
  DerivativeTest derivative_test = DerivativeTest::none;
  double derivative_tolerance = 1e-4;
  Index iterations_per_row = 1;  ///< Of the log.
  double seconds_per_row = 0;
};

}  // namespace eipa::ipopt
