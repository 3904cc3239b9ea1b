#pragma once

#include <memory>

#include "eipa/ipopt.h"
#include "eipa/result.hpp"
#include "ipopt/current_iterate.hpp"
#include "ipopt/output.hpp"
#include "options/driver_options.hpp"

namespace eipa::ipopt {

/// The log of one solve. What it is started with must outlive it.
class Log {
 public:
  virtual ~Log() = default;

  [[nodiscard]] virtual bool needs_iterates() const = 0;
  virtual void write_row(const CurrentIterate& iterate, double step_norm) = 0;
  virtual void finish(const Result& result, ApplicationReturnStatus code) = 0;
};

/// eipa's own, with the rows in the user's scaling. It sets the sink of the options.
[[nodiscard]] std::unique_ptr<Log> start_own_log(Output& output, const Scaling& scaling, Options& options);

/// In the form that Ipopt's clients parse.
[[nodiscard]] std::unique_ptr<Log> start_ipopts_log(Output& output, const DriverOptions& driver, const Problem& problem,
                                                    Sense stated_sense, const Scaling& scaling, double final_barrier);

}  // namespace eipa::ipopt
