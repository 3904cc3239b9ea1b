#pragma once

#include <span>
#include <string>
#include <variant>
#include <vector>

#include "eipa/problem.hpp"

namespace eipa::apps {

struct Field;

/// Named values in a fixed order: what a program reports, apart from the format that it is written in.
using Record = std::vector<Field>;

/// An absent number is NaN. The spans are views, so their data must outlive the record.
using Value =
    std::variant<bool, Index, double, std::string, std::span<const double>, std::span<const std::string>, Record>;

struct Field {
  std::string key;
  Value value;
};

/// The record as one JSON object on one line. Numbers read back exactly, and those that are not finite are null.
/// Bytes that are not valid UTF-8 become U+FFFD.
[[nodiscard]] std::string to_json(const Record& record);

}  // namespace eipa::apps
