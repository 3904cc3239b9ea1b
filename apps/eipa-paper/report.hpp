#pragma once

#include <span>

#include "rows.hpp"

namespace eipa::apps {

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
