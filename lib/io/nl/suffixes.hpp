#pragma once

#include <string_view>

/// The suffixes that eipa reads or writes. Modelling systems know the bounds' multipliers by Ipopt's names.
namespace eipa::nl::suffix {

inline constexpr std::string_view lower_in = "ipopt_zL_in";
inline constexpr std::string_view upper_in = "ipopt_zU_in";
inline constexpr std::string_view lower_out = "ipopt_zL_out";
inline constexpr std::string_view upper_out = "ipopt_zU_out";
inline constexpr std::string_view scaling_factor = "scaling_factor";

}  // namespace eipa::nl::suffix
