#pragma once

#include <filesystem>
#include <set>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "eipa/options.hpp"
#include "options/driver_options.hpp"

namespace eipa::ipopt {

/// What a solve acts on.
struct Settings {
  Options options{};
  DriverOptions driver{};
  std::vector<std::string> notices{};  ///< Of options that have no effect, or another than was asked for.
};

/// The options that a caller acts on; each includes those before it. The rest are ignored, with a notice.
enum class Reach { solver, problem, output, ampl };

/// Collects options under any of their names. Of two names for one option the later counts, and otherwise the order
/// does not matter, since options that depend on others are filled in at the end. Faults throw OptionError.
class GivenOptions {
 public:
  explicit GivenOptions(Reach reach, DriverOptions defaults = {});

  /// A value that is refused changes nothing.
  void set(std::string_view name, std::string_view value);
  void read_file(const std::filesystem::path& file);
  /// By Ipopt's rule: reads ipopt.opt, or the file that option_file_name names, if it is there.
  void read_ipopts_file();

  [[nodiscard]] const DriverOptions& driver() const { return given_.driver; }
  [[nodiscard]] std::vector<std::string> take_notices() { return std::exchange(given_.notices, {}); }
  [[nodiscard]] Settings resolve() const;

 private:
  void notice(std::string text);

  Reach reach_;
  Settings given_;
  std::set<std::string> names_;
};

/// Ipopt's and AMPL's names for the options that have an effect under this name.
[[nodiscard]] std::set<std::string> honoured_options(Name name);

}  // namespace eipa::ipopt
