#pragma once

namespace eipa::expression {

#ifdef __x86_64__

template <class Loops>
[[gnu::target("avx2"), gnu::flatten]] void run_with_avx2(const Loops& loops) {
  loops();
}

/// Runs `loops` compiled for AVX2 if the processor has it. Fused multiply-adds stay off, so the results are the same.
template <class Loops>
void vectorized(const Loops& loops) {
  if (__builtin_cpu_supports("avx2")) {
    run_with_avx2(loops);
  } else {
    loops();
  }
}

#else

template <class Loops>
void vectorized(const Loops& loops) {
  loops();
}

#endif

}  // namespace eipa::expression
