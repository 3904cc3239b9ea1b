#pragma once

#include <cstddef>
#include <numeric>
#include <span>

#include "base/array.hpp"
#include "base/id.hpp"

namespace eipa {

/// Many short lists in one array. Append to `items`, and end each list in turn.
template <class Item>
struct Lists {
  /// Sorts what `produce` gives to its argument, a list's number and an item at a time. It is run twice.
  template <class Produce>
  static Lists gather(std::size_t count, Produce produce) {
    Lists lists;
    lists.starts.resize(count + 2);
    produce([&](std::size_t list, const Item&) { ++lists.starts[list + 2]; });
    std::partial_sum(lists.starts.begin(), lists.starts.end(), lists.starts.begin());
    lists.items.resize(lists.starts.back());
    produce([&](std::size_t list, const Item& item) { lists.items[lists.starts[list + 1]++] = item; });
    lists.starts.pop_back();
    return lists;
  }

  [[nodiscard]] std::size_t size() const { return starts.size() - 1; }
  [[nodiscard]] std::span<const Item> operator[](std::size_t list) const {
    return {items.data() + starts[list], items.data() + starts[list + 1]};
  }
  void end_list() { starts.push_back(static_cast<Id>(items.size())); }

  Array<Id> starts{0};
  Array<Item> items;
};

}  // namespace eipa
