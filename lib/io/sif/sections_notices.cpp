#include <algorithm>
#include <vector>

#include "base/buckets.hpp"
#include "io/sif/sections.hpp"

namespace eipa::sif {

void Sections::notice_integers(const Card& card) const {
  cards_.diagnostics().notice("integers", card.line, "integer variables are treated as continuous");
}

void Sections::notice_idle_range(const Card& card, Id group) const {
  if (group == no_id || problem_.groups[group].is_constraint) return;
  cards_.diagnostics().notice(
      "idle range", card.line,
      fmt::format("the range of '{}' is ignored: the group is part of the objective", problem_.group_names[group]));
}

void Sections::notice_nonlinear_combinations() const {
  if (combinations_.empty()) return;
  std::vector<bool> has_elements(problem_.groups.size());
  for (const Coefficient& use : problem_.weights) has_elements[use.row] = true;
  for (const auto& [group, source, factor, line] : combinations_) {
    if (!has_elements[source] && problem_.groups[source].type == no_id) continue;
    cards_.diagnostics().notice("nonlinear combination", line,
                                fmt::format("a D card takes only the linear coefficients of the nonlinear group '{}'",
                                            problem_.group_names[source]));
  }
}

// In an MPS file QMATRIX lists both triangles of Q. SIF takes each entry for a symmetric pair, and so doubles them.
void Sections::notice_both_triangles() const {
  const Array<Coefficient>& entries = problem_.quadratic;
  if (entries.empty()) return;
  const NameTable& names = problem_.variable_names;
  const Buckets by_lesser(entries, names.size(),
                          [](const Coefficient& entry) { return std::min(entry.row, entry.column); });
  Array<Id> first_with(names.size(), no_id);  // By the greater index, within the latest bucket that has it.
  for (Id lesser = 0; lesser < names.size(); ++lesser) {
    for (const Id at : by_lesser[lesser]) {
      const auto [row, column, value] = entries[at];
      Id& first = first_with[std::max(row, column)];
      if (first == no_id || std::min(entries[first].row, entries[first].column) != lesser) first = at;
      if (entries[first].row == row) continue;
      cards_.diagnostics().notice("both triangles", quadratic_lines_[at],
                                  fmt::format("({0}, {1}) and ({1}, {0}) both occur and are summed, as in CUTEst; SIF "
                                              "expects one triangle of Q, even under QMATRIX",
                                              names[row], names[column]));
    }
  }
}

}  // namespace eipa::sif
