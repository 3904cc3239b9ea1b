#pragma once

#include "eipa/options.hpp"
#include "problem/pushes.hpp"

namespace eipa {

/// What may differ from one attempt at a problem to the next.
struct Strategy {
  Step step = Step::automatic;
  Barrier barrier = Barrier::adaptive;
  double initial_barrier = 0;
  Pushes pushes{};
  double least_complementarity = 1;  ///< Of a warm start's distance·z, as a share of the first barrier.
  bool scaling = true;
  bool accelerates = true;         ///< Use the heuristics that docs/method.md calls accelerations.
  bool prefers_qr = false;         ///< Have `auto` take the QR path wherever that is affordable.
  bool feasibility_first = false;  ///< Begin with the restoration.
  bool is_last = false;            ///< The attempt does not end for being slow.
};

}  // namespace eipa
