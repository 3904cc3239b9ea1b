#include "certificate/infeasibility.hpp"

#include <algorithm>
#include <cmath>

#include "certificate/optimality.hpp"

namespace eipa::certificate {
namespace {

constexpr double rounded_share = 1e-13;  // of a row's terms
constexpr double spread_violation = 10;  // the rows' sum, relative to the acceptable tolerance
/// It is enough to show that the violation cannot vanish nearby, so its minimum need not be accurate.
constexpr double minimum_tolerance = 1e-4;

/// Whether some row fails even `acceptable`, or many share a shortfall, which is no smaller for that.
bool is_notably_violated(SlackForm& form, const Iterate& point, const Options& options) {
  const Tolerances acceptable = acceptable_tolerances(options);
  const Feasibility strict(form, point, strict_tolerances(options));
  const Vector shares = (point.h.array() != 0).select(point.h.cwiseAbs().cwiseQuotient(strict.terms), 0);
  if (strict.holds() || max_norm(shares) <= rounded_share) return false;
  return shares.sum() > spread_violation * acceptable.relative || !Feasibility(form, point, acceptable).holds();
}

/// minimise ½‖r‖² subject to the bounds on x and on c(x) - r/w, with the derivatives that the problem has. The
/// variables are x and then the r of the kept rows.
Problem least_violation_problem(Functions& functions, const Vector& weights) {
  const Problem& given = functions.problem;
  const std::vector<int>& rows = functions.layout.rows;
  const std::size_t n = given.start.size();
  const std::size_t m = rows.size();
  Problem problem;
  problem.start.resize(n + m);
  problem.variable_bounds = given.variable_bounds;
  problem.variable_bounds.resize(n + m);
  problem.constraint_bounds = given.constraint_bounds;
  problem.scales.variables = given.scales.variables;
  problem.scales.variables.resize(n + m);
  problem.objective = [=](In x) {
    return Eigen::Map<const Eigen::VectorXd>(&x[n], static_cast<Index>(m)).squaredNorm() / 2;
  };
  problem.gradient = [=](In x, Out g) { std::ranges::copy(x.subspan(n), &g[n]); };
  problem.constraints = [&, n](In x, Out c) {
    given.constraints(x.first(n), c);
    for (int i = 0; i < weights.size(); ++i) c[rows[i]] -= x[n + i] / weights[i];
  };

  problem.jacobian.pattern = given.jacobian.pattern;
  for (std::size_t i = 0; i < m; ++i) problem.jacobian.pattern.push_back({rows[i], static_cast<Index>(n + i)});
  if (!functions.callbacks.lacks_jacobian()) {
    problem.jacobian.values = [&, n, m](In x, Out values) {
      if (values.size() > m) given.jacobian.values(x.first(n), values.first(values.size() - m));
      for (int i = 0; i < weights.size(); ++i) values.last(m)[i] = -1 / weights[i];
    };
  }

  const HessianPlan& plan = functions.layout.plan;
  if (plan.has_pattern()) {
    problem.hessian.pattern = given.hessian.pattern;
    for (auto j = static_cast<Index>(n); j < std::ssize(problem.start); ++j) problem.hessian.pattern.push_back({j, j});
  }
  if (plan.source == HessianSource::matrix) {
    problem.hessian.values = [&, n, m](In x, double weight, In y, Out values) {
      if (values.size() > m) given.hessian.values(x.first(n), 0, y, values.first(values.size() - m));
      std::ranges::fill(values.last(m), weight);
    };
  } else if (plan.source == HessianSource::products) {
    problem.hessian.product = [&, n](In x, double weight, In y, In v, Out product) {
      Vector part;
      functions.hessian.user_product(to_dense(x.first(n)), 0, to_dense(y))(to_dense(v.first(n)), part);
      std::copy(part.begin(), part.end(), product.begin());
      for (std::size_t j = n; j < v.size(); ++j) product[j] = weight * v[j];
    };
  }
  return problem;
}

}  // namespace

std::string check_infeasibility(Functions& functions, const Vector& user_x, const Vector& weights,
                                const Vector& typical_x, const Options& options, Context& context) {
  SlackForm form(functions);
  Iterate point;
  if (!form.place(user_x, point) || !form.differentiate(point)) return "a function has no finite value at the point";
  if (!is_notably_violated(form, point, options)) return "rounding could explain the violation";
  if (form.first_slack() == 0) return "";

  const Vector unit_weights = weights / weights.cwiseProduct(point.h).stableNorm();
  const Vector residuals = unit_weights.cwiseProduct(point.h);
  Problem problem = least_violation_problem(functions, unit_weights);
  UserPoint candidate;
  candidate.x.resize(user_x.size() + form.rows());
  candidate.x << user_x, residuals;
  problem.start = to_standard(candidate.x);
  candidate.y.setZero(std::ssize(problem.constraint_bounds));
  candidate.y(form.layout().rows) = unit_weights.cwiseProduct(residuals);

  HessianPlan plan = form.layout().plan;
  constexpr std::size_t most_written_out = 300;
  plan.is_written_out = plan.is_written_out && problem.start.size() <= most_written_out;
  Functions elastic(problem, plan, context);
  ScaledNewton newton(elastic.layout.jacobian.pattern, elastic.layout.hessian.pattern,
                      plan.is_operator() ? Step::sparse_qr : Step::automatic, context);
  Conditioning conditioning{newton, Vector::Ones(form.variables() + form.rows())};
  conditioning.typical_x.head(form.first_slack()) = typical_x;
  for (int k = 0; k < std::ssize(form.layout().slack_rows); ++k)
    conditioning.typical_x[form.first_slack() + form.rows() + k] = 1 / unit_weights[form.layout().slack_rows[k]];
  const Tolerances tolerances{.relative = minimum_tolerance,
                              .violation = inf,
                              .stationarity = inf,
                              .complementarity = inf,
                              .rounded_violation = inf,
                              .excuses_noise = true};
  const Findings findings =
      check_optimality(elastic, conditioning, std::move(candidate), {tolerances}, context.interruption);
  return findings.holds() ? "" : "the violation is not shown to be at a minimum";
}

}  // namespace eipa::certificate
