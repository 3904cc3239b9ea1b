// The linker's --wrap sends this program's calls of malloc and its kin here. Unlike replacing them, that works under
// AddressSanitizer too.

#include "solver/memory/failing_heap.hpp"

#include <SuiteSparse_config.h>

#include <algorithm>
#include <cstdlib>
#include <cstring>
#include <new>
#include <unordered_map>
#include <utility>

// NOLINTBEGIN(bugprone-reserved-identifier,readability-identifier-naming,cert-dcl37-c,cert-dcl51-cpp)
extern "C" {
void* __real_malloc(std::size_t size);
void* __real_realloc(void* block, std::size_t size);
void __real_free(void* block);
}

namespace {

struct Block {
  std::size_t size = 0;
  int frees = 0;
};

/// Freed blocks are held until the end, so that a second free is counted and corrupts nothing.
struct Heap {
  long doomed = -1;
  long allocations = 0;
  long by_suitesparse = 0;
  std::unordered_map<void*, Block> blocks{};
};

thread_local Heap* watched = nullptr;

Block* find_block(void* address) {
  if (watched == nullptr) return nullptr;
  const auto found = watched->blocks.find(address);
  return found == watched->blocks.end() ? nullptr : &found->second;
}

}  // namespace

extern "C" {
void* __wrap_malloc(std::size_t size) {
  if (watched == nullptr) return __real_malloc(size);
  if (watched->allocations++ == watched->doomed) return nullptr;
  Heap* const heap = std::exchange(watched, nullptr);  // the table allocates too
  void* const address = __real_malloc(size);
  heap->blocks[address] = {size};
  watched = heap;
  return address;
}

void __wrap_free(void* address) {
  if (Block* const block = find_block(address)) {
    ++block->frees;
  } else {
    __real_free(address);
  }
}

void* __wrap_calloc(std::size_t count, std::size_t size) {
  void* const address = __wrap_malloc(count * size);
  return address == nullptr ? nullptr : std::memset(address, 0, count * size);
}

void* __wrap_realloc(void* address, std::size_t size) {
  if (address == nullptr) return __wrap_malloc(size);
  Block* const block = find_block(address);
  if (block == nullptr) return __real_realloc(address, size);
  void* const moved = __wrap_malloc(size);
  if (moved == nullptr) return nullptr;
  ++block->frees;
  return std::memcpy(moved, address, std::min(size, block->size));
}
}
// NOLINTEND(bugprone-reserved-identifier,readability-identifier-naming,cert-dcl37-c,cert-dcl51-cpp)

void* operator new(std::size_t size, const std::nothrow_t& /*tag*/) noexcept { return __wrap_malloc(size); }
void* operator new(std::size_t size) {
  void* const address = __wrap_malloc(size);
  if (address == nullptr) throw std::bad_alloc();
  return address;
}
void operator delete(void* address) noexcept { __wrap_free(address); }
void operator delete(void* address, std::size_t /*size*/) noexcept { __wrap_free(address); }

namespace eipa::test {
namespace {

template <auto allocate, typename... Arguments>
void* for_suitesparse(Arguments... arguments) {
  if (watched == nullptr) return allocate(arguments...);
  const long before = watched->allocations;
  void* const address = allocate(arguments...);
  watched->by_suitesparse += watched->allocations - before;
  return address;
}

void redirect_suitesparse() {
#if SUITESPARSE_MAIN_VERSION >= 7
  SuiteSparse_config_malloc_func_set(for_suitesparse<__wrap_malloc, std::size_t>);
  SuiteSparse_config_calloc_func_set(for_suitesparse<__wrap_calloc, std::size_t, std::size_t>);
  SuiteSparse_config_realloc_func_set(for_suitesparse<__wrap_realloc, void*, std::size_t>);
  SuiteSparse_config_free_func_set(__wrap_free);
#else
  SuiteSparse_config.malloc_func = for_suitesparse<__wrap_malloc, std::size_t>;
  SuiteSparse_config.calloc_func = for_suitesparse<__wrap_calloc, std::size_t, std::size_t>;
  SuiteSparse_config.realloc_func = for_suitesparse<__wrap_realloc, void*, std::size_t>;
  SuiteSparse_config.free_func = __wrap_free;
#endif
}

}  // namespace

long own_allocations() { return watched->allocations - watched->by_suitesparse; }

HeapReport run_with_failing_heap(long doomed, const std::function<void()>& work) {
  redirect_suitesparse();
  Heap heap{.doomed = doomed};
  watched = &heap;
  try {
    work();
  } catch (...) {
    watched = nullptr;
    throw;
  }
  watched = nullptr;
  HeapReport report{.allocations = heap.allocations};
  for (const auto& [address, block] : heap.blocks) {
    if (block.frees == 0) ++report.leaks;
    if (block.frees > 1) ++report.double_frees;
    if (block.frees > 0) __real_free(address);
  }
  return report;
}

}  // namespace eipa::test
