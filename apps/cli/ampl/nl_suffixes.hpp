#pragma once

/// The suffixes that eipa reads or writes. Modelling systems know the bounds' multipliers by Ipopt's names.
namespace eipa::apps::nl_suffix {

inline constexpr const char* lower_in = "ipopt_zL_in";
inline constexpr const char* upper_in = "ipopt_zU_in";
inline constexpr const char* lower_out = "ipopt_zL_out";
inline constexpr const char* upper_out = "ipopt_zU_out";
inline constexpr const char* scaling_factor = "scaling_factor";

}  // namespace eipa::apps::nl_suffix
