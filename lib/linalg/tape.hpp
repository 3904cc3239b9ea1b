#pragma once

#include <algorithm>
#include <cstddef>

#include "base/array.hpp"

namespace eipa {

/// A list that is written again and again, in short pieces. Unlike a vector it does not clear what it hands out.
template <typename Item>
class Tape {
 public:
  [[nodiscard]] std::size_t size() const { return size_; }
  [[nodiscard]] Item* begin() { return items_.data(); }
  [[nodiscard]] const Item* begin() const { return items_.data(); }
  [[nodiscard]] Item* end() { return begin() + size_; }
  [[nodiscard]] const Item* end() const { return begin() + size_; }

  /// Costs no resident memory until it is used.
  void reserve(std::size_t count) { items_.reserve(count + stride); }
  void rewind(std::size_t size = 0) { size_ = size; }
  /// Room for so many more items, which may move the earlier ones.
  Item* extend(std::size_t count) {
    if (size_ + count > items_.size()) grow(size_ + count);
    size_ += count;
    return end() - count;
  }
  void push(const Item& item) { *extend(1) = item; }
  void append(const Tape& other) { std::copy(other.begin(), other.end(), extend(other.size())); }
  /// Room for so many items, in place of all.
  Item* restart(std::size_t count) {
    rewind();
    return extend(count);
  }

 private:
  static constexpr std::size_t stride = 1024 / sizeof(Item);

  [[gnu::noinline]] void grow(std::size_t size) { items_.resize(size + stride); }

  Array<Item> items_;
  std::size_t size_ = 0;
};

}  // namespace eipa
