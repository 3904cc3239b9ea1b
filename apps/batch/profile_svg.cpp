#include "batch/profile_svg.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "base/decode.hpp"
#include "base/wording.hpp"
#include "eipa/options.hpp"

namespace eipa::apps {
namespace {

// Okabe and Ito's palette for the colour-blind, without its yellow, which is faint on white. The two lengths have no
// common factor, so 35 solvers differ in colour or dashes.
constexpr std::array colours = {"#0072B2", "#D55E00", "#009E73", "#CC79A7", "#000000", "#E69F00", "#56B4E9"};
constexpr std::array dashes = {"none", "9 4", "2 3", "10 3 2 3", "5 5"};

constexpr double left = 70;
constexpr double right = 630;
constexpr double top = 50;
constexpr double bottom = 390;
constexpr double legend_left = right + 20;
constexpr double legend_sample = 36;
constexpr double legend_spacing = 22;
constexpr double letter_width = 8.5;  // Generous, since the viewer chooses the font.

std::string escape(const std::string& bytes) {
  std::string escaped;
  for (const char letter : text::to_utf8(bytes)) {
    if (letter == '&') {
      escaped += "&amp;";
    } else if (letter == '<') {
      escaped += "&lt;";
    } else if (letter == '>') {
      escaped += "&gt;";
    } else {
      escaped += static_cast<unsigned char>(letter) < ' ' ? ' ' : letter;  // XML has no control characters.
    }
  }
  return escaped;
}

std::string label(double x, double y, std::string_view anchor, const std::string& words, std::string_view style = "") {
  return fmt::format("<text x=\"{:.1f}\" y=\"{:.1f}\" text-anchor=\"{}\"{}>{}</text>\n", x, y, anchor, style,
                     escape(words));
}

std::string grid_line(double x1, double y1, double x2, double y2) {
  return fmt::format("<path d=\"M{:.1f} {:.1f}L{:.1f} {:.1f}\" stroke=\"#ddd\"/>\n", x1, y1, x2, y2);
}

std::string solver_line(std::size_t solver, std::string_view path) {
  return fmt::format("<path d=\"{}\" fill=\"none\" stroke=\"{}\" stroke-width=\"2.5\" stroke-dasharray=\"{}\"/>\n",
                     path, colours.at(solver % colours.size()), dashes.at(solver % dashes.size()));
}

/// The horizontal axis, in powers of two. It runs past the largest ratio, so that every curve ends level.
class RatioAxis {
 public:
  explicit RatioAxis(const std::vector<SolverCosts>& solvers) {
    for (const SolverCosts& solver : solvers) {
      if (!solver.ratios.empty()) octaves_ = std::max(octaves_, 1.05 * octave_of(solver.ratios.back()));
    }
  }

  [[nodiscard]] double position(double ratio) const { return left + (right - left) * octave_of(ratio) / octaves_; }

  [[nodiscard]] std::string ticks() const {
    const int stride = static_cast<int>(std::ceil(octaves_ / 9));
    std::string svg;
    for (int octave = 0; octave <= octaves_; octave += stride) {
      const double ratio = std::exp2(octave);
      svg += grid_line(position(ratio), top, position(ratio), bottom);
      svg += label(position(ratio), bottom + 20, "middle",
                   ratio < 1e6 ? fmt::format("{:.0f}", ratio) : fmt::format("{:.0e}", ratio));
    }
    return svg;
  }

 private:
  static double octave_of(double ratio) { return std::min(std::log2(ratio), 900.0); }  // A ratio can overflow.

  double octaves_ = 1;
};

double height_of(double share) { return bottom - (bottom - top) * share; }

std::string share_ticks() {
  std::string svg;
  for (int percent = 0; percent <= 100; percent += 20) {
    const double y = height_of(percent / 100.0);
    svg += grid_line(left, y, right, y) + label(left - 8, y + 4, "end", fmt::format("{}%", percent));
  }
  return svg;
}

std::string staircase(const std::vector<double>& ratios, std::size_t problems, const RatioAxis& axis) {
  const auto height_after = [&](auto step) {
    return height_of(static_cast<double>(step - ratios.begin()) / static_cast<double>(problems));
  };
  auto step = std::ranges::upper_bound(ratios, 1.0);
  std::string path = fmt::format("M{:.1f} {:.1f}", left, height_after(step));
  for (; step != ratios.end(); ++step)
    path += fmt::format("H{:.1f}V{:.1f}", axis.position(*step), height_after(step + 1));
  return path + fmt::format("H{:.1f}", right);
}

/// eipa-bench names eipa's files after the step solver, as in "auto:threads=2". A picture travels alone, and must say
/// whose curve that is: "eipa, threads=2".
std::string legend_name(const std::string& name) {
  const std::size_t folder_length = name.rfind('/') + 1;
  const std::string solver = name.substr(folder_length);
  const std::string step = solver.substr(0, solver.find(':'));
  if (Options trial; set_option(trial, "step", step)) return name;
  std::string legend = name.substr(0, folder_length) + "eipa";
  for (const char letter : step == to_string(Step::automatic) ? solver.substr(step.size()) : ':' + solver) {
    legend += letter == ':' ? ", " : std::string(1, letter);
  }
  return legend;
}

}  // namespace

std::string profile_svg(const std::vector<SolverCosts>& solvers, std::string_view measure) {
  const std::size_t problems = solvers.front().costs.size();
  const RatioAxis axis(solvers);
  const std::string title = fmt::format("Performance profile: {} on {}", measure, counted(problems, "problem"));
  std::string body = axis.ticks() + share_ticks();
  body += label(left, top - 20, "start", title, R"( font-size="16" font-weight="bold")");
  body += label((left + right) / 2, bottom + 45, "middle",
                fmt::format("Factor over the best solver's {} (log scale)", measure));
  body += label(-(top + bottom) / 2, 20, "middle", "Problems solved within the factor", " transform=\"rotate(-90)\"");
  body += fmt::format("<path d=\"M{} {}V{}H{}\" fill=\"none\" stroke=\"#444\"/>\n", left, top, bottom, right);

  double width = 0;
  double legend_y = top + 10;
  for (std::size_t solver = 0; solver < solvers.size(); ++solver) {
    const std::vector<double>& ratios = solvers[solver].ratios;
    const std::string caption = fmt::format("{} ({} solved)", legend_name(solvers[solver].name), ratios.size());
    const double caption_left = legend_left + legend_sample + 8;
    body += solver_line(solver, staircase(ratios, problems, axis));
    body += solver_line(solver, fmt::format("M{} {}h{}", legend_left, legend_y, legend_sample));
    body += label(caption_left, legend_y + 4, "start", caption);
    width = std::max(width, caption_left + letter_width * static_cast<double>(caption.size()));
    legend_y += legend_spacing;
  }
  return fmt::format(
      "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{0:.0f}\" height=\"{1:.0f}\" viewBox=\"0 0 {0:.0f} {1:.0f}\" "
      "font-family=\"sans-serif\" font-size=\"13\" role=\"img\">\n<title>{2}</title>\n"
      "<rect width=\"100%\" height=\"100%\" fill=\"white\"/>\n{3}</svg>\n",
      width, std::max(bottom + 60, legend_y), escape(title), body);
}

}  // namespace eipa::apps
