#include "ipopt_library.hpp"

#include <dlfcn.h>
#include <fmt/format.h>

#include <cstdlib>
#include <filesystem>
#include <system_error>

#include "cli/user_error.hpp"

namespace eipa::apps {
namespace {

namespace fs = std::filesystem;

/// The library that the user or `./dev bench-setup` chose, or else the system's.
std::string library_path() {
  if (const char* chosen = std::getenv("EIPA_IPOPT_LIBRARY"); chosen != nullptr && *chosen != '\0') return chosen;
  std::error_code missing;
  const fs::path own_build = fs::read_symlink("/proc/self/exe", missing).parent_path().parent_path();
  for (const fs::path& build : {own_build, fs::path(EIPA_CHECKOUT_BUILD_DIR)}) {
    const fs::path library = build / "ipopt/casadi/libipopt.so.3";
    if (fs::exists(library, missing)) return library.string();
  }
  return "libipopt.so.3";
}

/// Ipopt must call the METIS and the BLAS that it came with, and not those of the same names that SuiteSparse has
/// brought into this process. The sanitizers refuse RTLD_DEEPBIND, so under them it gets a namespace of its own.
void* open_with_own_dependencies(const std::string& path) {
  if (dlsym(RTLD_DEFAULT, "__sanitizer_get_current_allocated_bytes") != nullptr) {
    return dlmopen(LM_ID_NEWLM, path.c_str(), RTLD_NOW);
  }
  return dlopen(path.c_str(), RTLD_NOW | RTLD_LOCAL | RTLD_DEEPBIND);
}

IpoptLibrary bind_functions(void* handle, const std::string& path) {
  const auto bind = [&]<typename Function>(Function& function, const char* name) {
    function = reinterpret_cast<Function>(dlsym(handle, name));
    if (function == nullptr) throw UserError(fmt::format("{} is not Ipopt: it lacks {}", path, name));
  };
  if (dlsym(handle, "IpoptApplicationFactory") == nullptr)
    throw UserError(fmt::format("{} is not Ipopt, but may be eipa in its place: it lacks Ipopt's C++ interface", path));
  IpoptLibrary library{.path = path, .blas = describe_blas(handle)};
  bind(library.create, "CreateIpoptProblem");
  bind(library.destroy, "FreeIpoptProblem");
  bind(library.set_text, "AddIpoptStrOption");
  bind(library.set_number, "AddIpoptNumOption");
  bind(library.set_integer, "AddIpoptIntOption");
  bind(library.set_intermediate, "SetIntermediateCallback");
  bind(library.solve, "IpoptSolve");
  return library;
}

IpoptLibrary load_library() {
  // Its own OpenBLAS and OpenMP read these as they load.
  for (const char* name : {"OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "OMP_THREAD_LIMIT"}) setenv(name, "1", 1);
  const std::string path = library_path();
  if (void* handle = open_with_own_dependencies(path)) return bind_functions(handle, path);
  throw UserError(fmt::format("cannot load Ipopt: {}\nRun `./dev bench-setup`, or set EIPA_IPOPT_LIBRARY.", dlerror()));
}

}  // namespace

std::string describe_blas(void* handle) {
  void* get_config = dlsym(handle != nullptr ? handle : RTLD_DEFAULT, "openblas_get_config");
  return get_config != nullptr ? reinterpret_cast<const char* (*)()>(get_config)() : "no OpenBLAS";
}

const IpoptLibrary& ipopt_library() {
  static const IpoptLibrary library = load_library();
  return library;
}

}  // namespace eipa::apps
