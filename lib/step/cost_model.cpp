#include "step/cost_model.hpp"

#include <algorithm>

namespace eipa {
namespace {

// The prices are set by the phases' times on CUTEst's large and hard problems, some by a fit and some by hand.

// Prices in the sparse QR.
constexpr double qr_flop = 0.022;
constexpr double qr_entry = 5;
constexpr double qr_column = 27;
constexpr double dense_row_entry = 15;  // of a variable that is kept out of the QR
constexpr double dense_row_flop = 0.3;

// Prices in a product with Z'HZ, where an entry of H costs 1.
constexpr double product_q_entry = 1.2;
constexpr double product_column = 9;
constexpr double product_variable = 3.5;
/// What an iteration costs apart from CG, in such products: the normal step, the right-hand sides and the multipliers.
constexpr double other_products = 2.5;
constexpr double preconditioned_solves = 2;

// Prices for the KKT matrix: of a product and the refinement's vectors, and of a factor without fill.
constexpr double refined_entry = 1;
constexpr double refined_row = 3;
constexpr double factored_entry = 3;
constexpr double factored_row = 10;
constexpr double solved_entry = 1.6;
constexpr double solved_row = 4;
constexpr double analyzed_entry = 80;

constexpr double tiny_work = 3e4;  // n²(n + m)
// Of R: so many in any case, and so many for each entry of the KKT matrix.
constexpr double quickly_analyzed_entries = 1e6;
constexpr double quickly_analyzed_fill = 10;

// The pairing doubles A's entries.
double kkt_entries(const ScaledSystem& system) {
  return system.hessian_pattern.entries() + 2.0 * system.jacobian_pattern.entries() + system.constraints();
}

double kkt_rows(const ScaledSystem& system) { return system.variables() + system.constraints(); }

double product_cost_without_q(const ScaledSystem& system) {
  return product_column * system.constraints() + system.hessian_pattern.entries() +
         product_variable * system.variables();
}

}  // namespace

QrCost qr_cost(const ScaledSystem& system, const SparseQr::Prediction& qr, double dense_variables) {
  const double m = system.constraints();
  return {.factorization = qr_flop * qr.flops + qr_entry * (qr.r_entries + qr.q_entries) + qr_column * m +
                           dense_variables * (qr.r_entries + (dense_row_entry + dense_row_flop * dense_variables) * m),
          .product = product_q_entry * qr.q_entries + dense_variables * m + product_cost_without_q(system)};
}

double qr_iteration_cost(const QrCost& qr, const std::optional<FactorCost>& preconditioner, double products) {
  if (!preconditioner) return qr.factorization + (products + other_products) * qr.product;
  return qr.factorization + preconditioner->factorization +
         preconditioned_solves * (preconditioner->solve + qr.product) + other_products * qr.product;
}

double extended_iteration_cost(const ScaledSystem& system, const FactorCost& factor, double solves) {
  return factor.preparation / few_steps + factor.factorization +
         solves * (factor.solve + refined_entry * kkt_entries(system) + refined_row * kkt_rows(system));
}

double least_qr_iteration_cost(const ScaledSystem& system) {
  const SparseQr::Prediction qr = NullSpace::estimate(system.jacobian_pattern);
  return qr_iteration_cost(
      {qr_flop * qr.flops + qr_entry * qr.r_entries + qr_column * system.constraints(), product_cost_without_q(system)},
      std::nullopt, usual_products);
}

double least_extended_iteration_cost(const ScaledSystem& system) {
  const double entries = kkt_entries(system);
  const double rows = kkt_rows(system);
  return extended_iteration_cost(
      system, {factored_entry * entries + factored_row * rows, solved_entry * entries + solved_row * rows},
      usual_solves);
}

double extended_analysis_cost(const ScaledSystem& system) { return analyzed_entry * kkt_entries(system); }

double products_worth_a_preconditioner(const QrCost& qr, const FactorCost& preconditioner) {
  return (qr_iteration_cost(qr, preconditioner, 0) - qr_iteration_cost(qr, std::nullopt, 0)) / qr.product;
}

double affordable_qr_cost(double extended_cost) {
  constexpr double noticeable_cost = 2e8;  // Its memory grows with it.
  return std::clamp(noticeable_cost, 10 * extended_cost, 50 * extended_cost);
}

bool is_qr_worth_freeing(const ScaledSystem& system, const QrCost& qr) {
  constexpr int least_constraints = 5000;
  return system.constraints() >= least_constraints && qr.factorization < extended_analysis_cost(system) / 2;
}

bool is_tiny(const ScaledSystem& system) {
  const double n = system.variables();
  return n * n * (n + system.constraints()) <= tiny_work;
}

bool is_qr_quick_to_analyze(const ScaledSystem& system) {
  return NullSpace::estimate(system.jacobian_pattern).r_entries <
         quickly_analyzed_entries + quickly_analyzed_fill * kkt_entries(system);
}

}  // namespace eipa
