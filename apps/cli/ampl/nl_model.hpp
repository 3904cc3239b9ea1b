#pragma once

#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "cli/ampl/nl_check.hpp"
#include "cli/ampl/nl_names.hpp"
#include "eipa/problem.hpp"

namespace eipa::apps {

/// What a .sol file holds.
struct NlSolution {
  std::string message;
  int result_number = 0;  ///< AMPL's solve_result_num.
  std::vector<double> x;
  Multipliers multipliers;  ///< In eipa's signs for a minimisation, whatever the sense.
};

/// A problem from an AMPL .nl file, which the AMPL Solver Library (ASL) reads and evaluates.
/// ASL has process-wide state, so all models together serve one thread at a time.
class NlModel {
 public:
  /// Reads the file, which may be packed by gzip, and the names beside it. Throws UserError.
  explicit NlModel(const std::filesystem::path& file);

  /// The problem, with a cold start. Its callbacks keep the evaluator alive.
  [[nodiscard]] Problem problem() const;
  /// The file's initial duals and bound multipliers in eipa's signs for this sense, with zero for those that it does
  /// not give.
  [[nodiscard]] Multipliers start_multipliers(Sense sense) const;
  /// The suffix `scaling_factor`, with zero where the file does not give it. As in Ipopt, a negative factor of a
  /// variable or a row counts as 1.
  [[nodiscard]] Scales scales() const;
  [[nodiscard]] Index objectives() const { return outline_.header.objectives; }
  /// Throws UserError if the file has integer variables or ordered sets that may not be dropped. Otherwise it says what
  /// is dropped.
  [[nodiscard]] std::vector<std::string> relax(bool integers, bool ordered_sets) const;
  /// What else the file asks for and the problem always leaves out.
  [[nodiscard]] const std::vector<std::string>& notices() const { return outline_.notices; }
  /// What the file offers and a caller leaves out, given whether it takes `start_multipliers` and `scales`.
  [[nodiscard]] std::vector<std::string> notices_of_unused(bool takes_multipliers, bool takes_scales) const;

  /// ASL's words for the last evaluation that failed, which name the function and the operation.
  [[nodiscard]] std::optional<std::string> last_failure() const;

  /// Writes a .sol file, in the form (text or binary) of the .nl file. Throws UserError.
  void write_solution(const std::filesystem::path& file, const NlSolution& solution) const;

 private:
  class Evaluator;
  std::filesystem::path file_;
  NlOutline outline_;
  NlNames names_;
  std::shared_ptr<Evaluator> evaluator_;
};

}  // namespace eipa::apps
