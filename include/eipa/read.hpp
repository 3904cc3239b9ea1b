#pragma once

#include <filesystem>
#include <map>
#include <stdexcept>
#include <string>
#include <vector>

#include "eipa/export.hpp"
#include "eipa/problem.hpp"

/// Problems from files. Link the target eipa::sif.
namespace eipa {

/// A file that cannot be read. The message names the file, the line if there is one, and the cause.
class EIPA_EXPORT ReadError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

struct ReadOptions {
  /// Values for the parameters that the file marks with `$-PARAMETER`, by name.
  std::map<std::string, std::string> parameters{};
  /// The most threads that one call of a callback uses. The values do not depend on it, and only large SIF
  /// problems use more than one.
  Index threads = 1;
  /// Takes the integer variables of an MPS or .nl file as continuous, and leaves ordered sets out of the latter.
  /// Without it such a file is refused.
  bool relax_integrality = false;
};

/// A parameter that the file marks with `$-PARAMETER`, and the value that it had.
struct FileParameter {
  std::string name;
  double value = 0;
  bool integer = false;
};

struct FileProblem {
  std::string name;  ///< From the NAME line, or else the file's own.
  Problem problem;   ///< Its callbacks own the evaluator, and may be called from several threads at once.
  std::vector<FileParameter> parameters;
  std::vector<std::string> notices;  ///< What the file asks for and the model leaves out, such as integrality.
};

/// Reads an MPS file if the name ends in .mps or .qps, an AMPL model for .nl, a MATPOWER case for .m, and otherwise a
/// SIF file. The letter case does not count. Any may be packed with gzip, and have .gz after that ending. Throws
/// ReadError, or std::bad_alloc if a problem within the limits does not fit in memory.
[[nodiscard]] EIPA_EXPORT FileProblem read(const std::filesystem::path& file, const ReadOptions& options = {});

}  // namespace eipa
