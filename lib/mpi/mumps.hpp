#pragma once

#include <memory>
#include <span>
#include <vector>

#include "eipa/mpi.hpp"
#include "mpi/ranks.hpp"

namespace eipa::mpi {

/// One triangle of a symmetric matrix, and an order of elimination. All count from 1, as MUMPS does.
struct Structure {
  std::vector<int> rows;
  std::vector<int> columns;
  std::vector<int> place;  ///< Of each unknown in that order.
};

/// The owner of one instance of MUMPS. Every call is collective, and only the first rank's arguments count. None
/// throws: a failure is an `Error`, the same on every rank.
class Mumps {
 public:
  /// MUMPS's INFOG(1) and INFOG(2). A negative code is a failure.
  struct Error {
    int code = 0;
    int detail = 0;
  };
  static constexpr int singular = -10;
  static constexpr int no_memory = -13;
  static constexpr int bad_file = -90;
  [[nodiscard]] static bool lacks_workspace(int code);

  struct Counts {
    int negative_pivots = 0;
    int null_pivots = 0;
    double entries = 0;      ///< Of the whole factor.
    double own_entries = 0;  ///< Of this rank's part.
    double operations = 0;
  };

  /// What the analysis expects of a factorisation.
  struct Forecast {
    double entries = 0;
    double operations = 0;
    int megabytes = 0;  ///< On the rank that needs most.
  };

  Mumps(const Ranks& ranks, const Storage& storage);
  Mumps(const Mumps&) = delete;
  Mumps& operator=(const Mumps&) = delete;
  ~Mumps();

  /// Deals the entries out to the ranks, and analyses.
  Error analyze(const Structure& structure);
  /// Takes a value for each of those entries. A pivot must be at least `threshold` times the rest of its column.
  Error factorize(std::span<const double> values, double threshold);
  Error solve_in_place(std::span<double> b);
  /// Of the last factorisation.
  [[nodiscard]] Counts counts() const;
  [[nodiscard]] const Forecast& forecast() const { return forecast_; }

 private:
  struct Instance;
  Error run(int job);
  Error run_factorization();
  /// False unless this error is a lack of workspace, and more can be had.
  bool make_room(int code);

  const Ranks& ranks_;
  std::unique_ptr<Instance> instance_;
  Index limit_mb_;        // 0 if there is none
  Index allowed_mb_ = 0;  // MUMPS allocates all that it is allowed, so it gets the limit only by degrees.
  Forecast forecast_;
  std::vector<int> shares_;  // each rank's number of entries
  std::vector<int> firsts_;  // and its first
  std::vector<int> rows_;
  std::vector<int> columns_;
  std::vector<double> values_;
};

}  // namespace eipa::mpi
