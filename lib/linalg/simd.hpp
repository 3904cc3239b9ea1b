// Arithmetic on four numbers at once, and the choice of an instruction set for it at run time.

#pragma once

#include <array>

/// For all that `vectorized` work calls: only what is inlined gets compiled for the chosen instruction set.
#define EIPA_INLINE [[gnu::always_inline]] inline

namespace eipa {

inline constexpr int group_size = 4;
/// What different threads write must not share one.
inline constexpr int cache_line = 128;

/// Four numbers in memory, which never straddle two cache lines.
struct alignas(group_size * sizeof(double)) StoredGroup {
  std::array<double, group_size> lanes;
};

/// The same in one AVX register.
struct [[gnu::may_alias]] WholeGroup {
  using Lanes [[gnu::vector_size(4 * sizeof(double))]] = double;
  Lanes all;

  EIPA_INLINE static WholeGroup of(double a, double b, double c, double d) { return {Lanes{a, b, c, d}}; }
  EIPA_INLINE void operator+=(const WholeGroup& other) { all += other.all; }
  EIPA_INLINE void operator-=(const WholeGroup& other) { all -= other.all; }
  EIPA_INLINE WholeGroup operator*(const WholeGroup& other) const { return {all * other.all}; }
  EIPA_INLINE WholeGroup operator*(double factor) const { return {all * factor}; }
  [[nodiscard]] EIPA_INLINE double sum() const { return (all[0] + all[2]) + (all[1] + all[3]); }
};

/// The same in two registers of SSE2 or NEON. There, GCC would pass a WholeGroup through memory at every operation.
struct [[gnu::may_alias]] SplitGroup {
  using Lanes [[gnu::vector_size(2 * sizeof(double))]] = double;
  Lanes low;
  Lanes high;

  EIPA_INLINE static SplitGroup of(double a, double b, double c, double d) { return {Lanes{a, b}, Lanes{c, d}}; }
  EIPA_INLINE void operator+=(const SplitGroup& other) { *this = {low + other.low, high + other.high}; }
  EIPA_INLINE void operator-=(const SplitGroup& other) { *this = {low - other.low, high - other.high}; }
  EIPA_INLINE SplitGroup operator*(const SplitGroup& other) const { return {low * other.low, high * other.high}; }
  EIPA_INLINE SplitGroup operator*(double factor) const { return {low * factor, high * factor}; }
  [[nodiscard]] EIPA_INLINE double sum() const { return (low[0] + high[0]) + (low[1] + high[1]); }
};

template <typename Group>
EIPA_INLINE Group* as(StoredGroup* stored) {
  return reinterpret_cast<Group*>(stored);
}

enum class InstructionSet { portable, avx2 };

#ifdef __x86_64__
inline InstructionSet best_instruction_set() {
  const bool has_avx2 = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma");
  return has_avx2 ? InstructionSet::avx2 : InstructionSet::portable;
}

template <typename Work>
[[gnu::target("avx2,fma"), gnu::flatten]] void run_with_avx2(const Work& work) {
  work.template operator()<WholeGroup>();
}
#else
inline InstructionSet best_instruction_set() { return InstructionSet::portable; }
#endif

/// Runs `work`, a lambda with the type of a group as its template parameter, as compiled for this instruction set.
template <typename Work>
void vectorized(const Work& work, [[maybe_unused]] InstructionSet set = best_instruction_set()) {
#ifdef __x86_64__
  if (set == InstructionSet::avx2) return run_with_avx2(work);
#endif
  work.template operator()<SplitGroup>();
}

}  // namespace eipa
