#include "mpi/mumps.hpp"

#include <dmumps_c.h>

#include <algorithm>
#include <array>
#include <cstdint>

namespace eipa::mpi {
namespace {

enum Job { create = -1, destroy = -2, analysis = 1, factorization = 2, solution = 3 };

constexpr int workspace_doublings = 8;
constexpr Index least_allowance_mb = 16;
constexpr int over_allowance = -19;
constexpr std::array codes_of_lacking_reals{-9, -11, over_allowance};
constexpr double null_pivot = 1e-15;  // beside the scaled matrix's norm

/// MUMPS gives a count that would overflow in millions, and negative.
double count_of(int value) { return value < 0 ? -1e6 * value : value; }

}  // namespace

/// The accessors count from 1, as MUMPS's manual does.
struct Mumps::Instance : DMUMPS_STRUC_C {
  int& control(int number) { return icntl[number - 1]; }
  double& real_control(int number) { return cntl[number - 1]; }
  [[nodiscard]] int local(int number) const { return info[number - 1]; }
  [[nodiscard]] int global(int number) const { return infog[number - 1]; }
};

bool Mumps::lacks_workspace(int code) {
  constexpr std::array codes{-8, -9, -11, -14, -15, -17, over_allowance, -20};
  return std::ranges::count(codes, code) > 0;
}

Mumps::Mumps(const Ranks& ranks, const Storage& storage)
    : ranks_(ranks),
      instance_(std::make_unique<Instance>()),
      limit_mb_(std::min<Index>(storage.memory_limit_mb, INT32_MAX)) {
  Instance& mumps = *instance_;
  mumps.comm_fortran = MPI_Comm_c2f(ranks.communicator());
  mumps.sym = 2;  // indefinite
  mumps.par = 1;  // The first rank works too.
  run(create);
  // No output. MUMPS 5.5 reports a full send buffer even so, and at level 0 or to a negative unit that ends the
  // process.
  mumps.control(1) = mumps.control(2) = mumps.control(3) = 0;
  mumps.control(4) = 1;
  if (ranks.count() > 1) mumps.control(14) = 100;  // The buffers grow with this margin, in percent.
  mumps.control(7) = 1;                            // our own order
  mumps.control(13) = 1;                           // ScaLAPACK would not count the root's negative pivots.
  mumps.control(18) = 3;                           // distributed entries
  mumps.control(24) = 1;                           // Without this a nearly singular matrix has a wrong inertia.
  mumps.real_control(3) = null_pivot;
  if (storage.folder.empty()) return;
  mumps.control(22) = 1;
  std::ranges::fill(mumps.ooc_tmpdir, '\0');
  storage.folder.copy(mumps.ooc_tmpdir, sizeof(mumps.ooc_tmpdir) - 1);
}

Mumps::~Mumps() { run(destroy); }

Mumps::Error Mumps::run(int job) {
  instance_->job = job;
  dmumps_c(instance_.get());
  return {instance_->global(1), instance_->global(2)};
}

Mumps::Error Mumps::analyze(const Structure& structure) {
  std::array<std::int64_t, 2> sizes{std::ssize(structure.place), std::ssize(structure.rows)};
  ranks_.broadcast<std::int64_t>(sizes);
  const auto [unknowns, entries] = sizes;
  const bool has_room = ranks_.all_can([&, entries = entries] {
    const auto first_of = [&](std::int64_t rank) { return static_cast<int>(entries * rank / ranks_.count()); };
    for (int rank = 0; rank < ranks_.count(); ++rank) {
      firsts_.push_back(first_of(rank));
      shares_.push_back(first_of(rank + 1) - first_of(rank));
    }
    rows_.resize(shares_[ranks_.own()]);
    columns_.resize(rows_.size());
    values_.resize(rows_.size());
  });
  if (!has_room) return {no_memory};
  const auto deal = [&](const std::vector<int>& all, std::vector<int>& own) {
    MPI_Scatterv(all.data(), shares_.data(), firsts_.data(), MPI_INT, own.data(), shares_[ranks_.own()], MPI_INT, 0,
                 ranks_.communicator());
  };
  deal(structure.rows, rows_);
  deal(structure.columns, columns_);

  Instance& mumps = *instance_;
  mumps.n = static_cast<int>(unknowns);
  mumps.nnz_loc = std::ssize(rows_);
  mumps.irn_loc = rows_.data();
  mumps.jcn_loc = columns_.data();
  mumps.a_loc = values_.data();
  mumps.perm_in = const_cast<int*>(structure.place.data());  // It is only read, and only by the analysis.
  const Error error = run(analysis);
  mumps.perm_in = nullptr;
  const bool is_out_of_core = mumps.control(22) != 0;
  forecast_ = {count_of(mumps.global(20)), mumps.rinfog[0], mumps.global(is_out_of_core ? 26 : 16)};
  allowed_mb_ = std::min(limit_mb_, 2 * Index{forecast_.megabytes} + least_allowance_mb);
  return error;
}

Mumps::Error Mumps::factorize(std::span<const double> values, double threshold) {
  MPI_Scatterv(values.data(), shares_.data(), firsts_.data(), MPI_DOUBLE, values_.data(), shares_[ranks_.own()],
               MPI_DOUBLE, 0, ranks_.communicator());
  instance_->real_control(1) = threshold;
  return run_factorization();
}

// Delayed pivots need room that the analysis cannot foresee.
Mumps::Error Mumps::run_factorization() {
  for (int doubling = 0;; ++doubling) {
    instance_->control(23) = static_cast<int>(allowed_mb_);
    const Error error = run(factorization);
    if (doubling == workspace_doublings || !make_room(error.code)) return error;
  }
}

// The margin sizes the integer arrays and the buffers, and the factor gets what they leave of the allowance. So a wider
// margin is no help to a factor that lacks room.
bool Mumps::make_room(int code) {
  if (!lacks_workspace(code)) return false;
  const bool lacks_reals = std::ranges::count(codes_of_lacking_reals, code) > 0;
  if (lacks_reals && allowed_mb_ == limit_mb_) return false;
  if (!lacks_reals) instance_->control(14) *= 2;
  allowed_mb_ = std::min(limit_mb_, 2 * allowed_mb_);
  return true;
}

Mumps::Error Mumps::solve_in_place(std::span<double> b) {
  const std::vector<double> given(b.begin(), b.end());
  for (int doubling = 0;; ++doubling) {
    instance_->rhs = b.data();
    instance_->nrhs = 1;
    instance_->lrhs = instance_->n;
    const Error error = run(solution);
    if (doubling == workspace_doublings || !make_room(error.code)) return error;
    // A solve works in what the factorisation has left of its arrays.
    if (const Error again = run_factorization(); again.code < 0) return again;
    std::ranges::copy(given, b.begin());
  }
}

Mumps::Counts Mumps::counts() const {
  const Instance& mumps = *instance_;
  return {.negative_pivots = mumps.global(12),
          .null_pivots = mumps.global(28),
          .entries = count_of(mumps.global(29)),
          .own_entries = count_of(mumps.local(27)),
          .operations = mumps.rinfog[2]};
}

}  // namespace eipa::mpi
