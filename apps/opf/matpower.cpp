#include "opf/matpower.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <numeric>
#include <optional>
#include <unordered_map>
#include <utility>

#include "common/user_error.hpp"

namespace eipa::apps::opf {
namespace {

constexpr double degree = std::numbers::pi / 180;
constexpr double largest_whole_number = 1e15;

/// A column as MATPOWER's manual names and numbers it, from 1.
struct Column {
  std::size_t number;
  std::string_view name;
};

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
namespace cost_column {
constexpr Column model{1, "MODEL"}, count{4, "NCOST"};
}
constexpr Column dc_line_status{3, "BR_STATUS"};

constexpr Index reference_bus = 3;
constexpr Index isolated_bus = 4;
constexpr Index piecewise_linear_cost = 1;
constexpr Index polynomial_cost = 2;

/// The fields that are read, and those that only describe.
constexpr auto known_fields =
    std::to_array<std::string_view>({"version", "baseMVA", "bus", "gen", "branch", "gencost", "dcline", "dclinecost",
                                     "areas", "bus_name", "gen_name", "branch_name", "gentype", "genfuel"});

/// Fields that would change the answer, each with what it holds.
constexpr auto refused_fields = std::to_array<std::pair<std::string_view, std::string_view>>({
    {"A", "user-defined constraints"},
    {"user_constraints", "user-defined constraints"},
    {"N", "user-defined costs"},
    {"Cw", "user-defined costs"},
    {"userfcn", "callback functions"},
    {"reserves", "reserve requirements"},
    {"if", "interface flow limits"},
    {"softlims", "soft limits"},
    {"storage", "storage units"},
    {"switch", "switches"},
    {"busdc", "DC grids"},
    {"dcbus", "DC grids"},
});

/// One row of a table, whose cells are checked as they are read.
class Cells {
 public:
  Cells(const CaseFile& file, std::string_view table, const CaseRow& row) : file_(&file), table_(table), row_(&row) {
    if (!row.text.empty()) refuse(fmt::format("\"{}\" is not a number", row.text));
  }

  [[noreturn]] void refuse(std::string_view cause) const {
    throw UserError(file_->at(row_->line, fmt::format("mpc.{}: {}", table_, cause)));
  }

  [[nodiscard]] std::size_t size() const { return row_->numbers.size(); }
  [[nodiscard]] bool has(Column column) const { return column.number <= size(); }

  /// May be infinite.
  [[nodiscard]] double limit(Column column) const {
    if (!has(column)) refuse(fmt::format("the row ends before column {}, {}", column.number, column.name));
    return row_->numbers[column.number - 1];
  }

  [[nodiscard]] double finite(Column column) const {
    const double value = limit(column);
    if (!std::isfinite(value)) refuse(fmt::format("{} must be finite", column.name));
    return value;
  }

  [[nodiscard]] Index whole(Column column) const {
    const double value = limit(column);
    if (value < 0 || value > largest_whole_number || value != std::floor(value)) {
      refuse(fmt::format("{} is {}, which is not a whole number", column.name, value));
    }
    return static_cast<Index>(value);
  }

  /// The limits in two columns, times `scale`.
  [[nodiscard]] Bounds range(Column lower, Column upper, double scale = 1) const {
    const double low = limit(lower);
    const double high = limit(upper);
    if (low > high || low == inf || high == -inf) {
      refuse(fmt::format("no value lies between {} = {} and {} = {}", lower.name, low, upper.name, high));
    }
    return {low * scale, high * scale};
  }

 private:
  const CaseFile* file_;
  std::string_view table_;
  const CaseRow* row_;
};

const CaseField& required_field(const CaseFile& file, std::string_view name) {
  const auto found = file.fields.find(name);
  if (found == file.fields.end()) throw UserError(fmt::format("{}: the case has no mpc.{}", file.source, name));
  return found->second;
}

std::vector<Cells> rows_of(const CaseFile& file, std::string_view name) {
  std::vector<Cells> rows;
  for (const CaseRow& row : required_field(file, name).rows) rows.emplace_back(file, name, row);
  return rows;
}

/// Rows of unequal length are refused, since a dropped cell would shift the later ones into the wrong columns.
std::vector<Cells> table_of(const CaseFile& file, std::string_view name) {
  std::vector<Cells> rows = rows_of(file, name);
  for (const Cells& row : rows) {
    if (row.size() == rows.front().size()) continue;
    row.refuse(fmt::format("this row has {} columns, and the first has {}", row.size(), rows.front().size()));
  }
  return rows;
}

void check_version(const CaseFile& file) {
  const auto version = file.fields.find("version");
  if (version == file.fields.end()) return;
  for (const CaseRow& row : version->second.rows) {
    if (row.text == "'2'" || row.text == "\"2\"" || row.numbers.front() == 2) continue;
    throw UserError(file.at(row.line, "mpc.version: only version 2 of the case format is supported"));
  }
}

/// Refuses the fields that would change the answer, and gives a notice for each unknown one.
std::vector<std::string> check_other_fields(const CaseFile& file) {
  std::vector<std::string> notices;
  for (const auto& [name, field] : file.fields) {
    if (field.rows.empty() || std::ranges::count(known_fields, name) > 0) continue;
    for (const auto& [refused, contents] : refused_fields) {
      if (name.substr(0, name.find('.')) != refused) continue;
      throw UserError(file.at(field.line, fmt::format("mpc.{}: {} are not supported", name, contents)));
    }
    notices.push_back(file.at(field.line, fmt::format("mpc.{} is not part of the model", name)));
  }
  if (file.fields.contains("dcline")) {
    for (const Cells& row : table_of(file, "dcline")) {
      if (row.finite(dc_line_status) > 0) row.refuse("DC lines are not supported");
    }
  }
  return notices;
}

double base_mva_of(const CaseFile& file) {
  const std::vector<Cells> rows = rows_of(file, "baseMVA");
  const double base = rows.size() == 1 && rows.front().size() == 1 ? rows.front().finite({1, "its value"}) : 0;
  if (base > 0) return base;
  throw UserError(file.at(required_field(file, "baseMVA").line, "mpc.baseMVA must be one positive number"));
}

/// The cost as a polynomial in per-unit power.
Polynomial cost_of(const Cells& row, double base_mva) {
  const Index model = row.whole(cost_column::model);
  if (model == piecewise_linear_cost) row.refuse("piecewise-linear costs are not supported");
  if (model != polynomial_cost) row.refuse(fmt::format("MODEL is {}, not 1 or 2", model));
  const auto count = static_cast<std::size_t>(row.whole(cost_column::count));
  Polynomial cost;
  for (std::size_t k = 1; k <= count; ++k) {
    const double coefficient = row.finite({cost_column::count.number + k, "COST"});
    cost.push_back(coefficient * std::pow(base_mva, static_cast<double>(count - k)));
  }
  return cost;
}

/// A unit's limits must be a rectangle in the plane of real and reactive power.
void require_rectangular_limits(const Cells& row, const Generator& generator) {
  if (row.has(gen_column::pc2) && row.limit(gen_column::pc1) != row.limit(gen_column::pc2)) {
    row.refuse("capability curves (PC1, PC2) are not supported");
  }
  // MATPOWER takes such a unit for a load, whose one nonzero reactive limit sets its power factor.
  const Bounds real = generator.real.limits;
  const Bounds reactive = generator.reactive.limits;
  if (real.lower < 0 && real.upper == 0 && (reactive.lower == 0) != (reactive.upper == 0)) {
    row.refuse("dispatchable loads with a constant power factor are not supported");
  }
}

Bounds angle_limits_of(const Cells& row) {
  if (!row.has(branch_column::angmin)) return {};
  const Bounds degrees = row.range(branch_column::angmin, branch_column::angmax);
  if (degrees.lower == 0 && degrees.upper == 0) return {};
  return {degrees.lower <= -360 ? -inf : degrees.lower * degree, degrees.upper >= 360 ? inf : degrees.upper * degree};
}

/// Only differences of angles matter, so an island with no reference bus would have no unique solution.
void fix_an_angle_in_each_island(Grid& grid) {
  std::vector<Index> parent(grid.buses.size());
  std::iota(parent.begin(), parent.end(), 0);
  const auto island_of = [&](Index bus) {
    while (parent[bus] != bus) bus = parent[bus] = parent[parent[bus]];
    return bus;
  };
  for (const Branch& branch : grid.branches) {
    const Index joined = island_of(branch.to);
    parent[island_of(branch.from)] = joined;
  }
  std::vector<bool> has_reference(grid.buses.size());
  for (Index bus = 0; bus < std::ssize(grid.buses); ++bus) {
    if (grid.buses[bus].fixes_angle) has_reference[island_of(bus)] = true;
  }
  for (Index bus = 0; bus < std::ssize(grid.buses); ++bus) {
    if (!has_reference[island_of(bus)]) grid.buses[bus].fixes_angle = true;
    has_reference[island_of(bus)] = true;
  }
}

class GridReader {
 public:
  explicit GridReader(const CaseFile& file) : file_(file) {}

  Grid read() && {
    check_version(file_);
    grid_.notices = check_other_fields(file_);
    grid_.base_mva = base_mva_of(file_);
    read_buses();
    read_generators();
    read_branches();
    fix_an_angle_in_each_island(grid_);
    return std::move(grid_);
  }

 private:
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
    double unserved_mw = 0;
    for (const Cells& row : table_of(file_, "bus")) {
      const Index number = row.whole(column::number);
      const Index type = row.whole(column::type);
      if (type < 1 || type > isolated_bus) row.refuse(fmt::format("BUS_TYPE is {}, not 1, 2, 3 or 4", type));
      const auto [entry, is_new] = bus_by_number_.try_emplace(number);
      if (!is_new) row.refuse(fmt::format("bus {} is listed twice", number));
      if (type == isolated_bus) {
        unserved_mw += row.finite(column::pd);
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
    if (grid_.buses.empty()) throw UserError(file_.at(line, "mpc.bus: no bus is in service"));
    if (unserved_mw != 0) {
      grid_.notices.push_back(file_.at(line, fmt::format("{:g} MW at isolated buses is not served", unserved_mw)));
    }
  }

  void read_generators() {
    namespace column = gen_column;
    const std::vector<Cells> rows = table_of(file_, "gen");
    const std::vector<Cells> costs = rows_of(file_, "gencost");
    const bool has_reactive_costs = costs.size() == 2 * rows.size();
    if (costs.size() != rows.size() && !has_reactive_costs) {
      throw UserError(
          file_.at(required_field(file_, "gencost").line,
                   fmt::format("mpc.gencost needs one or two rows for each of the {} generators, and has {}",
                               rows.size(), costs.size())));
    }
    const double per_unit = 1 / grid_.base_mva;
    for (std::size_t k = 0; k < rows.size(); ++k) {
      const Cells& row = rows[k];
      const std::optional<Index> bus = bus_in(row, column::bus);
      if (!bus || row.finite(column::status) <= 0) continue;
      grid_.generators.push_back(
          {.number = static_cast<Index>(k) + 1,
           .bus = *bus,
           .real = {row.finite(column::pg) * per_unit, row.range(column::pmin, column::pmax, per_unit),
                    cost_of(costs[k], grid_.base_mva)},
           .reactive = {row.finite(column::qg) * per_unit, row.range(column::qmin, column::qmax, per_unit),
                        has_reactive_costs ? cost_of(costs[rows.size() + k], grid_.base_mva) : Polynomial()}});
      require_rectangular_limits(row, grid_.generators.back());
    }
  }

  void read_branches() {
    namespace column = branch_column;
    Index number = 0;
    for (const Cells& row : table_of(file_, "branch")) {
      ++number;
      const std::optional<Index> from = bus_in(row, column::from);
      const std::optional<Index> to = bus_in(row, column::to);
      if (!from || !to || row.finite(column::status) <= 0) continue;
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
  std::unordered_map<Index, std::optional<Index>> bus_by_number_;
};

}  // namespace

Grid grid_of(const CaseFile& file) { return GridReader(file).read(); }

}  // namespace eipa::apps::opf
