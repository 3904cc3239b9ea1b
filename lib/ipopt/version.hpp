#pragma once

#include <fmt/format.h>

#include <array>
#include <string>

namespace eipa::ipopt {

/// The release of Ipopt whose interfaces eipa serves. The build has it, since IpoptConfig.h and ipopt.pc need it too.
inline constexpr std::array<int, 3> interface_version{EIPA_IPOPT_VERSION};

inline std::string interface_version_text() {
  return fmt::format("{}.{}.{}", interface_version[0], interface_version[1], interface_version[2]);
}

}  // namespace eipa::ipopt
