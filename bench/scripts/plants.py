"""Ten plants from textbooks of control, each to be steered to a target within limits on its inputs."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from casadi import cos, exp, sin, solve, sqrt, tan, vertcat

GRAVITY = 9.81


@dataclass(frozen=True)
class Plant:
    rates: Callable[[Any, Any], Sequence[Any]]
    stages: int
    horizon: float
    start: Sequence[float]
    target: Sequence[float]
    inputs: Sequence[tuple[float, float, float]]
    """The least, the resting and the greatest value of each."""
    clearance: Callable[[Any], Any] | None = None
    """Of the state, which must keep it positive."""


def van_der_pol(x: Any, u: Any) -> list[Any]:
    return [(1 - x[1] ** 2) * x[0] - x[1] + u[0], x[0]]


def pendulum(x: Any, u: Any) -> list[Any]:
    return [x[1], GRAVITY * sin(x[0]) - 0.1 * x[1] + u[0]]


def cart_pole(x: Any, u: Any) -> list[Any]:
    cart = (u[0] + 0.2 * sin(x[1]) * (0.5 * x[3] ** 2 - GRAVITY * cos(x[1]))) / (1 + 0.2 * sin(x[1]) ** 2)
    return [x[2], x[3], cart, (GRAVITY * sin(x[1]) - cart * cos(x[1])) / 0.5]


def unicycle(x: Any, u: Any) -> list[Any]:
    return [u[0] * cos(x[2]), u[0] * sin(x[2]), u[1]]


def reactor(x: Any, u: Any) -> list[Any]:
    reaction = 0.072 * (1 - x[0]) * exp(x[1] / (1 + x[1] / 20))
    return [reaction - x[0], 8 * reaction - 1.3 * x[1] + 0.3 * u[0]]


def bicycle(x: Any, u: Any) -> list[Any]:
    return [x[3] * cos(x[2]), x[3] * sin(x[2]), x[3] * tan(u[1]) / 2.5, u[0]]


def quadrotor(x: Any, u: Any) -> list[Any]:
    thrust = u[0] + u[1]
    return [x[3], x[4], x[5], -thrust * sin(x[2]), thrust * cos(x[2]) - GRAVITY, 10 * (u[0] - u[1])]


def four_tanks(x: Any, u: Any) -> list[Any]:
    flow = [0.3 * sqrt(x[k]) for k in range(4)]
    pumped = [0.4 * u[0] + flow[2], 0.4 * u[1] + flow[3], 0.6 * u[1], 0.6 * u[0]]
    return [into - out for into, out in zip(pumped, flow, strict=True)]


def two_link_arm(x: Any, u: Any) -> list[Any]:
    coupling, swing = 0.5 * cos(x[1]), 0.5 * sin(x[1])
    mass = vertcat(vertcat(1.7 + 2 * coupling, 0.4 + coupling).T, vertcat(0.4 + coupling, 0.4).T)
    accelerations = solve(mass, vertcat(u[0] + swing * x[3] * (2 * x[2] + x[3]), u[1] - swing * x[2] ** 2))
    return [x[2], x[3], accelerations[0], accelerations[1]]


def spring_chain(x: Any, u: Any) -> list[Any]:
    places = [u[0], *(x[k] for k in range(10)), u[1]]
    tensions = [(b - a) + 0.3 * (b - a) ** 3 for a, b in zip(places, places[1:], strict=False)]
    return [x[10 + k] for k in range(10)] + [tensions[k + 1] - tensions[k] - 0.05 * x[10 + k] for k in range(10)]


PLANTS = {
    "Van der Pol": Plant(van_der_pol, 66, 10, [0, 1], [0, 0], [(-1, 0, 1)], lambda x: x[0] + 0.25),
    "Pendulum": Plant(pendulum, 100, 4, [0.9, 0], [0, 0], [(-9, 0, 9)]),
    "Cart and pole": Plant(cart_pole, 100, 4, [1, 0.4, 0, 0], [0] * 4, [(-10, 0, 10)], lambda x: 2 - x[0]),
    "Unicycle": Plant(
        unicycle, 150, 8, [-4, 0.2, 0], [0] * 3, [(-1, 0, 1)] * 2, lambda x: (x[0] + 2) ** 2 + x[1] ** 2 - 0.5
    ),
    "Reactor": Plant(reactor, 300, 10, [0.15, 0.9], [0.45, 2.75], [(-4, 0, 4)], lambda x: 3.5 - x[1]),
    "Bicycle": Plant(bicycle, 200, 10, [-15, 3, 0, 3], [0] * 4, [(-2, 0, 2), (-0.5, 0, 0.5)], lambda x: 4 - x[3]),
    "Quadrotor": Plant(quadrotor, 200, 5, [2, 1, 0, 0, 0, 0], [0] * 6, [(0, GRAVITY / 2, 8)] * 2),
    "Four tanks": Plant(four_tanks, 400, 40, [0.5, 1.6, 0.3, 0.6], [1, 1, 0.36, 0.36], [(0.05, 0.3, 0.6)] * 2),
    "Two-link arm": Plant(two_link_arm, 600, 6, [1.5, -1, 0, 0], [0] * 4, [(-2, 0, 2), (-0.7, 0, 0.7)]),
    "Spring chain": Plant(spring_chain, 225, 22, [1, 0] * 5 + [0] * 10, [0] * 20, [(-0.4, 0, 0.4)] * 2),
}
