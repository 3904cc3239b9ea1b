#include "casadi/plugin/active_set.hpp"

#include <limits>

namespace eipa::plugin {
namespace {

/// From x, p, g, the multipliers and the bounds to 1 for each active variable and row, and 0 for the others.
///
/// It takes Newton's step towards multiplier·distance = 0. An active bound's distance vanishes in it, and an inactive
/// one's multiplier, in any units. This is the Tapia indicator (El-Bakry, Tapia and Zhang, 1994).
casadi::Function active_set_indicator(const casadi::Nlpsol& solver) {
  using casadi::MX;
  const casadi_int n = solver.nx_;
  const casadi_int size = n + solver.ng_;
  const MX p = MX::sym("p", solver.sparsity_in_[casadi::NLPSOL_P]);
  const MX values = MX::sym("values", size);
  const MX multipliers = MX::sym("multipliers", size);
  const MX lower = MX::sym("lower", size);
  const MX upper = MX::sym("upper", size);
  const auto split = [&](const MX& both) { return vertsplit(both, {0, n, size}); };

  // Each equation is freedom·Δmultiplier - (1 - freedom)·Δvalue = -freedom·multiplier.
  const MX distance = fmax(if_else(multipliers > 0, upper - values, values - lower), 0);
  const MX is_slack = multipliers == 0 || distance == std::numeric_limits<double>::infinity();
  const MX freedom = if_else(lower == upper, 0, if_else(is_slack, 1, distance / (distance + abs(multipliers))));
  const MX hold = if_else(lower == upper, 1, if_else(is_slack, 0, abs(multipliers) / (distance + abs(multipliers))));
  const std::vector<MX> free = split(freedom);
  const std::vector<MX> held = split(hold);
  const std::vector<MX> derivatives = solver.kkt()({split(values)[0], p, 1, split(multipliers)[1]});
  const MX stationarity = horzcat(derivatives[1], derivatives[0].T());  // Times the step, it is -Δmultiplier of x.
  const MX matrix = vertcat(mtimes(diag(free[0]), stationarity) + horzcat(diag(held[0]), MX(n, size - n)),
                            horzcat(mtimes(diag(held[1]), derivatives[0]), -diag(free[1])));
  const MX step = MX::solve(matrix, freedom * multipliers, solver.sens_linsol_, solver.sens_linsol_options_);
  const MX change = vertcat(-mtimes(stationarity, step), split(step)[1]);
  const MX is_active = lower == upper || (!is_slack && change * sign(multipliers) > -abs(multipliers) / 2);

  const casadi::Dict constant{
      {"is_diff_in", std::vector<bool>(5)}, {"is_diff_out", std::vector<bool>(1)}, {"never_inline", true}};
  return {"active_set", {p, values, multipliers, lower, upper}, {is_active}, constant};
}

}  // namespace

casadi::Function on_active_set(const casadi::Nlpsol& solver, const casadi::Function& derivative, casadi::Dict options) {
  using namespace casadi;
  const std::vector<MX> inputs = derivative.mx_in();
  const auto solution = inputs.begin() + NLPSOL_NUM_IN;
  const auto joined = [](const MX& of_x, const MX& of_g) { return veccat(std::vector{of_x, of_g}); };
  const MX multipliers = joined(solution[NLPSOL_LAM_X], solution[NLPSOL_LAM_G]);
  const MX is_active = active_set_indicator(solver)({inputs[NLPSOL_P], joined(solution[NLPSOL_X], solution[NLPSOL_G]),
                                                     multipliers, joined(inputs[NLPSOL_LBX], inputs[NLPSOL_LBG]),
                                                     joined(inputs[NLPSOL_UBX], inputs[NLPSOL_UBG])})[0];
  const std::vector<MX> marked = vertsplit(is_active * (multipliers + std::numeric_limits<double>::min()),
                                           {0, solver.nx_, solver.nx_ + solver.ng_});
  std::vector<MX> arguments = inputs;
  const auto given = arguments.begin() + NLPSOL_NUM_IN;
  given[NLPSOL_LAM_X] = reshape(marked[0], given[NLPSOL_LAM_X].size());
  given[NLPSOL_LAM_G] = reshape(marked[1], given[NLPSOL_LAM_G].size());
  options["allow_duplicate_io_names"] = true;
  return {derivative.name(), inputs, derivative(arguments), derivative.name_in(), derivative.name_out(), options};
}

}  // namespace eipa::plugin
