"""Hock and Schittkowski's problem 71, with its published solution."""

import numpy as np

START = [1, 5, 5, 1]
X = [1, 4.74299963, 3.82114998, 1.37940829]
OBJECTIVE = 17.0140173
Y = [-0.55229366, 0.16146856]
ZL = [1.08787121, 0, 0, 0]


def objective(x):
    return x[0] * x[3] * (x[0] + x[1] + x[2]) + x[2]


def gradient(x):
    total = x[0] + x[1] + x[2]
    return np.array([x[3] * (x[0] + total), x[0] * x[3], x[0] * x[3] + 1, x[0] * total])


def objective_hessian(x):
    a, b, c, d = x
    return np.array([[2 * d, d, d, 2 * a + b + c], [d, 0, 0, a], [d, 0, 0, a], [2 * a + b + c, a, a, 0]])


def constraints(x):
    return np.array([np.prod(x), x @ x])


def jacobian(x):
    return np.array([np.prod(x) / x, 2 * x])


def constraint_hessian(x, y):
    return y[0] * np.prod(x) / np.outer(x, x) * (1 - np.eye(4)) + 2 * y[1] * np.eye(4)
