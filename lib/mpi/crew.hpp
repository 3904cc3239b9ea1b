#pragma once

#include <atomic>
#include <map>
#include <string>

#include "mpi/mumps.hpp"

namespace eipa::mpi {

/// The ranks as the method sees them. The first gives orders, and all carry each out on their parts of a matrix.
///
/// The other ranks leave `serve` only when they are dismissed. Nothing throws between an order and its end, so however
/// the first rank's run ends, the others are waiting for the next order.
class Crew {
 public:
  /// All must give the same storage. Any rank's `stop_flag` makes `is_asked_to_stop` true, at the next order.
  Crew(const Ranks& ranks, Storage storage, const std::atomic<bool>* stop_flag)
      : ranks_(ranks), storage_(std::move(storage)), stop_flag_(stop_flag) {}

  /// For every rank but the first.
  void serve();

  // For the first rank. These throw what went wrong on any, as TooLarge if more memory or disk would help.
  /// Returns the new matrix's number.
  int analyze(const Structure& structure);
  Mumps::Counts factorize(int matrix, std::span<const double> values, double threshold);
  void solve_in_place(int matrix, std::span<double> b);
  void discard(int matrix) noexcept;
  void dismiss() noexcept;
  [[nodiscard]] bool is_asked_to_stop() const { return is_asked_to_stop_; }

  /// Of the largest factor so far.
  [[nodiscard]] const Mumps::Counts& largest() const { return largest_; }

 private:
  enum class Task { none, analyze, factorize, solve, discard, dismiss };
  struct Order {
    Task task = Task::none;
    int matrix = 0;
  };
  /// What only the first rank has.
  struct Arguments {
    const Structure* structure = nullptr;
    std::span<const double> values{};
    double threshold = 0;
    std::span<double> b{};
  };

  Order pass_on(Order order);
  Mumps::Error carry_out(Order order, const Arguments& arguments);
  void require(Mumps::Error error, int matrix) const;

  const Ranks& ranks_;
  Storage storage_;
  const std::atomic<bool>* stop_flag_;
  bool is_asked_to_stop_ = false;
  std::map<int, Mumps> matrices_;
  int last_matrix_ = 0;
  Mumps::Counts largest_;
};

}  // namespace eipa::mpi
