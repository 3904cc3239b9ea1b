#pragma once

#include <span>
#include <string_view>

namespace eipa::matpower {

struct NamedIndex {
  std::string_view name;
  double value;
};

/// One of MATPOWER's functions that name the columns of a table. A case takes its results by position.
struct IndexList {
  std::string_view function;
  std::span<const NamedIndex> results;
};

/// idx_bus, idx_brch, idx_gen and idx_cost.
[[nodiscard]] std::span<const IndexList> index_lists();

}  // namespace eipa::matpower
