#include "step/cost_model.hpp"

namespace eipa {
namespace {

// What a typical iteration takes.
constexpr double qr_products = 8;
constexpr double preconditioned_products = 3;
constexpr double extended_solves = 4;

// Prices in the sparse QR.
constexpr double qr_flop = 0.06;
constexpr double qr_entry = 3;
constexpr double qr_column = 100;
constexpr double dense_row_entry = 20;  // of a variable that is kept out of the QR
constexpr double dense_row_flop = 0.3;

// Prices in a product with Z'HZ, where an entry of Q costs 1.
constexpr double product_column = 30;
constexpr double product_hessian_entry = 1.5;
constexpr double product_variable = 5;

// Prices in an iteration on a KKT factor without fill.
constexpr double kkt_entry = 15;
constexpr double kkt_row = 90;

constexpr double tiny_work = 3e4;  // n²(n + m)
constexpr double quickly_analyzed_entries = 1e7;

double product_cost_without_q(const ScaledSystem& system) {
  return product_column * system.constraints() + product_hessian_entry * system.hessian_pattern.entries() +
         product_variable * system.variables();
}

}  // namespace

QrCost qr_cost(const ScaledSystem& system, const NullSpace& basis) {
  const SparseQr::Prediction& qr = basis.prediction();
  const double m = system.constraints();
  const double dense = basis.dense_variables();
  return {.factorization = qr_flop * qr.flops + qr_entry * (qr.r_entries + qr.q_entries) + qr_column * m +
                           dense * (qr.r_entries + (dense_row_entry + dense_row_flop * dense) * m),
          .product = qr.q_entries + dense * m + product_cost_without_q(system)};
}

double qr_iteration_cost(const QrCost& qr, const std::optional<FactorCost>& preconditioner) {
  const FactorCost factor = preconditioner.value_or(FactorCost{});
  return qr.factorization + (factor.factorization + preconditioned_products * factor.solve) + qr_products * qr.product;
}

double extended_iteration_cost(const FactorCost& factor) {
  return factor.factorization + extended_solves * factor.solve;
}

double least_qr_iteration_cost(const ScaledSystem& system) {
  const SparseQr::Prediction qr = NullSpace::estimate(system.jacobian_pattern);
  return qr_flop * qr.flops + qr_entry * qr.r_entries + qr_column * system.constraints() +
         qr_products * product_cost_without_q(system);
}

// The pairing doubles A's entries.
double least_extended_iteration_cost(const ScaledSystem& system) {
  const double entries =
      system.hessian_pattern.entries() + 2.0 * system.jacobian_pattern.entries() + system.constraints();
  return kkt_entry * entries + kkt_row * (system.variables() + system.constraints());
}

// The preconditioner passes through Z too, which doubles each product.
double products_worth_a_preconditioner(const QrCost& qr, const FactorCost& preconditioner) {
  return (preconditioner.factorization + preconditioned_products * (preconditioner.solve + 2 * qr.product)) /
         qr.product;
}

bool is_tiny(const ScaledSystem& system) {
  const double n = system.variables();
  return n * n * (n + system.constraints()) <= tiny_work;
}

bool is_qr_quick_to_analyze(const ScaledSystem& system) {
  return NullSpace::estimate(system.jacobian_pattern).r_entries < quickly_analyzed_entries;
}

}  // namespace eipa
