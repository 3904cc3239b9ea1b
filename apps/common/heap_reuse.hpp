#pragma once

namespace eipa::apps {

/// While it lives, freed memory stays with the process, so that later allocations cost no page faults. glibc would
/// return each block above 32 MB to the system, which makes reading a large problem slower for its size than a small
/// one. At its end the free memory is returned, so it does not count towards the solver's peak. Only for glibc.
class HeapReuse {
 public:
  HeapReuse();
  HeapReuse(const HeapReuse&) = delete;
  HeapReuse& operator=(const HeapReuse&) = delete;
  ~HeapReuse();
};

}  // namespace eipa::apps
