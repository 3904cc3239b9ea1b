#pragma once

#include <string>

namespace eipa::apps {

/// The part of Ipopt 3.14's C interface that we call, with the default `int` indices and `double` numbers.
struct IpoptLibrary {
  using Handle = void*;
  using Objective = bool (*)(int n, double* x, bool new_x, double* value, void* user);
  using Gradient = Objective;
  using Constraints = bool (*)(int n, double* x, bool new_x, int m, double* values, void* user);
  using Jacobian = bool (*)(int n, double* x, bool new_x, int m, int count, int* rows, int* columns, double* values,
                            void* user);
  using Hessian = bool (*)(int n, double* x, bool new_x, double weight, int m, double* y, bool new_y, int count,
                           int* rows, int* columns, double* values, void* user);
  using Intermediate = bool (*)(int mode, int iteration, double objective, double violation, double stationarity,
                                double barrier, double step_norm, double shift, double dual_step, double primal_step,
                                int trials, void* user);

  Handle (*create)(int n, double* x_lower, double* x_upper, int m, double* c_lower, double* c_upper, int jacobian_count,
                   int hessian_count, int first_index, Objective, Constraints, Gradient, Jacobian, Hessian) = nullptr;
  void (*destroy)(Handle) = nullptr;
  bool (*set_text)(Handle, const char* name, const char* value) = nullptr;
  bool (*set_number)(Handle, const char* name, double value) = nullptr;
  bool (*set_integer)(Handle, const char* name, int value) = nullptr;
  bool (*set_intermediate)(Handle, Intermediate) = nullptr;
  int (*solve)(Handle, double* x, double* c, double* objective, double* y, double* zl, double* zu,
               void* user) = nullptr;
  std::string path{};
  std::string blas{};
};

/// The version and the kernels of the OpenBLAS that a loaded library calls. A null handle stands for this program.
[[nodiscard]] std::string describe_blas(void* handle);

/// Loads Ipopt on the first call, for the rest of the process's life and bounded to one thread. Throws UserError.
[[nodiscard]] const IpoptLibrary& ipopt_library();

}  // namespace eipa::apps
