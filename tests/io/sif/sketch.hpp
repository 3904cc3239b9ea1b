#pragma once

#include <algorithm>
#include <array>
#include <sstream>
#include <string>

#include "eipa/sif.hpp"
#include "support/files.hpp"

/// SIF files in a shorthand, which spares the tests the counting of columns.
namespace eipa::test {

/// Lays out "code|field 2|field 3|..." in fixed columns. A line without a bar, other than ND, stays as it is, and ';'
/// ends a line.
inline std::string lay_out(std::string sketch) {
  constexpr std::array<std::size_t, 7> columns{1, 4, 14, 24, 39, 49, 65};
  std::ranges::replace(sketch, ';', '\n');
  std::istringstream lines(sketch);
  std::string text;
  for (std::string line; std::getline(lines, line); text += '\n') {
    if (line == "ND") line += '|';
    if (line.find('|') == std::string::npos) {
      text += line;
      continue;
    }
    std::string card;
    std::istringstream fields(line);
    std::size_t number = 0;
    for (std::string field; std::getline(fields, field, '|');) {
      card.resize(columns.at(number++), ' ');
      card += field;
    }
    text += card;
  }
  return text;
}

inline sif::Model read_bytes(const std::string& bytes, const sif::ReadOptions& options = {}) {
  return sif::read(TemporaryFile(".SIF", bytes).path, options);
}

inline sif::Model read_sketch(const std::string& sketch, const sif::ReadOptions& options = {}) {
  return read_bytes(lay_out(sketch), options);
}

inline std::string error_of(const std::string& sketch, const sif::ReadOptions& options = {}) {
  try {
    read_sketch(sketch, options);
  } catch (const sif::ReadError& error) {
    return error.what();
  }
  return "no error";
}

/// A problem whose objective is one element of X and Y, defined by these cards.
inline std::string one_element(const std::string& cards, const std::string& preamble = "") {
  return "NAME;VARIABLES;|X;|Y;GROUPS;N|OBJ;ELEMENT TYPE;EV|T|X||Y;ELEMENT USES;T|E|T;V|E|X||X;V|E|Y||Y;"
         "GROUP USES;E|OBJ|E;ENDATA;ELEMENTS;" +
         preamble + "INDIVIDUALS;T|T;" + cards + ";ENDATA";
}

}  // namespace eipa::test
