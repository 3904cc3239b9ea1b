#include "derivatives/finite_differences.hpp"

#include <algorithm>
#include <cmath>

#include "derivatives/coloring.hpp"
#include "derivatives/noise.hpp"

namespace eipa {
namespace {

constexpr double not_a_number = std::numeric_limits<double>::quiet_NaN();

constexpr int most_rounds = 12;          // of changes to one step, in one call
constexpr double greatest_change = 1e3;  // in one round
constexpr double least_shortening = 4;   // which cuts the truncation error sixteenfold
constexpr double tolerated_excess = 10;  // a step within this factor of the ideal one stays
constexpr double shortest_step = 1e-14;  // of |x|
/// Of max(|x|, 1): the longest step, and the longest for differences that are faint but not zero.
constexpr double longest_local_step = 0.1;
constexpr double longest_faint_step = 1e6;
constexpr double faint_difference = 1e4;  // times the noise
constexpr double straight_share = 1e-3;   // of the first difference: a smaller second one raises no suspicion
constexpr double least_wanted_clearance = 1e-2;
constexpr double noise_margin = 3;  // in standard deviations

/// With a relative noise ν, the errors of truncation and rounding balance where the second difference is ν^(-1/3) times
/// the noise, and the first is the square of that.
double ideal_ratio(double value, double noise) { return std::clamp(std::cbrt(std::abs(value) / noise), 300.0, 1e5); }

double usual_step(double x) { return FiniteDifferences::relative_step * std::max(std::abs(x), 1.0); }

/// Two more values of one variable, from which a parabola gives the slope.
struct Stencil {
  Stencil(const Box& box, int j, double at, double step) : x(at) {
    const double below = x - box.lower[j];
    const double above = box.upper[j] - x;
    const double inward = above >= below ? step : -step;
    near = x + inward;
    far = std::min(below, above) > step ? x - inward : x + 2 * inward;
  }

  [[nodiscard]] bool can_move() const { return near != x && far != near && far != x; }

  double x;
  double near = 0;
  double far = 0;
};

double longest_step(const Box& box, int j, double x) { return std::max(x - box.lower[j], box.upper[j] - x) / 3; }

}  // namespace

struct FiniteDifferences::Call {
  const Operator& function;
  const Box& box;
  const Vector& x;
  Effort effort;
  Vector at_x{};
  bool has_measured_noise = false;
};

FiniteDifferences::FiniteDifferences(Index rows, Index columns, const std::vector<Entry>& pattern,
                                     const Interruption& interruption)
    : interruption_(interruption), given_entries_(std::ssize(pattern)) {
  std::vector<Position> positions;
  positions.reserve(pattern.size());
  for (const auto [row, column] : pattern) positions.push_back({static_cast<int>(row), static_cast<int>(column)});
  Assembly assembly = assemble(static_cast<int>(rows), static_cast<int>(columns), positions);
  pattern_ = std::move(assembly.pattern);
  given_entry_.resize(pattern_.entries());
  for (int k = static_cast<int>(positions.size()) - 1; k >= 0; --k) given_entry_[assembly.slot[k]] = k;
  colors_ = color_columns(pattern_);

  for (Vector* each : {&steps_, &shorter_steps_, &least_steps_, &last_usual_steps_, &last_clearance_})
    each->setZero(columns);
  trusted_bend_.setConstant(columns, tolerated_excess);
  wanted_clearance_.setOnes(columns);
  for (Vector* each : {&least_noise_, &measured_noise_, &rounding_when_measured_}) each->setZero(rows);
  samples_.resize(pattern_.entries());
  shorter_samples_.resize(pattern_.entries());
}

std::vector<Entry> FiniteDifferences::one_full_row(Index columns) {
  std::vector<Entry> pattern(columns);
  for (Index j = 0; j < columns; ++j) pattern[j].column = j;
  return pattern;
}

void FiniteDifferences::differentiate(const Operator& function, const Box& box, const Vector& x, Vector& values,
                                      Effort effort) {
  Call call{function, box, x, effort};
  function(x, call.at_x);
  choose_first_steps(x);
  for (int j = 0; j < x.size(); ++j) steps_[j] = std::min(steps_[j], longest_step(box, j, x[j]));
  for (const std::vector<int>& color : colors_) sample(call, color, steps_, samples_);

  predict_noise(call);
  for (const std::vector<int>& color : colors_) lengthen(call, color);
  if (effort == Effort::audited) {  // only now, since steps that change nothing show no noise either
    measure_noise(call);
    for (const std::vector<int>& color : colors_) lengthen(call, color);
  }
  for (const std::vector<int>& color : colors_) shorten(call, color);

  for (int j = 0; j < x.size(); ++j) last_clearance_[j] = excess(call, j).clearance;
  values.setZero(given_entries_);
  for (int k = 0; k < pattern_.entries(); ++k) values[given_entry_[k]] = samples_[k].slope;
  if (interruption_.is_due()) values.setConstant(not_a_number);
}

Vector FiniteDifferences::errors() const {
  Vector errors = Vector::Zero(given_entries_);
  for (int j = 0; j < pattern_.columns; ++j) {
    for (int k = pattern_.start[j]; k < pattern_.start[j + 1] && steps_[j] > 0; ++k)
      errors[given_entry_[k]] = std::max(noise_of(samples_[k], k) / steps_[j], samples_[k].truncation);
  }
  return errors;
}

/// A step that has never had to change follows its variable's magnitude. One that has grown shrinks when it can.
void FiniteDifferences::choose_first_steps(const Vector& x) {
  for (int j = 0; j < x.size(); ++j) {
    const double usual = usual_step(x[j]);
    if (steps_[j] == std::exchange(last_usual_steps_[j], usual) || steps_[j] == 0) steps_[j] = usual;
    if (steps_[j] > usual && last_clearance_[j] > tolerated_excess)
      steps_[j] = std::max(steps_[j] / last_clearance_[j], usual);
    steps_[j] = std::min(steps_[j], longest_faint_step * std::max(std::abs(x[j]), 1.0));
    steps_[j] = std::max({steps_[j], shortest_step * std::abs(x[j]), least_steps_[j]});
  }
}

/// Noise that has been measured is taken to shrink with the row's terms. It grows only when it is measured again.
void FiniteDifferences::predict_noise(const Call& call) {
  rounding_ = call.at_x.cwiseAbs();
  for (int j = 0; j < pattern_.columns; ++j) {
    for (int k = pattern_.start[j]; k < pattern_.start[j + 1]; ++k) {
      // The slope of a step that is far too long says nothing.
      if (samples_[k].second < samples_[k].first) rounding_[pattern_.row[k]] += std::abs(samples_[k].slope * call.x[j]);
    }
  }
  rounding_ *= machine_epsilon;
  const auto share = (rounding_.array() < rounding_when_measured_.array())
                         .select(rounding_.array() / rounding_when_measured_.array(), 1);
  noise_ = rounding_.cwiseMax(least_noise_).cwiseMax((share * measured_noise_.array()).matrix());
}

void FiniteDifferences::measure_noise(Call& call) {
  if (interruption_.is_due()) return;
  call.has_measured_noise = true;
  measured_noise_ = eipa::measure_noise(call.function, call.box, call.x, call.at_x, steps_);
  rounding_when_measured_ = rounding_;
  predict_noise(call);
}

void FiniteDifferences::sample(const Call& call, const std::vector<int>& variables, const Vector& steps,
                               std::vector<Sample>& samples) {
  std::vector<std::pair<int, Stencil>> stencils;
  for (const int j : variables) {
    std::fill_n(samples.begin() + pattern_.start[j], pattern_.count(j), Sample{});
    if (const Stencil stencil(call.box, j, call.x[j], steps[j]); stencil.can_move()) stencils.emplace_back(j, stencil);
  }
  if (stencils.empty() || interruption_.is_due()) return;
  Vector moved = call.x;
  Vector at_near;
  Vector at_far;
  for (const auto& [j, stencil] : stencils) moved[j] = stencil.near;
  call.function(moved, at_near);
  for (const auto& [j, stencil] : stencils) moved[j] = stencil.far;
  call.function(moved, at_far);

  for (const auto& [j, stencil] : stencils) {
    const double a = stencil.near - stencil.x;
    const double b = stencil.far - stencil.x;
    for (int k = pattern_.start[j]; k < pattern_.start[j + 1]; ++k) {
      const int i = pattern_.row[k];
      const double near_slope = (at_near[i] - call.at_x[i]) / a;
      const double far_slope = (at_far[i] - call.at_x[i]) / b;
      const double slope = (near_slope * b - far_slope * a) / (b - a);
      const double steepest = std::max(std::abs(near_slope), std::abs(far_slope));
      samples[k] = {.slope = slope,
                    .first = 2 * std::abs(slope * a),
                    .second = 2 * std::abs((far_slope - near_slope) / (b - a) * a * a),
                    .noise = machine_epsilon * steepest * (std::abs(stencil.x) + std::abs(b))};
    }
  }
}

double FiniteDifferences::noise_of(const Sample& sample, int entry) const {
  return std::max(noise_[pattern_.row[entry]], sample.noise);
}

FiniteDifferences::Excess FiniteDifferences::excess(const Call& call, int variable) const {
  Excess excess;
  for (int k = pattern_.start[variable]; k < pattern_.start[variable + 1]; ++k) {
    const Sample& sample = samples_[k];
    const double value = call.at_x[pattern_.row[k]];
    if (!std::isfinite(value)) continue;  // no step can mend that row
    excess.is_finite = excess.is_finite && std::isfinite(sample.slope);
    const double noise = noise_of(sample, k);
    if (!(noise > 0) || !std::isfinite(sample.slope)) continue;
    const double ratio = ideal_ratio(value, noise);
    const double bend = std::sqrt(sample.second / (ratio * noise));
    excess.bend = std::max(excess.bend, bend);
    excess.signal = std::max({excess.signal, sample.first / noise, sample.second / noise});
    excess.clearance = std::max({excess.clearance, bend, sample.first / (ratio * ratio * noise)});
    excess.is_curved = excess.is_curved || (bend > 1 && sample.second > straight_share * sample.first);
  }
  return excess;
}

/// Widens each step whose differences the noise could explain. A difference of exactly zero proves nothing.
void FiniteDifferences::lengthen(const Call& call, std::vector<int> variables) {
  for (int round = 0; round < most_rounds && !variables.empty(); ++round) {
    std::erase_if(variables, [&](int j) {
      const Excess now = excess(call, j);
      if (!now.is_finite) return true;
      const double wanted = wanted_clearance_[j];
      // One row that is resolved may hide another that is not, so a step that was shortened also returns when it can.
      const double factor =
          std::max(wanted / now.clearance, std::min(usual_step(call.x[j]) / steps_[j], wanted / now.bend));
      double longer = std::min(std::min(factor, greatest_change) * steps_[j], longest_step(call.box, j, call.x[j]));
      const double longest = now.signal > 0 && now.signal < faint_difference ? longest_faint_step : longest_local_step;
      longer = std::min(longer, longest * std::max(std::abs(call.x[j]), 1.0));
      if (!(longer > tolerated_excess * steps_[j])) return true;
      steps_[j] = longer;
      return false;
    });
    sample(call, variables, steps_, samples_);
  }
}

/// Whether the slopes from the shorter step differ by more than the noise explains.
bool FiniteDifferences::disagrees(int variable) const {
  for (int k = pattern_.start[variable]; k < pattern_.start[variable + 1]; ++k) {
    const Sample& shorter = shorter_samples_[k];
    const double explained =
        noise_of(shorter, k) / shorter_steps_[variable] + noise_of(samples_[k], k) / steps_[variable];
    if (std::isfinite(shorter.slope) && !(std::abs(samples_[k].slope - shorter.slope) <= noise_margin * explained))
      return true;
  }
  return false;
}

/// Takes the shorter step if it shows that the other was too long.
bool FiniteDifferences::adopt_shorter_step(const Call& call, int variable) {
  const int begin = pattern_.start[variable];
  const int end = pattern_.start[variable + 1];
  const Excess before = excess(call, variable);
  const bool shows_nothing = std::all_of(&shorter_samples_[begin], &shorter_samples_[begin] + (end - begin),
                                         [](const Sample& sample) { return sample.first + sample.second == 0; });
  const bool is_adopted = !before.is_finite || (disagrees(variable) && !shows_nothing);
  const double shortening = steps_[variable] / shorter_steps_[variable];
  for (int k = begin; k < end; ++k) {
    const double difference = shows_nothing ? 0 : std::abs(samples_[k].slope - shorter_samples_[k].slope);
    if (is_adopted) samples_[k] = shorter_samples_[k];
    if (std::isfinite(difference)) samples_[k].truncation = is_adopted ? difference / shortening : difference;
  }
  if (!is_adopted) {
    trusted_bend_[variable] = tolerated_excess * std::max(before.bend, 1.0);
    return false;
  }
  steps_[variable] = shorter_steps_[variable];
  trusted_bend_[variable] = tolerated_excess;
  double& wanted = wanted_clearance_[variable];
  if (call.effort == Effort::audited)
    wanted = std::clamp(excess(call, variable).clearance, least_wanted_clearance, wanted);
  return true;
}

/// Narrows each step that is suspect, for as long as that changes its slopes.
void FiniteDifferences::shorten(Call& call, std::vector<int> variables) {
  for (int round = 0; round < most_rounds && !variables.empty() && !interruption_.is_due(); ++round) {
    std::erase_if(variables, [&](int j) {
      const Excess now = excess(call, j);
      const bool is_suspect = !now.is_finite || (now.is_curved && now.bend > trusted_bend_[j]);
      if (!is_suspect && call.effort == Effort::usual) return true;
      const double factor = !now.is_finite ? greatest_change : is_suspect ? now.bend : 0;
      shorter_steps_[j] = std::max({steps_[j] / std::clamp(factor, least_shortening, greatest_change),
                                    shortest_step * std::abs(call.x[j]), least_steps_[j]});
      return !(2 * shorter_steps_[j] < steps_[j]);
    });
    sample(call, variables, shorter_steps_, shorter_samples_);
    if (!call.has_measured_noise && std::ranges::any_of(variables, [this](int j) { return disagrees(j); }))
      measure_noise(call);
    std::erase_if(variables, [&](int j) { return !adopt_shorter_step(call, j); });
  }
}

}  // namespace eipa
