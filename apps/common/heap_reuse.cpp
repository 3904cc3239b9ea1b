#include "common/heap_reuse.hpp"

#include <climits>

#ifdef __GLIBC__
#include <malloc.h>
#endif

namespace eipa::apps {

#ifdef __GLIBC__

HeapReuse::HeapReuse() {
  mallopt(M_MMAP_MAX, 0);
  mallopt(M_TRIM_THRESHOLD, INT_MAX);
}

HeapReuse::~HeapReuse() {
  // Any mallopt stops glibc from adapting its thresholds, so they are left at the most that it would adapt them to.
  constexpr int default_mapping_count = 65536;
  constexpr int largest_mapping_threshold = 32 << 20;
  mallopt(M_MMAP_MAX, default_mapping_count);
  mallopt(M_MMAP_THRESHOLD, largest_mapping_threshold);
  mallopt(M_TRIM_THRESHOLD, 2 * largest_mapping_threshold);
  malloc_trim(0);
}

#else

HeapReuse::HeapReuse() = default;
HeapReuse::~HeapReuse() = default;

#endif

}  // namespace eipa::apps
