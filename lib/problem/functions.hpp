#pragma once

#include "derivatives/callbacks.hpp"
#include "problem/hessian_model.hpp"
#include "problem/layout.hpp"

namespace eipa {

/// A problem's functions and derivatives in the user's units, with what has been analysed of their patterns. The method
/// and the certificate share one, and each builds its own view on it.
struct Functions {
  /// The problem must be valid, and outlive this object.
  Functions(const Problem& given, const HessianPlan& plan, Context& context)
      : problem(given),
        callbacks(given, context),
        layout(analyze(given, plan, context)),
        hessian(given, layout, callbacks, context.interruption) {}
  Functions(const Functions&) = delete;
  Functions& operator=(const Functions&) = delete;
  ~Functions() = default;

  /// Forgets what the differences of an earlier solve have learnt. The bounds may have changed since.
  void reset() {
    callbacks.reset();
    hessian.reset();
  }

  const Problem& problem;
  Callbacks callbacks;
  Layout layout;
  HessianModel hessian;

 private:
  static Layout analyze(const Problem& given, const HessianPlan& plan, Context& context) {
    const Stopwatch::Scope scope(context.stopwatch, Phase::analysis);
    return {given, plan};
  }
};

}  // namespace eipa
