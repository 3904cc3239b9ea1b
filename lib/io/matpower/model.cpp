// How to link a big sparse problem: write its mathematics. This file uses eipa's public API alone.

#include "io/matpower/model.hpp"

#include <algorithm>
#include <string>
#include <utility>

#include "eipa/model.hpp"
#include "eipa/read.hpp"

namespace eipa::matpower {
namespace {

struct Power {
  Expression real, reactive;

  Power& operator+=(const Power& other) {
    real += other.real;
    reactive += other.reactive;
    return *this;
  }
};

Power operator*(Complex factor, const Power& power) {
  return {factor.real() * power.real - factor.imag() * power.reactive,
          factor.imag() * power.real + factor.real() * power.reactive};
}

struct BusTerms {
  Expression angle, voltage;
  /// The power that leaves the bus less the power generated there, which makes its multiplier the price of demand.
  Power balance;

  /// What an admittance to the ground draws, given its conjugate.
  [[nodiscard]] Power draw(Complex own) const {
    const Expression square = voltage * voltage;
    return {own.real() * square, own.imag() * square};
  }
};

std::string name(const std::string& kind, Index number) { return kind + '[' + std::to_string(number) + ']'; }

class Builder {
 public:
  Problem build(const Grid& grid) {
    for (const Bus& bus : grid.buses) add_bus(bus);
    for (const Generator& generator : grid.generators) {
      Power& balance = buses_[generator.bus].balance;
      balance.real -= add_output("Pg", generator.number, generator.real);
      balance.reactive -= add_output("Qg", generator.number, generator.reactive);
    }
    for (const Branch& branch : grid.branches) add_branch(branch);

    for (std::size_t k = 0; k < buses_.size(); ++k) {
      model_.subject_to(buses_[k].balance.real == 0, name("P", grid.buses[k].number));
      model_.subject_to(buses_[k].balance.reactive == 0, name("Q", grid.buses[k].number));
    }
    for (const auto& [relation, title] : later_rows_) model_.subject_to(relation, title);
    model_.minimize(cost_);
    return model_.problem();
  }

 private:
  Expression add_variable(const std::string& kind, Index number, double start, Bounds bounds) {
    return model_.variable({.lower = bounds.lower, .upper = bounds.upper, .start = start, .name = name(kind, number)});
  }

  void add_bus(const Bus& bus) {
    const Bounds angle_limits = bus.fixes_angle ? Bounds{bus.angle, bus.angle} : Bounds{};
    BusTerms terms{add_variable("Va", bus.number, bus.angle, angle_limits),
                   add_variable("Vm", bus.number, bus.voltage, bus.voltage_limits),
                   {model_.parameter(bus.demand.real()), model_.parameter(bus.demand.imag())}};
    terms.balance += terms.draw(std::conj(bus.shunt_admittance));
    buses_.push_back(std::move(terms));
  }

  Expression add_output(const std::string& kind, Index number, const Output& output) {
    Expression power = add_variable(kind, number, output.power, output.limits);
    Expression polynomial = 0;
    for (const double coefficient : output.cost.polynomial) polynomial = polynomial * power + coefficient;
    cost_ += polynomial;
    if (!output.cost.segments.empty()) add_cost_curve(kind, number, power, output);
    return power;
  }

  /// A piecewise-linear cost, made smooth: the power is split among the segments, each a variable with its own price.
  /// The prices rise, so an optimum fills the segments in order.
  void add_cost_curve(const std::string& kind, Index number, Expression rest, const Output& output) {
    const Cost& cost = output.cost;
    double unshared = std::clamp(output.power, output.limits.lower, output.limits.upper) - cost.first_power;
    for (std::size_t k = 0; k < cost.segments.size(); ++k) {
      // The outer ends are open, so that only the unit's own limits bind there.
      const Bounds room{k == 0 ? -inf : 0, k + 1 == cost.segments.size() ? inf : cost.segments[k].width};
      const double start = std::clamp(unshared, room.lower, room.upper);
      unshared -= start;
      const Expression share = add_variable(kind + "_segment" + std::to_string(k + 1), number, start, room);
      cost_ += cost.segments[k].price * share;
      rest -= share;
    }
    later_rows_.emplace_back(rest == cost.first_power, name(kind + "_curve", number));
  }

  void add_branch(const Branch& branch) {
    // An end draws own·|V|² + mutual·V·conj(W), where V is the voltage of its bus and W that of the far one.
    const auto add_end = [&](const char* kind, BusTerms& bus, Complex own, Complex mutual, const Power& voltages) {
      Power flow = bus.draw(own);
      flow += mutual * voltages;
      bus.balance += flow;
      if (branch.rating == inf) return;
      const double limit = branch.rating < 1e9 ? branch.rating * branch.rating : inf;
      later_rows_.emplace_back(pow(flow.real, 2) + pow(flow.reactive, 2) <= limit, name(kind, branch.number));
    };
    BusTerms& from = buses_[branch.from];
    BusTerms& to = buses_[branch.to];
    const Expression angle = from.angle - to.angle;
    const Power voltages{from.voltage * to.voltage * cos(angle), from.voltage * to.voltage * sin(angle)};
    const Complex series = std::conj(1.0 / branch.impedance);
    const Complex with_charging = series - Complex(0, branch.charging / 2);
    add_end("Sf", from, with_charging / std::norm(branch.tap), -series / branch.tap, voltages);
    add_end("St", to, with_charging, -series / std::conj(branch.tap), {voltages.real, -voltages.reactive});

    const auto [least, greatest] = branch.angle_limits;
    if (least > -inf || greatest < inf)
      later_rows_.emplace_back(least <= angle <= greatest, name("angle", branch.number));
  }

  Model model_;
  Expression cost_;
  std::vector<BusTerms> buses_;
  std::vector<std::pair<Relation, std::string>> later_rows_;  // The balances come first, but are complete last.
};

}  // namespace

Problem optimal_power_flow(const Grid& grid) try {
  return Builder().build(grid);
} catch (const ModelError& error) {  // Numbers that overflow.
  throw ReadError(grid.source + ": " + error.what());
}

}  // namespace eipa::matpower
