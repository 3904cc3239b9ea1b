// A small .nl file, for the tests of the reader and of `eipa -AMPL`.
#pragma once

#include <cstdint>
#include <sstream>
#include <string>
#include <string_view>

namespace eipa::test {

// minimise (x0 - 3)² + (x1 - 3)² + 2 x2 subject to x0 + x1 <= 3.5, x0 <= 1 and x2 >= 2.
// The optimum is 8.25 at (1, 2.5, 2), with y = 1, zu[0] = 3 and zl[2] = 2.
inline constexpr std::string_view nl_header = R"(g3 1 1 0
 3 1 1 0 0
 0 1
 0 0
 0 2 0
 0 0 0 1
 0 0 0 0 0 # integers
 2 3
 0 0
 0 0 0 0 0
)";
inline constexpr std::string_view nl_segments = R"(C0
n0.0
O0 0
o0
o5
o0
v0
n-3.0
n2.0
o5
o0
v1
n-3.0
n2.0
x1
2 5.0
r
1 3.5
b
1 1.0
3
2 2.0
k2
1
2
J0 2
0 1.0
1 1.0
G0 3
0 0.0
1 0.0
2 2.0
)";

inline std::string text_model() { return std::string(nl_header) + std::string(nl_segments); }

/// `text_model` in binary. It relies on every real number in `nl_segments` having a point.
inline std::string binary_model() {
  std::string bytes(nl_header);
  bytes.front() = 'b';
  const auto append = [&](auto value) { bytes.append(reinterpret_cast<const char*>(&value), sizeof value); };
  std::istringstream lines{std::string(nl_segments)};
  bool in_bounds = false;
  for (std::string line; std::getline(lines, line);) {
    const bool has_letter = line.front() > '9';
    if (has_letter) in_bounds = line == "r" || line == "b";
    const std::size_t prefix = has_letter || in_bounds ? 1 : 0;
    bytes += line.substr(0, prefix);
    std::istringstream words(line.substr(prefix));
    for (std::string word; words >> word;) {
      word.find('.') == std::string::npos ? append(std::int32_t{std::stoi(word)}) : append(std::stod(word));
    }
  }
  return bytes;
}

/// Throws if `from` is absent.
inline std::string changed(std::string_view from, std::string_view to, std::string model = text_model()) {
  return model.replace(model.find(from), from.size(), to);
}

inline std::string maximised_model() {
  return changed("O0 0\n", "O0 1\no16\n", changed("1 0.0\n2 2.0", "1 0.0\n2 -2.0"));
}

}  // namespace eipa::test
