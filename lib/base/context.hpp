#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <string_view>

#include "base/interruption.hpp"
#include "base/scratch.hpp"
#include "base/stopwatch.hpp"
#include "base/team.hpp"

namespace eipa {

struct Counts {
  std::int64_t evaluations = 0;
  std::int64_t qr_factorizations = 0;
  std::int64_t cholmod_factorizations = 0;
  std::int64_t lanczos_products = 0;
  std::int64_t cg_products = 0;
};

/// Tells the user of decisions, between the lines of the iteration log.
struct Notes {
  std::function<void(std::string_view)> sink;

  void write(std::string_view text) const {
    if (sink) sink(text);
  }
};

class KktFactor;
struct ScaledSystem;
struct Context;
using KktFactorMaker = std::function<std::shared_ptr<KktFactor>(const ScaledSystem&, Context&)>;

/// What every layer of one solve may use. Code that needs only one part takes that part.
struct Context {
  /// For the next solve.
  void reset() {
    stopwatch = {};
    interruption = Interruption();
    counts = {};
    notes = {};
    scratch.free_spares();
  }

  Stopwatch stopwatch;
  Interruption interruption;
  Counts counts;
  Notes notes;
  Team team{&interruption};
  Scratch scratch{team};
  KktFactorMaker make_kkt_factor;  ///< If set, `step` `extended` runs on its factors.
};

}  // namespace eipa
