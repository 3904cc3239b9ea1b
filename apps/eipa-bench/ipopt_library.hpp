#pragma once

#include <string>

#include "eipa/ipopt.h"

namespace eipa::apps {

/// The functions of the real Ipopt 3.14 that we call. eipa's copy of its C interface gives their types.
struct IpoptLibrary {
  decltype(&CreateIpoptProblem) create = nullptr;
  decltype(&FreeIpoptProblem) destroy = nullptr;
  decltype(&AddIpoptStrOption) set_text = nullptr;
  decltype(&AddIpoptNumOption) set_number = nullptr;
  decltype(&AddIpoptIntOption) set_integer = nullptr;
  decltype(&SetIntermediateCallback) set_intermediate = nullptr;
  decltype(&IpoptSolve) solve = nullptr;
  std::string path{};
  std::string blas{};
};

/// The version and the kernels of the OpenBLAS that a loaded library calls. A null handle stands for this program.
[[nodiscard]] std::string describe_blas(void* handle);

/// Loads Ipopt on the first call, for the rest of the process's life and bounded to one thread. Throws UserError.
[[nodiscard]] const IpoptLibrary& ipopt_library();

}  // namespace eipa::apps
