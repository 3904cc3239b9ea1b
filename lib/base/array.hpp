#pragma once

#include <sys/mman.h>

#include <cstddef>
#include <memory>
#include <vector>

namespace eipa {

/// Asks for huge pages under a large block that is yet to be touched. With ordinary pages, page faults take nearly half
/// the time of reading a million variables.
inline void advise_huge_pages([[maybe_unused]] void* block, [[maybe_unused]] std::size_t bytes) {
#ifdef MADV_HUGEPAGE
  constexpr std::size_t page = std::size_t{2} << 20;
  if (bytes >= page && std::align(page, page, block, bytes) != nullptr)
    madvise(block, bytes - bytes % page, MADV_HUGEPAGE);
#endif
}

/// The standard allocator, with that advice.
template <class T>
struct HugePageAllocator {
  using value_type = T;

  HugePageAllocator() = default;
  template <class Other>
  explicit HugePageAllocator(const HugePageAllocator<Other>& /*unused*/) {}

  T* allocate(std::size_t count) {
    T* const block = std::allocator<T>().allocate(count);
    advise_huge_pages(block, count * sizeof(T));
    return block;
  }

  void deallocate(T* block, std::size_t count) { std::allocator<T>().deallocate(block, count); }

  friend bool operator==(HugePageAllocator, HugePageAllocator) { return true; }
};

/// A vector whose length grows with the problem's.
template <class T>
using Array = std::vector<T, HugePageAllocator<T>>;

}  // namespace eipa
