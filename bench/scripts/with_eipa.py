"""with_eipa.py control|pde N

Each script of this folder builds and solves one of two problems. Its last line has 1 for success, the objective, the
iterations and the solver's own seconds.

control  steers Van der Pol's oscillator to rest, with N Runge-Kutta steps. A stage has its two states and its control.
pde      is data/SEMILINEAR.SIF on an N x N grid.
"""

import sys
from typing import Any

import numpy as np

import eipa


def control(model: eipa.Model, n: int) -> None:
    h = 5 / n
    z = model.variables((n + 1, 3), [-np.inf, -np.inf, -0.3], [np.inf, np.inf, 1], name="z")
    model.set_start(z[:, 0], np.linspace(1, 0, n + 1))
    model.set_bounds(z[0, :2], [1, 0], [1, 0])
    state, u = z[:-1, :2], z[:-1, 2]

    def slope(s: Any) -> Any:
        p, q = s.T
        return np.stack([q, (1 - p * p) * q - p + u], axis=1)

    k1 = slope(state)
    k2 = slope(state + h / 2 * k1)
    k3 = slope(state + h / 2 * k2)
    k4 = slope(state + h * k3)
    model.subject_to(z[1:, :2] == state + h / 6 * (k1 + 2 * (k2 + k3) + k4), "step")
    model.minimize(h * (z * z).sum())


def pde(model: eipa.Model, n: int) -> None:
    h = 1 / (n + 1)
    wave = np.sin(3.1415926536 * h * np.arange(1, n + 1))
    y = model.variables((n, n), start=1, name="y")
    u = model.variables((n, n), 0, 25, start=1, name="u")
    around = np.pad(y, 1)
    neighbours = around[:-2, 1:-1] + around[2:, 1:-1] + around[1:-1, :-2] + around[1:-1, 2:]
    model.subject_to(4 * y - neighbours + h * h * (y**3 - u) == 0, "heat")
    model.minimize(h * h * ((y - 2 * np.outer(wave, wave)) ** 2 + 0.001 * u**2).sum())


model = eipa.Model()
{"control": control, "pde": pde}[sys.argv[1]](model, int(sys.argv[2]))
result = model.solve()
print(int(result.solved), result.objective, result.iterations, result.seconds)
