#pragma once

#include <mpi.h>

#include <new>
#include <span>
#include <type_traits>
#include <vector>

namespace eipa::mpi {

/// Our own copy of the caller's communicator. What talks is collective: every rank must call it, in the same order.
class Ranks {
 public:
  explicit Ranks(MPI_Comm communicator);
  Ranks(const Ranks&) = delete;
  Ranks& operator=(const Ranks&) = delete;
  ~Ranks();

  [[nodiscard]] MPI_Comm communicator() const { return communicator_; }
  [[nodiscard]] int count() const { return count_; }
  [[nodiscard]] int own() const { return own_; }
  [[nodiscard]] bool is_first() const { return own_ == 0; }

  /// Replaces each value by its greatest on any rank. Unlike MPI's own calls, it leaves the core free while it waits.
  void take_greatest(std::span<int> values) const;

  /// Runs an allocation. False on every rank if it failed on any, so that none goes on alone.
  bool all_can(const auto& allocate) const {
    int has_failed = 0;
    try {
      allocate();
    } catch (const std::bad_alloc&) {
      has_failed = 1;
    }
    take_greatest({&has_failed, 1});
    return has_failed == 0;
  }

  /// Gives every rank the first one's values.
  template <typename Value>
  requires std::is_trivially_copyable_v<Value>
  void broadcast(std::span<Value> values) const { broadcast_bytes(std::as_writable_bytes(values)); }

 private:
  void broadcast_bytes(std::span<std::byte> bytes) const;

  MPI_Comm communicator_ = MPI_COMM_NULL;
  int count_ = 0;
  int own_ = 0;
};

}  // namespace eipa::mpi
