#pragma once

#include <optional>
#include <string>

#include "eipa/options.hpp"
#include "presolve/reduction.hpp"
#include "problem/user_point.hpp"

namespace eipa {

/// Replaces linear rows by bounds, before the method sees the problem, and gives their multipliers back afterwards.
///
/// The reduced problem has the same variables, rows and functions. Only its bounds differ: a row that has gone has
/// none.
class Presolve {
 public:
  /// The problem must outlive this object.
  explicit Presolve(const Problem& given) : given_(given) {}

  /// For the problem's present bounds, start and parameters. It must be valid.
  void run(const Options& options, Context& context);
  /// The given one, if nothing was reduced. Otherwise its address stays from one run to the next.
  [[nodiscard]] const Problem& problem() const { return is_reduced() ? *problem_ : given_; }
  [[nodiscard]] std::size_t removed_rows() const { return is_reduced() ? reduced_.reductions.size() : 0; }
  /// Why no point is feasible, if the linear rows and the bounds show that.
  [[nodiscard]] std::optional<std::string> conflict() const;

  /// Turns multipliers of the reduced problem, with those of its fixed variables, into the given one's.
  void restore_multipliers(UserPoint& point) const;
  /// The greatest violation of a row that has gone.
  [[nodiscard]] double violation(In constraints) const;
  /// False if the rows' values at x show that one that mattered is not linear after all.
  [[nodiscard]] bool is_borne_out(In x, In constraints) const;

 private:
  [[nodiscard]] bool is_reduced() const { return !reduced_.reductions.empty() && !reduced_.conflict; }
  [[nodiscard]] bool applies(const Options& options) const;
  void reduce_multipliers(Multipliers& start) const;

  const Problem& given_;
  presolve::LinearRows linear_;
  presolve::Reduced reduced_;
  std::optional<Problem> problem_;
};

}  // namespace eipa
