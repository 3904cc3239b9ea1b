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

/// The same in one AVX register. With AVX-512 a register has room for two.
template <int GroupsToARegister>
struct [[gnu::may_alias]] AvxGroup {
  using Lanes [[gnu::vector_size(4 * sizeof(double))]] = double;
  Lanes all;

  EIPA_INLINE static AvxGroup of(double a, double b, double c, double d) { return {Lanes{a, b, c, d}}; }
  EIPA_INLINE void operator+=(const AvxGroup& other) { all += other.all; }
  EIPA_INLINE void operator-=(const AvxGroup& other) { all -= other.all; }
  EIPA_INLINE AvxGroup operator*(const AvxGroup& other) const { return {all * other.all}; }
  EIPA_INLINE AvxGroup operator*(double factor) const { return {all * factor}; }
  [[nodiscard]] EIPA_INLINE double sum() const { return (all[0] + all[2]) + (all[1] + all[3]); }
};
using Avx2Group = AvxGroup<1>;
using Avx512Group = AvxGroup<2>;

/// Two neighbouring groups in one register of AVX-512. The first must begin a cache line of 64 bytes.
struct [[gnu::may_alias]] TwinGroups {
  using Lanes [[gnu::vector_size(8 * sizeof(double))]] = double;
  Lanes all;

  template <int... From>
  [[nodiscard]] EIPA_INLINE TwinGroups shuffled() const {
    return {__builtin_shufflevector(all, all, From...)};
  }
  /// Each group filled with one of its own lanes.
  template <int Lane>
  [[nodiscard]] EIPA_INLINE TwinGroups spread() const {
    return shuffled<Lane, Lane, Lane, Lane, Lane + 4, Lane + 4, Lane + 4, Lane + 4>();
  }
  /// The sum of the two, in both.
  [[nodiscard]] EIPA_INLINE TwinGroups folded() const { return {all + shuffled<4, 5, 6, 7, 0, 1, 2, 3>().all}; }
};

/// The same in two registers of SSE2 or NEON. There, GCC would pass an AvxGroup through memory at every operation.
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

/// Each runs wherever a later one does.
enum class InstructionSet { portable, avx2, avx512 };

#ifdef __x86_64__
inline InstructionSet best_instruction_set() {
  if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("fma")) return InstructionSet::portable;
  const bool has_avx512 = __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512vl");
  return has_avx512 ? InstructionSet::avx512 : InstructionSet::avx2;
}

template <typename Work>
[[gnu::target("avx2,fma"), gnu::flatten, gnu::noinline]] void run_as(Avx2Group* /*tag*/, const Work& work) {
  work.template operator()<Avx2Group>();
}

template <typename Work>
[[gnu::target("avx2,fma,avx512f,avx512vl"), gnu::flatten, gnu::noinline]] void run_as(Avx512Group* /*tag*/,
                                                                                      const Work& work) {
  work.template operator()<Avx512Group>();
}
#else
inline InstructionSet best_instruction_set() { return InstructionSet::portable; }
#endif

template <typename Work>
void run_as(SplitGroup* /*tag*/, const Work& work) {
  work.template operator()<SplitGroup>();
}

/// Runs `work`, a lambda with the type of a group as its template parameter, as compiled for that group's instruction
/// set.
template <typename Group, typename Work>
void vectorized_for(const Work& work) {
  run_as(static_cast<Group*>(nullptr), work);
}

/// The same for an instruction set that is chosen at run time.
template <typename Work>
void vectorized_widely(const Work& work, [[maybe_unused]] InstructionSet set = best_instruction_set()) {
#ifdef __x86_64__
  if (set == InstructionSet::avx512) return vectorized_for<Avx512Group>(work);
  if (set == InstructionSet::avx2) return vectorized_for<Avx2Group>(work);
#endif
  vectorized_for<SplitGroup>(work);
}

/// The same for work whose vectors are too short to gain from AVX-512.
template <typename Work>
void vectorized(const Work& work, [[maybe_unused]] InstructionSet set = best_instruction_set()) {
#ifdef __x86_64__
  if (set >= InstructionSet::avx2) return vectorized_for<Avx2Group>(work);
#endif
  vectorized_for<SplitGroup>(work);
}

}  // namespace eipa
