#pragma once

// The registry, first part: eipa's own options. Each default is that of its field.

#include <array>
#include <string_view>

#include "options/declaration.hpp"

namespace eipa::registry {

inline constexpr std::string_view everyday = "Everyday options";
inline constexpr std::string_view stopping = "More on when to stop";
inline constexpr std::string_view algorithm = "The algorithm";
inline constexpr std::string_view starting = "The starting point";
inline constexpr std::string_view papers = "The paper's methods";
inline constexpr std::array topics{everyday, stopping, algorithm, starting, papers};

inline constexpr auto methods = std::to_array<Word>(
    {{"primal_dual", Method::primal_dual}, {"paper", Method::paper}, {"paper_newton", Method::paper_newton}});
inline constexpr auto steps = std::to_array<Word>({{"auto", Step::automatic},
                                                   {"sparse_qr", Step::sparse_qr},
                                                   {"dense_qr", Step::dense_qr},
                                                   {"extended", Step::extended}});
inline constexpr auto barriers =
    std::to_array<Word>({{"adaptive", Barrier::adaptive}, {"monotone", Barrier::monotone}});
inline constexpr auto hessians = std::to_array<Word>({{"auto", HessianSource::automatic},
                                                      {"matrix", HessianSource::matrix},
                                                      {"products", HessianSource::products},
                                                      {"quasi_newton", HessianSource::quasi_newton}});

inline constexpr Values thread_counts{"an integer >= 0 and <= 1024", [](double x) { return x >= 0 && x <= 1024; }};
inline constexpr Values memories{"an integer > 0 and <= 1000", [](double x) { return x > 0 && x <= 1000; }};
inline constexpr Values zero_to_half{"a number >= 0 and <= 0.5", [](double x) { return x >= 0 && x <= 0.5; }};
inline constexpr Values positive_to_one{"a number > 0 and <= 1", [](double x) { return x > 0 && x <= 1; }};
inline constexpr Values from_one{"a number >= 1", [](double x) { return x >= 1 && x < inf; }};

/// Results files name their options in this order, and a batch that resumes compares the text.
inline constexpr auto own_options = std::to_array<Declaration>({
    {"tolerance", &Options::tolerance, positive, everyday,
     "The largest relative error in each constraint and in the objective at which a point counts as solved."},
    {"iteration_limit", &Options::iteration_limit, whole_from_zero, everyday,
     "The limit on iterations, including those of feasibility restoration and of restarts."},
    {"time_limit", &Options::time_limit, from_zero_or_inf, everyday,
     "The limit on wall-clock time, in seconds. Reading the problem's file does not count."},
    {"cpu_time_limit", &Options::cpu_time_limit, from_zero_or_inf, stopping,
     "The limit on CPU time, in seconds, summed over all threads of the process."},
    {"attempt_limit", &Options::attempt_limit, whole_from_one, stopping,
     "When the default method stalls or finds the problem locally infeasible, it restarts with other settings. This "
     "limits the number of attempts, the first included; it needs at most 4. With 1 it never restarts."},
    {"divergence_limit", &Options::divergence_limit, positive_or_inf, stopping,
     "The default method stops once a variable's absolute value exceeds this. The status is `unbounded` if the point "
     "meets the acceptable tolerances on the violation, and otherwise `no_progress`."},
    {"method", &Options::method, Values{.words = methods}, algorithm,
     "`primal_dual` is a primal-dual interior-point method with a filter line search. `paper` and `paper_newton` are "
     "Algorithms 2 and 1 of the paper that eipa grew from, as published. The first needs a QR `step`, and the second "
     "`extended`."},
    {"step", &Options::step, Values{.words = steps}, algorithm,
     "How each Newton system is solved. `sparse_qr` and `dense_qr` are null-space methods on a QR factorisation of "
     "the constraint Jacobian. `extended` factorises the whole KKT matrix. `auto` chooses, and may switch during the "
     "solve."},
    {"threads", &Options::threads, thread_counts, everyday,
     "The largest number of threads that a solve uses. The iterates do not depend on it. With 0 the solver takes as "
     "many as pay for the problem's size, within the process's affinity, its container's quota and `OMP_NUM_THREADS`. "
     "`eipa solve`, `-AMPL` and Python begin with 0 in place of the library's default."},
    {"violation_tolerance", &Options::violation_tolerance, positive, everyday,
     "The largest unscaled constraint violation at a solved point. `tolerance` limits it too."},
    {"stationarity_tolerance", &Options::stationarity_tolerance, positive, stopping,
     "The largest unscaled entry of the Lagrangian's gradient at a solved point."},
    {"complementarity_tolerance", &Options::complementarity_tolerance, positive, stopping,
     "The largest unscaled complementarity product at a solved point."},
    {"complementarity_goal", &Options::complementarity_goal, from_zero, stopping,
     "If a solved point has a complementarity product above this, a few more steps try to reduce it. The status is "
     "`solved` even if they fail. 0 turns this off."},
    {"acceptable_tolerance", &Options::acceptable_tolerance, positive, stopping,
     "A looser `tolerance`. A solve that stalls at a point which meets it ends with the status `acceptable`."},
    {"acceptable_iterations", &Options::acceptable_iterations, whole_from_one, stopping,
     "Once a point has been acceptable, the solve has stalled when this many iterations in a row fail to halve the "
     "smallest [relative residual](method.md#the-problem) since then. Those iterates need not be acceptable "
     "themselves."},
    {"acceptable_violation_tolerance", &Options::acceptable_violation_tolerance, from_zero_or_inf, stopping,
     "The largest unscaled constraint violation at an acceptable point. 0 means `violation_tolerance`, or 100 times "
     "that where the violation is only rounding error."},
    {"acceptable_stationarity_tolerance", &Options::acceptable_stationarity_tolerance, from_zero_or_inf, stopping,
     "The largest unscaled entry of the Lagrangian's gradient at an acceptable point. 0 means 1e6 times "
     "`stationarity_tolerance`."},
    {"acceptable_complementarity_tolerance", &Options::acceptable_complementarity_tolerance, from_zero_or_inf, stopping,
     "The largest unscaled complementarity product at an acceptable point. 0 means 100 times "
     "`complementarity_tolerance`."},
    {"acceptable_objective_change", &Options::acceptable_objective_change, from_zero_or_inf, stopping,
     "A point is acceptable only if the last step changed the objective f by at most this times max(1, abs(f))."},
    {"barrier", &Options::barrier, Values{.words = barriers}, algorithm,
     "How the barrier parameter is updated. `adaptive` chooses it in each iteration, by a predictor-corrector rule. "
     "`monotone` reduces it each time that the barrier problem is solved well enough."},
    {"initial_barrier", &Options::initial_barrier, positive, algorithm,
     "The first barrier parameter of the scaled problem. It is reduced where there are very many bounds, and a warm "
     "start uses at most 1e-6."},
    {"final_barrier", &Options::final_barrier, from_zero, algorithm,
     "If above 0, the solve ends on the central path, where each unscaled complementarity product equals this. The "
     "barrier update is then `monotone`."},
    {"bound_push", &Options::bound_push, positive, starting,
     "How far each variable starts inside its bounds, as a fraction of its typical magnitude."},
    {"absolute_bound_push", &Options::absolute_bound_push, from_zero, starting,
     "If above 0, the variables ignore `bound_push`, and start this times max(1, abs(bound)) inside their bounds, as "
     "in Ipopt. That is measured after any scaling factors that the problem gives."},
    {"bound_fraction", &Options::bound_fraction, zero_to_half, starting,
     "A variable with two bounds is moved inside by at most this fraction of the distance between them. 0 means the "
     "smaller of `bound_push` and 0.5."},
    {"slack_push", &Options::slack_push, from_zero, starting,
     "How far each inequality's slack starts inside its bounds. 0 means the same as `bound_push`."},
    {"slack_fraction", &Options::slack_fraction, zero_to_half, starting,
     "A slack with two bounds is moved inside by at most this fraction of the distance between them. 0 means the "
     "same as `bound_fraction`."},
    {"warm_bound_push", &Options::warm_bound_push, from_zero, starting,
     "How far each variable starts inside its bounds in a warm start, by the rule of `absolute_bound_push`. 0 means "
     "as in a cold start, but at most 1e-3 of the typical magnitude."},
    {"warm_bound_fraction", &Options::warm_bound_fraction, zero_to_half, starting,
     "Replaces `bound_fraction` in a warm start. 0 means the smaller of that and 1e-3."},
    {"warm_slack_push", &Options::warm_slack_push, from_zero, starting,
     "Replaces `slack_push` in a warm start. 0 means `warm_bound_push` if that is set, and otherwise the smaller of "
     "`slack_push` and 1e-3."},
    {"warm_slack_fraction", &Options::warm_slack_fraction, zero_to_half, starting,
     "Replaces `slack_fraction` in a warm start. 0 means `warm_bound_fraction` if that is set, and otherwise the "
     "smaller of `slack_fraction` and 1e-3."},
    {"warm_multiplier_push", &Options::warm_multiplier_push, from_zero, starting,
     "In a warm start, each bound's unscaled multiplier is raised to at least this. It is in any case raised towards "
     "the first "
     "barrier parameter divided by the distance to the bound."},
    {"scaling", &Options::scaling, yes_or_no, algorithm,
     "Scale the variables, the constraints and the objective automatically, and rescale as the iterate moves. Scaling "
     "factors that the problem gives apply either way."},
    {"hessian", &Options::hessian, Values{.words = hessians}, everyday,
     "The source of second derivatives: the Lagrangian's Hessian as a sparse `matrix`, its `products` with vectors, "
     "or a limited-memory `quasi_newton` approximation. `auto` takes the first of these that the problem allows. "
     "`quasi_newton` turns to finite differences to check a solution, when progress is slow, and "
     "from the start if a large problem has a sparse Hessian pattern."},
    {"quasi_newton_memory", &Options::quasi_newton_memory, memories, algorithm,
     "The number of past steps that the quasi-Newton approximation keeps."},
    {"check_derivatives", &Options::check_derivatives, yes_or_no, everyday,
     "Compare the derivatives with finite differences at the starting point, and refuse the problem if one is wrong."},
    {"paper_least_eigenvalue", &Options::paper_least_eigenvalue, positive, papers,
     "The paper's rho. A multiple of the identity is added to the reduced Hessian, so that no eigenvalue is below "
     "this."},
    {"paper_armijo", &Options::paper_armijo, positive_to_half, papers,
     "The paper's alpha: the fraction of the predicted decrease in the merit function that a step must achieve."},
    {"paper_penalty", &Options::paper_penalty, positive, papers, "The first value of the paper's penalty parameter r."},
    {"paper_penalty_growth", &Options::paper_penalty_growth, from_one, papers,
     "The factor by which the penalty parameter grows in each iteration."},
    {"paper_damping", &Options::paper_damping, positive_to_one, papers,
     "The fraction-to-the-boundary parameter: a step covers at most this fraction of the distance to a bound."},
    {"paper_iteration_limit", &Options::paper_iteration_limit, whole_from_zero, papers,
     "The paper's methods stop after this many iterations, or at `iteration_limit` if that is smaller."},
    {"presolve", &Options::presolve, yes_or_no, algorithm,
     "Whether linear constraints of one variable become bounds, and repeated ones are merged, before the first "
     "iteration."},
});

}  // namespace eipa::registry
