#include "linalg/blas_call.hpp"

namespace eipa {

[[gnu::weak]] void enter_blas() {}
[[gnu::weak]] void leave_blas() {}

}  // namespace eipa
