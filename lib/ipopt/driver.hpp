#pragma once

#include <atomic>
#include <functional>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

#include "eipa/ipopt.h"
#include "eipa/options.hpp"
#include "eipa/result.hpp"
#include "ipopt/current_iterate.hpp"
#include "ipopt/output.hpp"
#include "ipopt/scaling.hpp"
#include "options/given_options.hpp"

namespace eipa::ipopt {

struct Answer {
  ApplicationReturnStatus status;
  Result result{};
  Multipliers multipliers{};  ///< The result's, with Ipopt's signs.
};

/// A fault in the user's sparsity patterns.
struct PatternError : std::runtime_error {
  PatternError(const std::string& message, ApplicationReturnStatus code) : runtime_error(message), ipopts_code(code) {}
  ApplicationReturnStatus ipopts_code;
};

/// What one solve needs from its caller.
struct Request {
  /// Gives the bounds, the functions and the start, or throws PatternError. Programs that ask for the approximate
  /// Hessian pass a dummy for the exact one, which may not even have a pattern. Scales that the problem has take the
  /// place of those of `set_scaling`.
  std::function<Problem(bool wants_hessian)> make_problem;
  /// For a warm start only, as the user's arrays are otherwise uninitialised.
  std::function<Multipliers()> read_multipliers;
  UserDataPtr user_data = nullptr;  ///< For the intermediate callback.
  const std::atomic<bool>* stop_flag = nullptr;
  /// The functions of a file need no order of calls, and eipa's log of it is unscaled.
  bool is_from_file = false;
};

/// Solves as Ipopt would, with its options, scaling, signs and levels of output. It stands behind an IpoptProblem,
/// Python's `eipa.Problem`, and the programs' AMPL mode.
class Driver {
 public:
  explicit Driver(Name name, Output::Console console = Output::write_to_stdout);

  bool set_option(std::string_view name, std::string_view value);
  bool open_output_file(const std::string& name, int level);
  bool set_scaling(Scaling scaling);
  void set_intermediate_callback(Intermediate_CB callback) { intermediate_ = callback; }

  /// With the options of `set_option`, overridden by the option file.
  Answer solve(const Request& request);
  /// With these in their place. Throws OptionError and PatternError.
  Answer run(const Settings& settings, const Request& request);

  /// Why the last call that failed did so.
  [[nodiscard]] const std::string& last_fault() const { return last_fault_; }
  /// Null outside the intermediate callback.
  [[nodiscard]] const CurrentIterate* current_iterate() const { return current_; }

 private:
  bool call_intermediate(const CurrentIterate& iterate, double step_norm, UserDataPtr user_data);
  void add_notices(const std::vector<std::string>& notices);
  /// Records a fault, and returns false.
  bool refuse(std::string fault);
  void write_messages();

  GivenOptions given_;
  Scaling user_scaling_;
  Intermediate_CB intermediate_ = nullptr;
  const CurrentIterate* current_ = nullptr;
  Output output_;
  std::string last_fault_;
  // These wait until the output shows them, because print_level may be the last option to be set.
  std::vector<std::string> faults_;
  std::vector<std::string> notices_;
};

}  // namespace eipa::ipopt
