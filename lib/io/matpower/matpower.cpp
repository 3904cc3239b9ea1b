#include "io/matpower/matpower.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <optional>
#include <unordered_map>
#include <utility>

#include "base/disjoint_sets.hpp"
#include "eipa/read.hpp"
#include "io/matpower/costs.hpp"
#include "io/matpower/limits.hpp"
#include "io/matpower/other_fields.hpp"
#include "io/matpower/table.hpp"

namespace eipa::matpower {
namespace {

constexpr double degree = std::numbers::pi / 180;

namespace bus_column {
constexpr Column number{1, "BUS_I"}, type{2, "BUS_TYPE"}, pd{3, "PD"}, qd{4, "QD"}, gs{5, "GS"}, bs{6, "BS"},
    vm{8, "VM"}, va{9, "VA"}, vmax{12, "VMAX"}, vmin{13, "VMIN"};
}
namespace gen_column {
constexpr Column bus{1, "GEN_BUS"}, pg{2, "PG"}, qg{3, "QG"}, qmax{4, "QMAX"}, qmin{5, "QMIN"}, status{8, "GEN_STATUS"},
    pmax{9, "PMAX"}, pmin{10, "PMIN"}, pc1{11, "PC1"}, pc2{12, "PC2"};
}
namespace branch_column {
constexpr Column from{1, "F_BUS"}, to{2, "T_BUS"}, r{3, "BR_R"}, x{4, "BR_X"}, b{5, "BR_B"}, rate_a{6, "RATE_A"},
    tap{9, "TAP"}, shift{10, "SHIFT"}, status{11, "BR_STATUS"}, angmin{12, "ANGMIN"}, angmax{13, "ANGMAX"};
}

/// How many columns the format defines, with those of a solved case.
constexpr std::size_t bus_columns = 17;
constexpr std::size_t gen_columns = 25;
constexpr std::size_t branch_columns = 21;

constexpr Index reference_bus = 3;
constexpr Index isolated_bus = 4;

double base_mva_of(const CaseFile& file) {
  const std::vector<Cells> rows = rows_of(file, "baseMVA");
  const double base = rows.size() == 1 && rows.front().size() == 1 ? rows.front().finite({1, "its value"}) : 0;
  if (base > 0 && std::isnormal(base)) return base;
  throw ReadError(file.at(required_field(file, "baseMVA").line, "mpc.baseMVA must be one positive number"));
}

/// The model takes a unit's limits for a rectangle in the plane of real and reactive power.
void check_rectangular_limits(const Cells& row, const Generator& generator, RowNotices& notices) {
  if (row.has(gen_column::pc2) && row.limit(gen_column::pc1) != row.limit(gen_column::pc2)) {
    row.refuse("capability curves (PC1, PC2) are not supported");
  }
  // PGLib-OPF's published optima rest on the rectangle, and one of its grids has such units.
  const Bounds real = generator.real.limits;
  const Bounds reactive = generator.reactive.limits;
  if (real.lower < 0 && real.upper == 0 && (reactive.lower == 0) != (reactive.upper == 0)) {
    notices.add(row,
                "this dispatchable load gets box limits on PG and QG, as in PGLib-OPF; MATPOWER would hold its power "
                "factor constant");
  }
}

void shorten(std::vector<std::string>& notices, const CaseFile& file) {
  if (notices.size() <= limits::notices) return;
  const std::size_t left_out = notices.size() - limits::notices;
  notices.resize(limits::notices);
  notices.push_back(fmt::format("{}: further notices, not shown: {}", file.source, left_out));
}

Bounds angle_limits_of(const Cells& row) {
  if (!row.has(branch_column::angmin)) return {};
  const Bounds degrees = row.range(branch_column::angmin, branch_column::angmax);
  if (degrees.lower == 0 && degrees.upper == 0) return {};
  return {degrees.lower <= -360 ? -inf : degrees.lower * degree, degrees.upper >= 360 ? inf : degrees.upper * degree};
}

/// Only differences of angles matter, so an island with no reference bus would have no unique solution.
void fix_an_angle_in_each_island(Grid& grid) {
  const auto buses = static_cast<int>(grid.buses.size());
  DisjointSets islands(buses);
  for (const Branch& branch : grid.branches) islands.join(static_cast<int>(branch.from), static_cast<int>(branch.to));
  std::vector<bool> has_reference(grid.buses.size());
  for (int bus = 0; bus < buses; ++bus) {
    if (grid.buses[bus].fixes_angle) has_reference[islands.find(bus)] = true;
  }
  for (int bus = 0; bus < buses; ++bus) {
    if (!has_reference[islands.find(bus)]) grid.buses[bus].fixes_angle = true;
    has_reference[islands.find(bus)] = true;
  }
}

class GridReader {
 public:
  explicit GridReader(const CaseFile& file) : file_(file) {}

  Grid read() && {
    grid_.source = file_.source;
    grid_.notices = file_.notices;
    check_other_fields(file_, grid_.notices);
    shorten(grid_.notices, file_);
    grid_.base_mva = base_mva_of(file_);
    read_buses();
    read_generators();
    read_branches();
    fix_an_angle_in_each_island(grid_);
    row_notices_.append_to(grid_.notices);
    return std::move(grid_);
  }

 private:
  std::vector<Cells> read_table(std::string_view name, std::size_t defined_columns) {
    std::vector<Cells> rows = table_of(file_, name);
    const auto wide =
        std::ranges::find_if(rows, [&](const Cells& row) { return row.has_nonzero_after(defined_columns); });
    if (wide != rows.end()) {
      grid_.notices.push_back(
          wide->about(fmt::format("the columns after the format's {} are ignored", defined_columns)));
    }
    return rows;
  }

  /// None if the bus is isolated, which takes all that is attached to it out of service.
  [[nodiscard]] std::optional<Index> bus_in(const Cells& row, Column column) const {
    const auto found = bus_by_number_.find(row.whole(column));
    if (found == bus_by_number_.end()) {
      row.refuse(fmt::format("{} is {}, and there is no such bus", column.name, row.whole(column)));
    }
    return found->second;
  }

  void read_buses() {
    namespace column = bus_column;
    Complex unserved = 0;
    for (const Cells& row : read_table("bus", bus_columns)) {
      const Index number = row.whole(column::number);
      const Index type = row.whole(column::type);
      if (type < 1 || type > isolated_bus) row.refuse(fmt::format("BUS_TYPE is {}, not 1, 2, 3 or 4", type));
      const auto [entry, is_new] = bus_by_number_.try_emplace(number);
      if (!is_new) row.refuse(fmt::format("bus {} is listed twice", number));
      if (type == isolated_bus) {
        unserved += Complex(row.finite(column::pd), row.finite(column::qd));
        continue;
      }
      entry->second = std::ssize(grid_.buses);
      Bounds voltage_limits = row.range(column::vmin, column::vmax);
      if (voltage_limits.upper <= 0) row.refuse("VMAX must be positive");
      voltage_limits.lower = std::max(voltage_limits.lower, 0.0);  // It is a magnitude.
      grid_.buses.push_back(
          {.number = number,
           .fixes_angle = type == reference_bus,
           .demand = Complex(row.finite(column::pd), row.finite(column::qd)) / grid_.base_mva,
           .shunt_admittance = Complex(row.finite(column::gs), row.finite(column::bs)) / grid_.base_mva,
           .angle = row.finite(column::va) * degree,
           .voltage = row.finite(column::vm),
           .voltage_limits = voltage_limits});
    }
    const std::size_t line = required_field(file_, "bus").line;
    if (grid_.buses.empty()) throw ReadError(file_.at(line, "mpc.bus: no bus is in service"));
    for (const auto& [amount, unit] : {std::pair(unserved.real(), "MW"), std::pair(unserved.imag(), "MVAr")}) {
      if (amount == 0) continue;
      grid_.notices.push_back(file_.at(line, fmt::format("{:g} {} at isolated buses is not served", amount, unit)));
    }
  }

  void read_generators() {
    namespace column = gen_column;
    const std::vector<Cells> rows = read_table("gen", gen_columns);
    if (!file_.fields.contains("gencost")) {
      throw ReadError(fmt::format("{}: the case has no mpc.gencost, so there is no cost to minimise", file_.source));
    }
    const std::vector<Cells> costs = rows_of(file_, "gencost");
    const bool has_reactive_costs = costs.size() == 2 * rows.size();
    if (costs.size() != rows.size() && !has_reactive_costs) {
      throw ReadError(
          file_.at(required_field(file_, "gencost").line,
                   fmt::format("mpc.gencost needs one or two rows for each of the {} generators, and has {}",
                               rows.size(), costs.size())));
    }
    const double per_unit = 1 / grid_.base_mva;
    for (std::size_t k = 0; k < rows.size(); ++k) {
      const Cells& row = rows[k];
      const std::optional<Index> bus = bus_in(row, column::bus);
      if (row.finite(column::status) <= 0) continue;
      if (!bus) {
        row_notices_.add(row, "this unit is in service at an isolated bus, and is left out");
        continue;
      }
      grid_.generators.push_back(
          {.number = static_cast<Index>(k) + 1,
           .bus = *bus,
           .real = {row.finite(column::pg) * per_unit, row.range(column::pmin, column::pmax, per_unit),
                    cost_of(costs[k], grid_.base_mva, row_notices_)},
           .reactive = {row.finite(column::qg) * per_unit, row.range(column::qmin, column::qmax, per_unit),
                        has_reactive_costs ? cost_of(costs[rows.size() + k], grid_.base_mva, row_notices_) : Cost()}});
      check_rectangular_limits(row, grid_.generators.back(), row_notices_);
    }
  }

  void read_branches() {
    namespace column = branch_column;
    Index number = 0;
    for (const Cells& row : read_table("branch", branch_columns)) {
      ++number;
      const std::optional<Index> from = bus_in(row, column::from);
      const std::optional<Index> to = bus_in(row, column::to);
      if (row.finite(column::status) <= 0) continue;
      if (!from || !to) {
        row_notices_.add(row, "this branch is in service at an isolated bus, and is left out");
        continue;
      }
      if (from == to) row.refuse("the branch joins a bus to itself");
      const Complex impedance(row.finite(column::r), row.finite(column::x));
      if (impedance == 0.0) row.refuse("branches of zero impedance are not supported; merge the two buses");
      const double ratio = row.finite(column::tap);
      if (ratio < 0) row.refuse("TAP must not be negative");
      const double rating = row.limit(column::rate_a);
      if (rating < 0) row.refuse("RATE_A must not be negative");
      grid_.branches.push_back({.number = number,
                                .from = *from,
                                .to = *to,
                                .impedance = impedance,
                                .charging = row.finite(column::b),
                                .tap = std::polar(ratio == 0 ? 1 : ratio, row.finite(column::shift) * degree),
                                .rating = rating == 0 ? inf : rating / grid_.base_mva,
                                .angle_limits = angle_limits_of(row)});
    }
  }

  const CaseFile& file_;
  Grid grid_;
  RowNotices row_notices_;
  std::unordered_map<Index, std::optional<Index>> bus_by_number_;
};

}  // namespace

Grid grid_of(const CaseFile& file) { return GridReader(file).read(); }

}  // namespace eipa::matpower
