#pragma once

#include <functional>

namespace eipa::test {

struct HeapReport {
  long allocations = 0;
  long leaks = 0;
  long double_frees = 0;
};

/// Runs `work`, and refuses its allocation number `doomed`, which counts from 0; a negative number refuses none.
/// It covers operator new, Eigen and SuiteSparse.
HeapReport run_with_failing_heap(long doomed, const std::function<void()>& work);

/// Within that work: how often it has allocated so far, other than through SuiteSparse.
long own_allocations();

}  // namespace eipa::test
