#include <fmt/format.h>

#include <array>
#include <filesystem>
#include <system_error>

#include "context/peak_memory.hpp"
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

/// Each rank looks at its own storage, since a folder may exist on some machines only.
std::optional<std::string> find_fault(const Ranks& ranks, const Storage& storage) {
  constexpr std::size_t longest_path = 200;  // MUMPS has room for 255 letters, with its file's name.
  std::error_code missing;
  const bool lacks_folder = !storage.folder.empty() && (storage.folder.size() > longest_path ||
                                                        !std::filesystem::is_directory(storage.folder, missing));
  std::array faults{lacks_folder ? ranks.own() + 1 : 0, storage.memory_limit_mb < 0 ? 1 : 0};
  ranks.take_greatest(faults);
  if (faults[1] > 0) return "the memory limit must be >= 0";
  if (faults[0] == 0) return std::nullopt;
  return fmt::format("on rank {}, '{}' is no folder, or its path has over {} letters", faults[0] - 1, storage.folder,
                     longest_path);
}

Result lead(Crew& crew, const Problem& problem, const Options& given) noexcept {
  Result result{.status = Status::out_of_memory};
  try {
    Options options = given;
    if (options.step == Step::automatic && options.method != Method::paper) options.step = Step::extended;
    if (options.step == Step::extended) options.stop_flag = &crew.stop_asked();
    const auto make_factor = [&crew](const ScaledSystem& system, Context& context) {
      return std::make_shared<DistributedFactor>(system, context, crew);
    };
    result = Engine(problem, make_factor).solve(options);
  } catch (const std::bad_alloc&) {
    result.message = "out of memory";
  }
  crew.dismiss();
  return result;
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
  if (!ranks.is_first() || !options.log || factor.entries == 0) return;
  try {
    options.log(fmt::format("{:<17}{:.0f} entries, {:.3g} operations", "factor", factor.entries, factor.operations));
    for (int rank = 0; rank < ranks.count(); ++rank) {
      options.log(fmt::format("rank {:<12}{:.1f}% of the factor, peak memory {:.0f} MiB", rank,
                              100 * all[rank][0] / factor.entries, all[rank][1]));
    }
  } catch (...) {  // A sink that fails now must not cost the answer, or leave the other ranks waiting.
    return;
  }
}

}  // namespace

Result solve(MPI_Comm communicator, const Problem& problem, const Options& options, const Storage& storage) {
  if (!is_mpi_running()) return refusal("MPI is not running; call MPI_Init first");
  if (communicator == MPI_COMM_NULL) return refusal("the communicator is null");
  const Ranks ranks(communicator);
  Result result;
  if (std::optional<std::string> fault = find_fault(ranks, storage)) {
    result = refusal(std::move(*fault));
  } else {
    Crew crew(ranks, storage, options.stop_flag);
    if (ranks.is_first()) {
      result = lead(crew, problem, options);
    } else {
      crew.serve();
    }
    log_ranks(ranks, crew.largest(), options);
  }
  share_result(ranks, result);
  return result;
}

}  // namespace eipa::mpi
