#pragma once

#include <dlfcn.h>

namespace eipa {

/// Keeps SuiteSparse's OpenMP regions on the calling thread while it lives, and then restores the host's setting.
/// CHOLMOD 5 would start four threads whatever the environment says. The runtime is looked up, not linked,
/// because SuiteSparse may be built without one.
class SerialOpenMp {
 public:
  SerialOpenMp() {
    if (get() == nullptr || set() == nullptr) return;
    levels_ = get()();
    set()(0);
  }
  SerialOpenMp(const SerialOpenMp&) = delete;
  SerialOpenMp& operator=(const SerialOpenMp&) = delete;
  ~SerialOpenMp() {
    if (levels_ >= 0) set()(levels_);
  }

 private:
  using Get = int (*)();
  using Set = void (*)(int);

  static Get get() {
    static const auto function = reinterpret_cast<Get>(dlsym(RTLD_DEFAULT, "omp_get_max_active_levels"));
    return function;
  }
  static Set set() {
    static const auto function = reinterpret_cast<Set>(dlsym(RTLD_DEFAULT, "omp_set_max_active_levels"));
    return function;
  }

  int levels_ = -1;
};

}  // namespace eipa
