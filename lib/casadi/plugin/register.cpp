// What CasADi calls when it loads libcasadi_nlpsol_eipa.

#include <casadi/config.h>

#include <casadi/core/casadi_meta.hpp>
#include <string_view>

#include "casadi/plugin/options.hpp"
#include "casadi/plugin/solver.hpp"

extern "C" EIPA_EXPORT int casadi_register_nlpsol_eipa(casadi::Nlpsol::Plugin* plugin) {
  using casadi::CasadiMeta;
  using eipa::plugin::CasadiSolver;
  // CasADi's classes change their layout with its revision and its flags, and nothing else would notice before a crash.
  const bool is_same_build = std::string_view(CasadiMeta::git_revision()) == CASADI_GIT_REVISION &&
                             std::string_view(CasadiMeta::compiler_flags()) == CASADI_COMPILER_FLAGS;
  casadi_assert(is_same_build, "this plugin of eipa's was built for one build of CasADi " CASADI_VERSION_STRING
                               ", and cannot serve this one of " +
                                   std::string(CasadiMeta::version()) + "; in Python, eipa.nlpsol serves any");
  plugin->name = "eipa";
  plugin->doc = "eipa, a sparse interior-point solver. It takes the options of CasADi's Ipopt.";
  plugin->version = CASADI_VERSION;
  plugin->options = &eipa::plugin::declared_options();
  plugin->creator = [](const std::string& name, const casadi::Function& nlp) -> casadi::Nlpsol* {
    return new CasadiSolver(name, nlp);
  };
  plugin->deserialize = [](casadi::DeserializingStream& stream) -> casadi::ProtoFunction* {
    return new CasadiSolver(stream);
  };
  return 0;
}
