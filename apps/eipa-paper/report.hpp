#pragma once

#include <span>
#include <string>

#include "eipa/problem.hpp"
#include "eipa/result.hpp"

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

/// One row of the paper, solved by both methods.
struct Comparison {
  PaperRow row;
  Result paper;
  Result primal_dual;
};

/// Prints the tables with their totals, and then each design with its variables and constraints.
void print_tables(std::span<const Comparison> comparisons);

/// Prints a line for each table, problem and method.
void print_csv(std::span<const Comparison> comparisons);

}  // namespace eipa::apps
