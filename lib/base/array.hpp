#pragma once

#include <sys/mman.h>

#include <cstddef>
#include <memory>
#include <vector>

namespace eipa {

/// The standard allocator, but it asks for huge pages under a large block. With ordinary pages, page faults take
/// nearly half the time of reading a million variables.
template <class T>
struct HugePageAllocator {
  using value_type = T;

  HugePageAllocator() = default;
  template <class Other>
  explicit HugePageAllocator(const HugePageAllocator<Other>& /*unused*/) {}

  T* allocate(std::size_t count) {
    T* const block = std::allocator<T>().allocate(count);
#ifdef MADV_HUGEPAGE
    constexpr std::size_t page = std::size_t{2} << 20;
    void* aligned = block;
    std::size_t bytes = count * sizeof(T);
    if (std::align(page, page, aligned, bytes) != nullptr) madvise(aligned, bytes - bytes % page, MADV_HUGEPAGE);
#endif
    return block;
  }

  void deallocate(T* block, std::size_t count) { std::allocator<T>().deallocate(block, count); }

  friend bool operator==(HugePageAllocator, HugePageAllocator) { return true; }
};

/// A vector whose length grows with the problem's.
template <class T>
using Array = std::vector<T, HugePageAllocator<T>>;

}  // namespace eipa
