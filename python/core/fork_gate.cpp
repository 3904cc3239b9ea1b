// Makes a fork wait until no solve on another thread is inside BLAS.

#include <pthread.h>

#include <atomic>
#include <thread>

#include "linalg/blas_call.hpp"

namespace eipa {
namespace {

/// A lock that the calls share and a fork takes alone. A std::shared_mutex would not serve, since the child could not
/// unlock it.
struct Gate {
  std::atomic<int> calls = 0;
  std::atomic<int> forks = 0;
};
constinit Gate gate;

void close_gate() {
  ++gate.forks;
  while (gate.calls > 0) std::this_thread::yield();
}

void open_gate() { --gate.forks; }

void clear_gate() { gate.calls = gate.forks = 0; }

[[maybe_unused]] const int registered = pthread_atfork(close_gate, open_gate, clear_gate);

}  // namespace

void enter_blas() {
  for (++gate.calls; gate.forks > 0; ++gate.calls) {
    --gate.calls;
    while (gate.forks > 0) std::this_thread::yield();
  }
}

void leave_blas() { --gate.calls; }

}  // namespace eipa
