#include <cmath>
#include <cstdio>
#include <eipa/model.hpp>
#include <iostream>
#include <tuple>

// One time step of a pendulum whose angle is counted from upright. It serves the model and the plant.
template <class T>
std::pair<T, T> step(T angle, T speed, T torque) {
  constexpr double dt = 0.05;
  const T next_speed = speed + dt * (9.81 * sin(angle) + torque);
  return {angle + dt * next_speed, next_speed};
}

int main() {
  constexpr int horizon = 40;
  eipa::Model model;
  const auto measured = model.parameters(2, 0, "measured");
  const auto state = model.variables({horizon + 1, 2}, {.name = "state"});
  const auto torque = model.variables(horizon, {.lower = -6, .upper = 6, .name = "torque"});
  eipa::Expression cost = 0;
  for (int i = 0; i < 2; ++i) model.subject_to(state(0, i) == measured[i], "start");
  for (int k = 0; k < horizon; ++k) {
    const auto [angle, speed] = step(state(k, 0), state(k, 1), torque[k]);
    model.subject_to(state(k + 1, 0) == angle, "angle");
    model.subject_to(state(k + 1, 1) == speed, "speed");
    cost += pow(state(k + 1, 0), 2) + 0.1 * pow(state(k + 1, 1), 2) + 0.01 * pow(torque[k], 2);
  }
  model.minimize(cost);

  eipa::Solver solver(model.problem());
  double angle = 0.5, speed = 0;
  for (int tick = 0; tick <= 30; ++tick) {
    model.set_value(measured, {angle, speed});
    const eipa::Result plan = solver.solve();
    if (!plan.solved()) { std::cerr << plan.message << '\n'; return 1; }
    solver.warm_start(plan);
    const double applied = torque[0].value(plan);
    if (tick % 10 == 0) std::printf("tick %2d: angle %.3f, torque %.2f\n", tick, angle, applied);
    std::tie(angle, speed) = step(angle, speed, applied);
  }
}
