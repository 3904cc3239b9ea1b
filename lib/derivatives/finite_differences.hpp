#pragma once

#include <vector>

#include "base/interruption.hpp"
#include "derivatives/box.hpp"
#include "eipa/problem.hpp"
#include "linalg/sparse.hpp"

namespace eipa {

/// The sparse Jacobian of a function, from differences of second order that never leave the variables' bounds: central
/// ones where there is room, and one-sided ones otherwise. A fixed variable cannot move, so its derivatives are left
/// zero. An interruption leaves NaN.
///
/// Each variable keeps a step of its own from one call to the next. A step is right when the differences clear the
/// function's noise and still resolve its curvature (Gill, Murray, Saunders and Wright, 1983). So it grows while they
/// are lost in the noise, and shrinks while a shorter one gives another slope.
class FiniteDifferences {
 public:
  /// The first step is this times max(|x|, 1). The cube root of the machine's precision balances truncation and
  /// rounding for a function whose scales are all near 1.
  static constexpr double relative_step = 6e-6;

  enum class Effort {
    usual,    ///< A step is tested only where the curvature makes it suspect.
    audited,  ///< The noise is measured and every step is tested, so that `errors()` can be trusted.
  };

  FiniteDifferences(Index rows, Index columns, const std::vector<Entry>& pattern, const Interruption& interruption);
  /// The pattern of a gradient.
  static std::vector<Entry> one_full_row(Index columns);

  /// For a function that is a sum whose terms cancel: its values are at least this noisy.
  void set_least_noise(Vector noise) { least_noise_ = std::move(noise); }
  /// For a user who knows the function's noise.
  void set_least_steps(Vector steps) { least_steps_ = std::move(steps); }

  /// Gives a value for each entry of the pattern. Of a repeated position, the first gets it all.
  void differentiate(const Operator& function, const Box& box, const Vector& x, Vector& values,
                     Effort effort = Effort::usual);

  /// Of the last call: an estimate of each value's error, each variable's step, and the noise of each row.
  [[nodiscard]] Vector errors() const;
  [[nodiscard]] const Vector& steps() const { return steps_; }
  [[nodiscard]] const Vector& noise() const { return noise_; }

 private:
  /// What one step shows of one entry.
  struct Sample {
    double slope = 0;
    double first = 0;   ///< The size of the first difference.
    double second = 0;  ///< The size of the second.
    double noise = 0;   ///< The rounding of the values that were differenced.
    double truncation = 0;
  };
  /// How many times longer a variable's step is than it must be, for the row that asks least.
  struct Excess {
    double clearance = 0;  ///< To clear the noise, by the first or the second difference.
    double bend = 0;       ///< To clear it by the second.
    double signal = 0;     ///< The largest difference, over its noise.
    bool is_finite = true;
    bool is_curved = false;  ///< A second difference is not small relative to the first.
  };
  struct Call;

  void choose_first_steps(const Vector& x);
  void predict_noise(const Call& call);
  void measure_noise(Call& call);
  void sample(const Call& call, const std::vector<int>& variables, const Vector& steps, std::vector<Sample>& samples);
  void lengthen(const Call& call, std::vector<int> variables);
  void shorten(Call& call, std::vector<int> variables);
  bool adopt_shorter_step(const Call& call, int variable);
  [[nodiscard]] Excess excess(const Call& call, int variable) const;
  [[nodiscard]] bool disagrees(int variable) const;
  [[nodiscard]] double noise_of(const Sample& sample, int entry) const;

  const Interruption& interruption_;
  Pattern pattern_;
  Eigen::Index given_entries_;
  std::vector<int> given_entry_;  // the first of the caller's entries at each position
  std::vector<std::vector<int>> colors_;

  // For each variable.
  Vector steps_;
  Vector shorter_steps_;
  Vector least_steps_;
  Vector last_usual_steps_;
  Vector last_clearance_;
  Vector trusted_bend_;  // up to which a shorter step has been seen to change nothing
  Vector wanted_clearance_;

  // For each row.
  Vector rounding_;  // what the sizes of its terms predict
  Vector noise_;
  Vector least_noise_;
  Vector measured_noise_;
  Vector rounding_when_measured_;

  // For each entry.
  std::vector<Sample> samples_;
  std::vector<Sample> shorter_samples_;
};

}  // namespace eipa
