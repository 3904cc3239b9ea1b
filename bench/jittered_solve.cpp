// Solves one file from a start that is slightly disturbed, and prints the outcome as JSON.
//
//   jittered-solve SEED FILE [-p PARAMETER=VALUE | OPTION=VALUE]...
//
// The seed 0 disturbs nothing. A start of 0 stays, since it means that the modeller has given none. So that such a
// model is disturbed too, the push off the bounds and the first barrier parameter vary.

#include <iostream>
#include <nlohmann/json.hpp>
#include <random>

#include "cli/problem_file.hpp"
#include "eipa/solver.hpp"

int main(int count, char** words) try {
  using namespace eipa;
  const std::vector<std::string> arguments(words + 1, words + count);
  const auto seed = std::stoul(arguments.at(0));
  apps::ProblemFile file{arguments.at(1)};
  ipopt::GivenOptions given(ipopt::Reach::output);
  for (std::size_t k = 2; k < arguments.size(); ++k) {
    const std::string& word = arguments[k];
    if (word == "-p") {
      file.assign(arguments.at(++k));
    } else {
      given.set(word.substr(0, word.find('=')), word.substr(word.find('=') + 1));
    }
  }
  const ipopt::Settings settings = given.resolve();
  Problem problem = apps::load(file, settings).problem;
  Options options = ipopt::options_for(problem, settings);

  std::mt19937_64 random(seed);
  const auto jitter = [&](double& value, double share) {
    if (seed != 0) value *= 1 + std::uniform_real_distribution(-share, share)(random);
  };
  for (double& start : problem.start) jitter(start, 1e-4);
  jitter(options.bound_push, 0.1);
  jitter(options.initial_barrier, 0.1);

  const Result result = solve(problem, options);
  std::cout << nlohmann::json{{"status", to_string(result.status)}, {"objective", result.objective},
                              {"violation", result.violation},      {"iterations", result.iterations},
                              {"attempts", result.attempts},        {"step", to_string(result.step)},
                              {"seconds", result.seconds}}
            << '\n';
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
