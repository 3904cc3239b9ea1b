#pragma once

#include <complex>
#include <string>
#include <vector>

#include "eipa/problem.hpp"

/// The part of a power grid that is in service. Quantities are per unit, angles in radians and costs per hour.
namespace eipa::matpower {

using Complex = std::complex<double>;

/// Coefficients, from the highest power down. None means zero.
using Polynomial = std::vector<double>;

/// A straight piece of a cost curve.
struct Segment {
  double width = 0;
  double price = 0;  ///< The slope.
};

/// A polynomial, plus a convex piecewise-linear curve that is zero at `first_power`.
struct Cost {
  Polynomial polynomial{};
  double first_power = 0;
  std::vector<Segment> segments{};  ///< None, or several at rising prices. The first and the last go on without end.
};

struct Bus {
  Index number = 0;  ///< What the case calls it.
  bool fixes_angle = false;
  Complex demand{};
  Complex shunt_admittance{};
  double angle = 0;
  double voltage = 1;
  Bounds voltage_limits{};
};

/// A generator's real or reactive power.
struct Output {
  double power = 0;
  Bounds limits{};
  Cost cost{};
};

struct Generator {
  Index number = 0;  ///< Its row in the case, from 1.
  Index bus = 0;     ///< An index into Grid::buses.
  Output real{};
  Output reactive{};
};

/// A π-model line behind an ideal transformer at its `from` end.
struct Branch {
  Index number = 0;  ///< Its row in the case, from 1.
  Index from = 0;    ///< An index into Grid::buses, as is `to`.
  Index to = 0;
  Complex impedance{};
  double charging = 0;  ///< The susceptance of both ends together.
  Complex tap = 1;      ///< The turns ratio and the phase shift.
  double rating = inf;  ///< The limit on apparent power at each end.
  Bounds angle_limits{};
};

struct Grid {
  double base_mva = 0;
  std::vector<Bus> buses{};
  std::vector<Generator> generators{};
  std::vector<Branch> branches{};
  std::vector<std::string> notices{};  ///< What the case holds and the grid leaves out.
  std::string source{};                ///< What messages call the case.
};

}  // namespace eipa::matpower
