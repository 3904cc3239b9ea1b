#pragma once

namespace eipa {

/// OpenBLAS locks its allocator during a call, and a child that is forked then finds it locked for ever. To hold a fork
/// back takes state of the whole process, which the library leaves to its host. So here these two do nothing, and the
/// Python module links its own.
void enter_blas();
void leave_blas();

/// Marks a call into BLAS, for as long as it lives. These must not be nested.
class BlasCall {
 public:
  BlasCall() { enter_blas(); }
  BlasCall(const BlasCall&) = delete;
  BlasCall& operator=(const BlasCall&) = delete;
  ~BlasCall() { leave_blas(); }
};

}  // namespace eipa
