#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "io/nl/segments.hpp"

namespace eipa::nl {

/// A model from an AMPL .nl file. The programs need more of it than `eipa::read` gives.
class File {
 public:
  /// Reads the file, which may be packed by gzip, and the names beside it. Without `load`, it may call no imported
  /// function. Throws ReadError, as do `problem` and `relax`.
  explicit File(std::filesystem::path path, const FunctionLoader& load = {});

  [[nodiscard]] const Header& header() const { return contents_.header; }
  /// Analyses the formulas, and gives the problem with a cold start. Extra variables, which stand for long sums, follow
  /// the file's own.
  [[nodiscard]] Problem problem(bool may_add_variables, bool takes_scales = false) const;
  /// The file's initial multipliers in eipa's signs for this sense, in the lengths that the problem needs.
  [[nodiscard]] Multipliers start_multipliers(const Problem& problem, Sense sense) const;
  /// Refuses integer variables or ordered sets that may not be dropped. Otherwise it says what is dropped.
  [[nodiscard]] std::vector<std::string> relax(bool integers, bool ordered_sets) const;
  /// What else the file asks for and the problem always leaves out.
  [[nodiscard]] const std::vector<std::string>& notices() const { return contents_.notices; }
  /// What the file offers and a caller leaves out, given whether it takes the multipliers and the scales.
  [[nodiscard]] std::vector<std::string> notices_of_unused(bool takes_multipliers, bool takes_scales) const;
  /// Names the function and the operation that fail at a point, in the words that AMPL's users know.
  [[nodiscard]] std::optional<std::string> describe_failure(In x) const;

 private:
  std::filesystem::path path_;
  Contents contents_;
  std::string objective_name_;
};

}  // namespace eipa::nl
