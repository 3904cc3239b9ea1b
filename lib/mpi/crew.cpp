#include "mpi/crew.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <stdexcept>

#include "linalg/capacity.hpp"

namespace eipa::mpi {

Crew::Order Crew::pass_on(Order order) {
  std::array message{static_cast<int>(order.task), order.matrix, stop_flag_ != nullptr && stop_flag_->load() ? 1 : 0};
  ranks_.take_greatest(message);
  if (message[2] != 0) is_asked_to_stop_ = true;
  return {static_cast<Task>(message[0]), message[1]};
}

Mumps::Error Crew::carry_out(Order order, const Arguments& arguments) {
  switch (order.task) {
    case Task::analyze: {
      Mumps& mumps = matrices_.try_emplace(order.matrix, ranks_, storage_).first->second;
      const Mumps::Error error = mumps.analyze(arguments.structure != nullptr ? *arguments.structure : Structure{});
      if (error.code < 0) matrices_.erase(order.matrix);
      return error;
    }
    case Task::factorize: {
      Mumps& mumps = matrices_.at(order.matrix);
      const Mumps::Error error = mumps.factorize(arguments.values, arguments.threshold);
      if (error.code >= 0 && mumps.counts().entries >= largest_.entries) largest_ = mumps.counts();
      return error;
    }
    case Task::solve:
      return matrices_.at(order.matrix).solve_in_place(arguments.b);
    case Task::discard:
      matrices_.erase(order.matrix);
      break;
    case Task::none:
    case Task::dismiss:
      break;
  }
  return {};
}

void Crew::serve() {
  for (Order order = pass_on({}); order.task != Task::dismiss; order = pass_on({})) carry_out(order, {});
}

int Crew::analyze(const Structure& structure) {
  require(carry_out(pass_on({Task::analyze, ++last_matrix_}), {.structure = &structure}), last_matrix_);
  return last_matrix_;
}

Mumps::Counts Crew::factorize(int matrix, std::span<const double> values, double threshold) {
  const Mumps::Error error = carry_out(pass_on({Task::factorize, matrix}), {.values = values, .threshold = threshold});
  if (error.code == Mumps::singular) return {.null_pivots = 1};
  require(error, matrix);
  return matrices_.at(matrix).counts();
}

void Crew::solve_in_place(int matrix, std::span<double> b) {
  require(carry_out(pass_on({Task::solve, matrix}), {.b = b}), matrix);
}

void Crew::discard(int matrix) noexcept { carry_out(pass_on({Task::discard, matrix}), {}); }

void Crew::dismiss() noexcept { pass_on({Task::dismiss}); }

void Crew::require(Mumps::Error error, int matrix) const {
  if (error.code >= 0) return;
  const std::string code = fmt::format("(MUMPS's error {}, {})", error.code, error.detail);
  std::string advice = storage_.folder.empty() ? "use more ranks, or keep the factor out of core" : "use more ranks";
  if (matrices_.contains(matrix)) {
    const auto [entries, operations, megabytes] = matrices_.at(matrix).forecast();
    advice += fmt::format(". The analysis foresees {:.3g} entries, {:.3g} operations and up to {} MB on a rank",
                          entries, operations, megabytes);
  }
  if (error.code == Mumps::bad_file) {
    throw TooLarge(fmt::format("a rank cannot write or read its part of the factor in {} {}", storage_.folder, code));
  }
  if (Mumps::lacks_workspace(error.code) && storage_.memory_limit_mb > 0) {
    throw TooLarge(fmt::format("the factorisation needs more than the limit of {} MB on a rank {}; {}",
                               storage_.memory_limit_mb, code, advice));
  }
  constexpr std::array failed_allocations{-5, -7, Mumps::no_memory};
  if (Mumps::lacks_workspace(error.code) || std::ranges::count(failed_allocations, error.code) > 0)
    throw TooLarge(fmt::format("a rank has too little memory for the factorisation {}; {}", code, advice));
  throw std::runtime_error("the factorisation failed " + code);
}

}  // namespace eipa::mpi
