#pragma once

#include <optional>
#include <string>

#include "eipa/problem.hpp"
#include "io/mps/tools.hpp"

namespace eipa::mps {

struct Row {
  char kind = 'N';  ///< N, E, G or L.
  int line = 0;     ///< Of its right-hand side, or else of its declaration.
  std::optional<double> right_side{};
  std::optional<double> range{};
};

struct Column {
  std::optional<double> lower{};
  std::optional<double> upper{};
  int upper_line = 0;
  int marker_line = 0;  ///< Of its first entry, if that lies between integer markers; otherwise 0.
};

struct LinearEntry {
  Id row = 0;
  Id column = 0;
  double value = 0;
  int line = 0;
};

/// How a section lists a symmetric matrix Q, and what the matrix stands for.
enum class Listing : char {
  triangle,  ///< QUADOBJ and QSECTION: one of each symmetric pair, for ½x'Qx.
  square,    ///< QMATRIX: every entry, for ½x'Qx.
  unhalved,  ///< QCMATRIX: every entry, for x'Qx in a constraint.
};

struct QuadraticEntry {
  Id row = 0;  ///< no_id stands for the objective.
  Id first = 0;
  Id second = 0;
  int line = 0;
  double value = 0;
  Listing listing = Listing::triangle;
};

/// What a file says, in its own order and before any default is applied.
struct Contents {
  std::string name;
  Sense sense = Sense::minimize;
  Id objective = no_id;  ///< Its row, if it has one.
  int first_integer_line = 0;
  NameTable row_names, column_names;
  Array<Row> rows;
  Array<Column> columns;
  Array<LinearEntry> linear;
  Array<QuadraticEntry> quadratic;
};

}  // namespace eipa::mps
