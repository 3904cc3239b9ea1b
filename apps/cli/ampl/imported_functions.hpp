#pragma once

#include <memory>
#include <string>

#include "io/nl/imported_call.hpp"

namespace eipa::apps {

/// The functions of the libraries that the variable AMPLFUNC names. They expect the services of the AMPL Solver
/// Library, whose state is process-wide, so all of them together serve one thread at a time.
class ImportedFunctions {
 public:
  ImportedFunctions();

  /// A FunctionLoader. The first call loads the libraries, and they stay for as long as a function does.
  [[nodiscard]] FunctionDefinition operator()(const nl::ImportedCall& call) const;
  /// What a function said when it last failed, or nothing.
  [[nodiscard]] const std::string& last_complaint() const;

 private:
  struct Libraries;
  std::shared_ptr<Libraries> libraries_;
};

}  // namespace eipa::apps
