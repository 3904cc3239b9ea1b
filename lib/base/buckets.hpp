#pragma once

#include "base/lists.hpp"

namespace eipa {

/// The positions of a list's items, sorted by a small key in linear time. Equal keys keep their order.
class Buckets : public Lists<Id> {
 public:
  template <class Item, class KeyOf>
  Buckets(const Array<Item>& list, std::size_t key_count, KeyOf key_of)
      : Lists(gather(key_count, [&](auto put) {
          for (Id at = 0; at < list.size(); ++at) put(key_of(list[at]), at);
        })) {}
};

}  // namespace eipa
