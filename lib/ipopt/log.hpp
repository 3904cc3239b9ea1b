#pragma once

#include <memory>

#include "eipa/ipopt.h"
#include "eipa/observer.hpp"
#include "eipa/result.hpp"
#include "ipopt/current_iterate.hpp"
#include "ipopt/output.hpp"
#include "options/driver_options.hpp"

namespace eipa::ipopt {

/// The log of one solve. What it is started with must outlive it.
class Log {
 public:
  virtual ~Log() = default;

  /// What takes the solver's events, if anything.
  [[nodiscard]] virtual Observer* observer() { return nullptr; }
  [[nodiscard]] virtual bool needs_iterates() const = 0;
  virtual void write_row(const CurrentIterate& iterate, double step_norm) = 0;
  virtual void finish(const Result& result, ApplicationReturnStatus code) = 0;
};

/// eipa's own, which may give its rows in the user's scaling.
[[nodiscard]] std::unique_ptr<Log> start_own_log(Output& output, bool rescales);

/// In the form that Ipopt's clients parse.
[[nodiscard]] std::unique_ptr<Log> start_ipopts_log(Output& output, const DriverOptions& driver, const Problem& problem,
                                                    Sense stated_sense, const Scaling& scaling, double final_barrier);

}  // namespace eipa::ipopt
