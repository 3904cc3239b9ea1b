#pragma once

#include <string>
#include <vector>

#include "eipa/eipa.hpp"

namespace eipa::apps {

/// An EIPA row of one of the paper's tables.
struct PaperRow {
  std::string table;
  std::string name;
  Problem problem;  ///< With this row's start.
  /// The paper's figures, digit for digit. Empty where it prints none.
  std::string printed_iterations;
  std::string printed_evaluations;
  std::string printed_objective;
  double optimum = 0;

  [[nodiscard]] bool is_design() const { return !name.starts_with("HS"); }
  /// True if the run converged, and to the true optimum.
  [[nodiscard]] bool is_reached_by(const Result& result) const;
};

/// All the rows, in the paper's order. Throws UserError if there is no folder for temporary files.
[[nodiscard]] std::vector<PaperRow> paper_rows();

}  // namespace eipa::apps
