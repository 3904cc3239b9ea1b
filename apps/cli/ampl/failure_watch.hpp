#pragma once

#include <vector>

#include "cli/ampl/imported_functions.hpp"
#include "eipa/result.hpp"
#include "io/nl/file.hpp"

namespace eipa::apps {

/// Keeps the last point at which a function of a .nl file had no value, to name the operation afterwards.
class FailureWatch {
 public:
  FailureWatch(const nl::File& model, const ImportedFunctions& imported) : model_(model), imported_(imported) {}

  /// The problem's callbacks then refer to this object.
  void watch(Problem& problem);
  /// Names the operation that ended a run. If it `halts`, that throws UserError, as Ipopt writes no solution then. An
  /// error that the method backed off from is only reported, since Ipopt's own trials might not have met it.
  void report(bool halts, Result& result) const;

 private:
  void note(In x, In values);

  const nl::File& model_;
  const ImportedFunctions& imported_;
  std::vector<double> point_;
};

}  // namespace eipa::apps
