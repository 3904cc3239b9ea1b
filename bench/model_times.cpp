// model-times build|read|evaluate|describe PROBLEM [N]
//
// PROBLEM is one of the three families' SIF files, or a MATPOWER case. Each command prints JSON:
//   build      the seconds and the peak memory of making its model
//   read       the same for reading the SIF file
//   evaluate   the seconds of one evaluation of everything
//   describe   the point of that evaluation and a grid's data, for peers.py

#include <filesystem>
#include <iostream>

#include "cli/process.hpp"
#include "eipa/sif.hpp"
#include "evaluation_time.hpp"
#include "families.hpp"
#include "io/matpower/matpower.hpp"
#include "io/matpower/model.hpp"

namespace eipa::bench {
namespace {

namespace opf = matpower;
using Json = nlohmann::json;
using Doubles = std::vector<double>;

Problem build(const std::filesystem::path& file, int size, const opf::Grid& grid) {
  if (!grid.buses.empty()) return opf::optimal_power_flow(grid);
  if (file.stem() == "VANDERPOL") return families::vanderpol(size);
  if (file.stem() == "PURSUIT") return families::pursuit(size);
  if (file.stem() == "SEMILINEAR") return families::semilinear(size);
  throw std::invalid_argument("no model is written for " + file.string());
}

/// At a flat start, sines would take their shortcut.
Doubles uneven_point(const Problem& problem) {
  Doubles x = problem.start;
  for (std::size_t j = 0; j < x.size(); ++j) x[j] += 0.1 * std::sin(static_cast<double>(j + 1));
  return x;
}

Json evaluate(const Problem& problem) {
  const Doubles y(problem.constraint_bounds.size(), 1);
  Evaluation all{0, y, problem.start, Doubles(problem.jacobian.pattern.size()),
                 Doubles(problem.hessian.pattern.size())};
  return time_evaluations(uneven_point(problem), all, [&](In x) {
    all.objective = problem.objective(x);
    problem.constraints(x, all.constraints);
    problem.gradient(x, all.gradient);
    problem.jacobian.values(x, all.jacobian);
    problem.hessian.values(x, 1, y, all.hessian);
  });
}

Json describe(const Problem& problem, const opf::Grid& grid) {
  Json data{{"x", uneven_point(problem)}};
  const auto put = [&](const std::string& name, opf::Complex number) {
    data[name + "_real"].push_back(number.real());
    data[name + "_imag"].push_back(number.imag());
  };
  for (const opf::Bus& bus : grid.buses) {
    put("demand", bus.demand);
    put("shunt", bus.shunt_admittance);
  }
  for (const opf::Generator& generator : grid.generators) {
    data["bus"].push_back(generator.bus);
    data["cost"].push_back(generator.real.cost.polynomial);
  }
  for (const opf::Branch& branch : grid.branches) {
    data["from"].push_back(branch.from);
    data["to"].push_back(branch.to);
    data["charging"].push_back(branch.charging);
    put("impedance", branch.impedance);
    put("tap", branch.tap);
  }
  return data;
}

Json run(const std::string& command, const std::filesystem::path& file, const std::string& size) {
  const opf::Grid grid = file.extension() == ".m" ? opf::grid_of(opf::read_case(file)) : opf::Grid();
  Problem problem;
  const double seconds = seconds_of([&] {
    problem = command == "read" ? sif::read(file, {{{"N", size}}}).problem : build(file, std::stoi(size), grid);
  });
  if (command == "evaluate") return evaluate(problem);
  if (command == "describe") return describe(problem, grid);
  if (command != "build" && command != "read") throw std::invalid_argument("unknown command " + command);
  return {{"setup", seconds}, {"megabytes", peak_memory_mb()}, {"variables", problem.start.size()}};
}

}  // namespace
}  // namespace eipa::bench

int main(int count, char** arguments) try {
  if (count < 3) throw std::invalid_argument("give a command, a problem's file, and a family's size");
  std::cout << eipa::bench::run(arguments[1], arguments[2], count > 3 ? arguments[3] : "0") << '\n';
} catch (const std::exception& error) {
  std::cerr << "model-times: " << error.what() << '\n';
  return 1;
}
