#pragma once

#include <cxxabi.h>
#include <nanobind/nanobind.h>
#include <unistd.h>

#include <memory>

namespace eipa::python {

/// Once Python is exiting, it ends a daemon thread that asks for the GIL by unwinding its stack. C++ would abort the
/// process on the way, so the thread stays here instead, as it does by itself from Python 3.14 on.
template <class Work>
auto outlasting_python(const Work& work) {
  try {
    return work();
  } catch (const abi::__forced_unwind& /*unused*/) {
    while (true) pause();
  }
}

template <class Work>
auto without_gil(const Work& work) {
  const auto restore = [](PyThreadState* state) { outlasting_python([&] { PyEval_RestoreThread(state); }); };
  const std::unique_ptr<PyThreadState, decltype(restore)> saved(PyEval_SaveThread(), restore);
  return work();
}

template <class Work>
auto with_gil(const Work& work) {
  const auto release = [](PyGILState_STATE* state) { PyGILState_Release(*state); };
  PyGILState_STATE state = outlasting_python(PyGILState_Ensure);
  const std::unique_ptr<PyGILState_STATE, decltype(release)> held(&state, release);
  return outlasting_python(work);
}

}  // namespace eipa::python
