#include "io/matpower/other_fields.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <string_view>
#include <utility>

#include "eipa/read.hpp"
#include "io/matpower/table.hpp"
#include "io/matpower/tokens.hpp"

namespace eipa::matpower {
namespace {

constexpr Column dc_line_status{3, "BR_STATUS"};

/// The fields that are read, and those that only describe.
constexpr auto known_fields =
    std::to_array<std::string_view>({"version", "baseMVA", "bus", "gen", "branch", "gencost", "dcline", "dclinecost",
                                     "areas", "bus_name", "gen_name", "branch_name", "gentype", "genfuel"});

/// Fields of MATPOWER, MOST and PowerModels that would change the answer, each with what it holds.
constexpr auto refused_fields = std::to_array<std::pair<std::string_view, std::string_view>>({
    {"A", "user-defined constraints"},
    {"user_constraints", "user-defined constraints"},
    {"N", "user-defined costs"},
    {"H", "user-defined costs"},
    {"Cw", "user-defined costs"},
    {"userfcn", "callback functions"},
    {"reserves", "reserve requirements"},
    {"if", "interface flow limits"},
    {"softlims", "soft limits"},
    {"storage", "storage units"},
    {"iess", "storage units"},
    {"switch", "switches"},
    {"busdc", "DC grids"},
    {"branchdc", "DC grids"},
    {"convdc", "DC grids"},
    {"dcbus", "DC grids"},
    {"dcbranch", "DC grids"},
    {"dcconv", "DC grids"},
    {"bus3p", "three-phase buses"},
    {"buslink", "links to three-phase buses"},
    {"gen3p", "three-phase generators"},
    {"line3p", "three-phase lines"},
    {"load3p", "three-phase loads"},
    {"shunt3p", "three-phase shunts"},
    {"xfmr3p", "three-phase transformers"},
});

void check_version(const CaseFile& file) {
  const auto found = file.fields.find("version");
  if (found == file.fields.end()) return;
  const Value& version = found->second;
  if (version.empty() || version.text == "2" || (version.numbers.is_scalar() && version.numbers(0, 0) == 2)) return;
  throw ReadError(file.at(version.line, "mpc.version: only version 2 of the case format is supported"));
}

}  // namespace

void check_other_fields(const CaseFile& file, std::vector<std::string>& notices) {
  check_version(file);
  for (const auto& [name, field] : file.fields) {
    if (field.empty() || std::ranges::count(known_fields, name) > 0) continue;
    const std::string_view outermost = std::string_view(name).substr(0, name.find('.'));
    for (const auto& [refused, contents] : refused_fields) {
      if (outermost != refused) continue;
      throw ReadError(file.at(field.line, fmt::format("mpc.{}: {} are not supported", abridged(name), contents)));
    }
    notices.push_back(file.at(field.line, fmt::format("mpc.{} is not part of the model", abridged(name))));
  }
  if (!file.fields.contains("dcline")) return;
  for (const Cells& row : table_of(file, "dcline")) {
    if (row.finite(dc_line_status) > 0) row.refuse("DC lines are not supported");
  }
}

}  // namespace eipa::matpower
