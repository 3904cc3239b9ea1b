#include <fmt/format.h>
#include <unistd.h>

#include <array>
#include <utility>

#include "base/peak_memory.hpp"
#include "base/source.hpp"
#include "derivatives/hessian_plan.hpp"
#include "eipa/mpi.hpp"
#include "mpi/distributed_factor.hpp"
#include "mpi/shared_result.hpp"
#include "solver/engine.hpp"

namespace eipa::mpi {
namespace {

Result refusal(std::string message) { return {.status = Status::invalid_problem, .message = std::move(message)}; }

bool is_mpi_running() {
  int has_begun = 0;
  int has_ended = 0;
  MPI_Initialized(&has_begun);
  MPI_Finalized(&has_ended);
  return has_begun != 0 && has_ended == 0;
}

/// Gives every rank the first one's storage, and says what is wrong with it on any.
std::optional<std::string> agree_on(const Ranks& ranks, Storage& storage) {
  constexpr std::size_t longest_path = 200;  // MUMPS has room for 255 bytes, with its file's name.
  std::array sizes{storage.memory_limit_mb, static_cast<Index>(storage.folder.size())};
  ranks.broadcast<Index>(sizes);
  if (sizes[0] < 0) return fmt::format("the memory limit is {}, but must be >= 0", sizes[0]);
  if (std::cmp_greater(sizes[1], longest_path)) return fmt::format("the folder's path has over {} bytes", longest_path);
  storage.memory_limit_mb = sizes[0];
  storage.folder.resize(sizes[1]);
  if (storage.folder.empty()) return std::nullopt;
  ranks.broadcast<char>(storage.folder);

  // A folder may exist on some machines only. Its last slash also keeps Fortran from dropping a blank before it.
  const std::string given = storage.folder;
  storage.folder += '/';
  int last_without = access(storage.folder.c_str(), W_OK | X_OK) == 0 ? -1 : ranks.own();
  ranks.take_greatest({&last_without, 1});
  if (last_without < 0) return std::nullopt;
  return fmt::format("on rank {}, '{}' is no folder that can be written to", last_without, given);
}

/// The user's options, with `automatic` as `extended` wherever that can run.
Options prefer_extended(const Problem& problem, const Options& given) {
  if (given.step != Step::automatic || given.method == Method::paper) return given;
  Options extended = given;
  extended.step = Step::extended;
  return find_hessian_fault(problem, extended) ? given : extended;
}

Result lead(Crew& crew, const Problem& problem, const Options& options) noexcept {
  Result result{.status = Status::out_of_memory};
  try {
    const auto make_factor = [&crew](const ScaledSystem& system, Context& context) {
      return std::make_shared<DistributedFactor>(system, context, crew);
    };
    result = Engine(problem, make_factor).solve(prefer_extended(problem, options));
  } catch (const std::bad_alloc&) {
    result.message = "out of memory";
  }
  crew.dismiss();
  return result;
}

/// A sink that fails must not cost the answer, or leave the other ranks waiting.
void log_on_first(const Ranks& ranks, const Options& options, const auto& write) noexcept {
  try {
    if (ranks.is_first() && options.log) write();
  } catch (...) {
    return;
  }
}

void log_ranks(const Ranks& ranks, const Mumps::Counts& factor, const Options& options) {
  std::array own{factor.own_entries, 0.0};
  std::vector<std::array<double, 2>> all;
  const auto prepare = [&] {
    own[1] = peak_memory_mb();
    all.resize(ranks.count());
  };
  if (!ranks.all_can(prepare)) return;
  MPI_Gather(own.data(), 2, MPI_DOUBLE, all.data(), 2, MPI_DOUBLE, 0, ranks.communicator());
  if (factor.entries == 0) return;
  log_on_first(ranks, options, [&] {
    options.log(fmt::format("{:<17}{:.0f} entries, {:.3g} operations", "factor", factor.entries, factor.operations));
    for (int rank = 0; rank < ranks.count(); ++rank) {
      options.log(fmt::format("rank {:<12}{:.1f}% of the factor, peak memory {:.0f} MiB", rank,
                              100 * all[rank][0] / factor.entries, all[rank][1]));
    }
  });
}

}  // namespace

Result solve(MPI_Comm communicator, const Problem& problem, const Options& options, const Storage& storage) {
  if (!is_mpi_running()) return refusal("MPI is not running; call MPI_Init first");
  if (communicator == MPI_COMM_NULL) return refusal("the communicator is null");
  const Ranks ranks(communicator);
  Result result;
  Storage agreed = storage;
  if (std::optional<std::string> fault = agree_on(ranks, agreed)) {
    result = refusal(std::move(*fault));
    log_on_first(ranks, options, [&] { TextLog(options.log).on_result(result); });
  } else {
    Crew crew(ranks, std::move(agreed), options.stop_flag);
    if (ranks.is_first()) {
      result = lead(crew, problem, options);
    } else {
      crew.serve();
    }
    log_ranks(ranks, crew.largest(), options);
  }
  share_result(ranks, result);
  if (problem.source && !ranks.is_first()) result.origin = problem.source->origin();
  return result;
}

}  // namespace eipa::mpi
