#pragma once

#include "cli/ampl/nl_model.hpp"
#include "cli/output.hpp"
#include "cli/user_error.hpp"
#include "eipa/result.hpp"

namespace eipa::apps {

/// Names the operation that ended a run. With halt_on_ampl_error that throws UserError, as Ipopt writes no solution
/// then. An error that the method backed off from is only reported, since Ipopt's own trials might not have met it.
inline void report_domain_error(const NlModel& model, bool halts, Result& result) {
  const bool is_fatal = result.status == Status::evaluation_error;
  const std::optional<std::string> cause = halts || is_fatal ? model.last_failure() : std::nullopt;
  if (!cause) return;
  if (halts && is_fatal) throw UserError(*cause);
  if (is_fatal) result.message += " (" + *cause + ")";
  print_notices({is_fatal ? *cause : *cause + "; the method backed off from that point"});
}

}  // namespace eipa::apps
