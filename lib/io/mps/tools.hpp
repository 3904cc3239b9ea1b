#pragma once

#include <algorithm>
#include <cstddef>
#include <utility>

#include "base/array.hpp"
#include "base/buckets.hpp"
#include "base/columns.hpp"
#include "base/name_table.hpp"
#include "io/diagnostics.hpp"
#include "io/limits.hpp"

/// The reader of MPS and QPS files. It shares the SIF reader's containers, limits and messages, but none of its rules.
namespace eipa::mps {

using text::columns;
using text::has_text;
using text::trim;
using text::upper_case;

/// Sorts by a key below `key_count`, in linear time. Equal keys keep their order, so sorting by the minor key and then
/// by the major one sorts by both.
template <class Item, class KeyOf>
void sort_by(Array<Item>& items, std::size_t key_count, KeyOf key_of) {
  if (std::ranges::is_sorted(items, {}, key_of)) return;
  const Buckets buckets(items, key_count, key_of);
  Array<Item> sorted;
  sorted.reserve(items.size());
  for (std::size_t key = 0; key < key_count; ++key) {
    for (const Id at : buckets[key]) sorted.push_back(items[at]);
  }
  items = std::move(sorted);
}

}  // namespace eipa::mps
