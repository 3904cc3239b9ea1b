#pragma once

#include <memory>

#include "problem/standard_form.hpp"
#include "step/elastic_system.hpp"

namespace eipa {

/// Everything that depends only on a problem's patterns, and so is kept from one solve to the next.
struct Workspace {
  Workspace(const Problem& problem, const HessianPlan& plan, Step step, Context& context)
      : form(problem, plan, context), newton(form.jacobian_pattern(), form.hessian_pattern(), step, context) {}

  /// Prepares for a run with this step solver.
  void reset(Step step, Convexity convexity = Convexity::shift_hessian, bool prefers_qr = false) {
    newton.reset(step, convexity, prefers_qr);
    if (elastic_system) elastic_system->newton.reset_like(newton);
  }
  ElasticSystem& elastic(Context& context) {
    if (elastic_system) return *elastic_system;
    elastic_system = std::make_unique<ElasticSystem>(form.jacobian_pattern(), form.hessian_pattern(), context);
    elastic_system->newton.reset_like(newton);
    return *elastic_system;
  }

  StandardForm form;
  ScaledNewton newton;
  std::unique_ptr<ElasticSystem> elastic_system;  ///< Made by the first restoration.
};

}  // namespace eipa
