#include "derivatives/coloring.hpp"

#include <algorithm>
#include <span>

namespace eipa {

// Greedy: each column takes the first colour that none of its rows has yet.
std::vector<std::vector<int>> color_columns(const Pattern& pattern) {
  std::vector<std::vector<int>> colors;
  std::vector<std::vector<int>> colors_in_row(pattern.rows);
  std::vector<int> last_barred_for;  // for each colour
  for (int j = 0; j < pattern.columns; ++j) {
    if (pattern.count(j) == 0) continue;
    const std::span rows(&pattern.row[pattern.start[j]], pattern.count(j));
    for (const int i : rows) {
      for (const int color : colors_in_row[i]) last_barred_for[color] = j;
    }
    const auto color =
        std::find_if(last_barred_for.begin(), last_barred_for.end(), [j](int last) { return last != j; }) -
        last_barred_for.begin();
    if (color == std::ssize(colors)) {
      colors.emplace_back();
      last_barred_for.push_back(j);
    }
    colors[color].push_back(j);
    for (const int i : rows) colors_in_row[i].push_back(static_cast<int>(color));
  }
  return colors;
}

}  // namespace eipa
