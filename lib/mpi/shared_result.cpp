#include "mpi/shared_result.hpp"

#include <array>

namespace eipa::mpi {

void share_result(const Ranks& ranks, Result& result) {
  const auto share = [&](auto&... values) { (ranks.broadcast(std::span(&values, 1)), ...); };
  share(result.status, result.objective, result.violation, result.stationarity, result.complementarity,
        result.objective_error, result.curvature, result.iterations, result.evaluations, result.attempts, result.step,
        result.qr_factorizations, result.cholmod_factorizations, result.lanczos_products, result.cg_products,
        result.seconds, result.evaluation_seconds, result.phases);

  const std::array vectors{&result.x, &result.constraints, &result.y, &result.zl, &result.zu, &result.sizes};
  std::array<std::size_t, vectors.size() + 1> sizes{};
  for (std::size_t k = 0; k < vectors.size(); ++k) sizes[k] = vectors[k]->size();
  sizes.back() = result.message.size();
  share(sizes);
  const bool has_room = ranks.all_can([&] {
    for (std::size_t k = 0; k < vectors.size(); ++k) vectors[k]->resize(sizes[k]);
    result.message.resize(sizes.back());
  });
  if (has_room) {
    for (std::vector<double>* values : vectors) ranks.broadcast<double>(*values);
    ranks.broadcast<char>(result.message);
    return;
  }
  for (std::vector<double>* values : vectors) {
    if (!ranks.is_first()) *values = {};
  }
  result.status = Status::out_of_memory;
  result.message = "out of memory";
}

}  // namespace eipa::mpi
