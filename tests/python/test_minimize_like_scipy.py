"""Seeded problems, written in each form that SciPy takes, go to eipa.minimize and to SciPy's own methods."""

import copy
import pickle
import warnings

import numpy as np
import pytest
from pytest import approx
from scipy import optimize, sparse
from scipy.optimize import Bounds, LinearConstraint, NonlinearConstraint, rosen, rosen_der
from scipy.sparse.linalg import aslinearoperator

import eipa

TIGHT = {
    "trust-constr": {"gtol": 1e-9, "xtol": 1e-14, "barrier_tol": 1e-12, "initial_barrier_parameter": 1e-7},
    "SLSQP": {"ftol": 1e-13},
    "L-BFGS-B": {"ftol": 1e-15, "gtol": 1e-9},
}
COMPARED = set("x fun jac grad lagrangian_grad v multipliers constr constr_violation optimality".split())
INTERNALS = {"method", "tr_radius", "constr_penalty", "barrier_tolerance", "cg_niter", "cg_stop_cond", "hess_inv"}


def theirs(method, **call):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return optimize.minimize(method=method, **{"options": TIGHT[method]} | call)


def ours(is_direct, **call):
    return eipa.minimize(**call) if is_direct else optimize.minimize(method=eipa.minimize, **call)


class Drawn:
    """A strictly convex problem that is built around its solution, with active sides whose multipliers are near 1."""

    def __init__(self, seed, method):
        self.random = random = np.random.default_rng(seed)
        self.method = method
        self.n = n = self.pick(1, 4, 5, 5)
        self.x = random.uniform(-1, 1, n)
        self.weights = random.uniform(1, 2, n)
        self.slope = np.zeros(n)  # That of the objective at the solution, which each active side adds to.
        self.is_sparse = self.pick(False, True)
        self.active = []
        self.call = {"constraints": self.constraints(), "bounds": self.bounds(), "x0": self.start()} | self.objective()

    def pick(self, *choices):
        return choices[self.random.integers(len(choices))]

    def side(self, gradient, *kinds):
        """How far the lower and the upper side are from the row's value at the solution."""
        is_independent = np.linalg.matrix_rank([*self.active, gradient], 0.4) > len(self.active)
        kind = self.pick(*kinds) if is_independent else "slack"
        sign = {"lower": -1, "upper": 1, "equal": self.pick(-1, 1), "slack": 0}[kind]
        self.slope -= sign * self.random.uniform(0.5, 1.5) * gradient
        self.active += [gradient] * abs(sign)
        other = self.pick(1, np.inf)
        return {"lower": (0, other), "upper": (-other, 0), "equal": (0, 0), "slack": (-1, other)}[kind]

    def matrix(self, dense):
        return sparse.csr_array(np.atleast_2d(dense)) if self.is_sparse else dense

    def start(self):
        start = self.x + self.random.uniform(-0.5, 0.5, self.n)
        forms = start, start.tolist(), tuple(start), np.round(start).astype(int)
        return self.pick(*forms, *[start[0], round(start[0])] * (self.n == 1))

    def objective(self):
        def fun(x, *args):
            step = x - self.x
            return wrap(np.prod(args) * (self.slope @ step + self.weights @ np.cosh(step)) / np.prod(given))

        def jac(x, *args):
            return np.prod(args) * (self.slope + self.weights * np.sinh(x - self.x)) / np.prod(given)

        def hess(x, *args):
            return np.prod(args) * np.diag(self.weights * np.cosh(x - self.x)) / np.prod(given)

        wrap, given = self.pick(float, np.array, np.atleast_1d), self.pick((), 3.0, (2.0, 5.0))
        both = {"fun": lambda *all: (fun(*all), jac(*all)), "jac": True}
        first = self.pick({}, {"jac": self.pick("2-point", "3-point", False)}, {"jac": jac}, {"jac": jac}, both)
        kind = self.pick(np.array, sparse.csr_array, aslinearoperator)
        second = self.pick(
            {"hess": lambda *all: kind(hess(*all))},
            {"hessp": lambda x, p, *args: hess(x, *args) @ p},
            {"hess": self.pick(optimize.BFGS(), optimize.SR1(), "2-point", None)},
        )
        has_second = self.method == "trust-constr" and first.get("jac") in (jac, True)
        return {"fun": fun, "args": given} | first | (second if has_second else {})

    def bounds(self):
        form = self.pick("none", "infinite", "object", "pairs", "array")
        if form in ("none", "infinite"):
            return None if form == "none" else self.pick(Bounds(), [(None, None)] * self.n)
        ranges = self.x[:, None] + [self.side(row, "lower", "upper", "slack") for row in np.eye(self.n)]
        pairs = [tuple(end if np.isfinite(end) else None for end in pair) for pair in ranges]
        return {"object": Bounds(*ranges.T), "pairs": pairs, "array": ranges}[form]

    def constraints(self):
        forms = {"trust-constr": (self.linear, self.ball), "SLSQP": (self.dictionary, self.linear, self.ball)}
        if self.method not in forms:
            return ()
        listed = [self.pick(*forms[self.method])() for _ in range(self.pick(1, 2))]
        return self.pick(listed, tuple(listed), *listed * (len(listed) == 1))

    def linear(self):
        rows = self.random.normal(size=(self.pick(1, 2), self.n))
        ranges = (rows @ self.x)[:, None] + [self.side(row, "lower", "upper", "equal", "slack") for row in rows]
        return LinearConstraint(self.matrix(rows), *ranges.T)

    def ball(self):
        center = self.x + self.random.uniform(1, 2, self.n) * self.random.choice([-1, 1], self.n)
        wrap, kind = self.pick(float, np.atleast_1d), self.pick(np.array, sparse.csr_array, aslinearoperator)

        def fun(x):
            return wrap((x - center) @ (x - center) / 2)

        is_active = self.side(self.x - center, "upper", "upper", "slack")[1] == 0
        upper = fun(self.x) + (0 if is_active else 1)
        exact = {"jac": lambda x: self.matrix(x - center)}
        pattern = {"finite_diff_jac_sparsity": self.matrix(np.ones(self.n))} if self.is_sparse else {}
        second = {"hess": lambda x, v: kind(v[0] * np.eye(self.n))}
        return NonlinearConstraint(
            fun, -np.inf, upper, **self.pick(exact, exact | second, {"jac": "3-point"} | pattern)
        )

    def dictionary(self):
        row = self.random.normal(size=self.n)
        lower, upper = self.side(row, "lower", "equal", "slack")
        floor = row @ self.x + lower
        forms = {"fun": lambda x: row @ x - floor}, {"fun": lambda x, floor: [row @ x - floor], "args": [floor]}
        return {"type": "EQ" if upper == 0 else "ineq"} | self.pick(*forms) | self.pick({}, {"jac": lambda x, *_: row})


def dense(value):
    return value.toarray() if sparse.issparse(value) else np.asarray(value)


def assert_alike(got, wanted, name, tolerance=1e-4):
    """In kind, shape and value."""
    assert isinstance(got, list) == isinstance(wanted, list) and sparse.issparse(got) == sparse.issparse(wanted), name
    if isinstance(wanted, list):
        for pair in zip(got, wanted, strict=True):
            assert_alike(*pair, name, tolerance)
    else:
        assert np.shape(got) == np.shape(wanted) and dense(got) == approx(dense(wanted), abs=tolerance), name


@pytest.mark.parametrize("seed", range(40))
@pytest.mark.parametrize("method", TIGHT)
def test_the_answer_is_scipys(method, seed):
    drawn = Drawn(seed, method)
    got, wanted = ours(seed % 2, **drawn.call), theirs(method, **drawn.call)
    assert got.success is True and got.x == approx(drawn.x, abs=1e-5)
    assert set(wanted) - INTERNALS <= set(got)
    if method == "SLSQP" and isinstance(got.jac, list):  # The call is in the form of trust-constr's.
        got.jac = got.grad
    if "constr" in wanted and drawn.call["bounds"] is not None:
        wanted.constr[-1] = wanted.x  # SciPy leaves the start there if all the bounds are infinite.
    for name in COMPARED & set(wanted):
        assert_alike(got[name], wanted[name], name, 1e-3)
    for name in {"constr_nfev", "constr_njev", "constr_nhev"} & set(wanted):
        assert len(got[name]) == len(wanted[name])
    assert all(isinstance(got[name], int) for name in ("nit", "nfev", "njev", "nhev", "status"))


DISC = NonlinearConstraint(lambda x: x @ x, -np.inf, 1, lambda x: 2 * x)
ROSEN = {"fun": rosen, "x0": [0, 0], "jac": rosen_der}


def callbacks(note):
    """Each passes on what it gets, and returns what `note` does."""

    class Method:
        def __call__(self, xk, state):
            return note(xk, state)

    return {
        "result": lambda intermediate_result: note(intermediate_result),
        "result by keyword": lambda *, intermediate_result: note(intermediate_result),
        "two": lambda xk, res: note(xk, res),
        "an optional second": lambda xk, res=None: note(xk, res),
        "any number": lambda *given: note(*given),
        "an object": Method(),
        "one": lambda xk: note(xk),
        "a bound default": lambda xk, note=note: note(xk),
    }


def stop_iteration():
    raise StopIteration


@pytest.mark.parametrize("is_direct", [False, True])
@pytest.mark.parametrize("reply", [lambda: None, lambda: False, lambda: True, stop_iteration])
@pytest.mark.parametrize("form", callbacks(None))
def test_a_callback_gets_and_does_what_it_does_in_scipy(form, reply, is_direct):
    def observe(solve, *how):
        calls = []
        callback = callbacks(lambda *given: calls.append(given) or (reply() if len(calls) == 3 else None))[form]
        answer = solve(*how, **ROSEN, constraints=DISC, callback=callback, options={})
        kinds = [(isinstance(each, optimize.OptimizeResult), np.shape(getattr(each, "x", each))) for each in calls[0]]
        assert solve is theirs or (answer.nit, answer.status) == (len(calls), 0 if answer.success else 99)
        return kinds, bool(answer.success), len(calls) == 3

    method = "SLSQP" if form in ("one", "a bound default") else "trust-constr"
    assert observe(ours, is_direct) == observe(theirs, method)


@pytest.mark.parametrize("options", [{}, {"obj_scaling_factor": 10.0}])
def test_the_state_has_the_fields_of_trust_constrs_for_its_own_point(options):
    call, states, models = ROSEN | {"constraints": DISC, "bounds": Bounds(-1, 0.7)}, [], []
    eipa.minimize(**call, callback=lambda xk, state: states.append(state), options=options)
    theirs("trust-constr", **call, callback=lambda xk, state: models.append(state) or True)
    assert states[0].get("grad") == approx(rosen_der(states[0].x)) and states[0].get("tr_radius", 7) == 7
    for state in (states[1], copy.deepcopy(states[2]), pickle.loads(pickle.dumps(states[3]))):
        assert all(hasattr(state, name) for name in set(models[0]) - INTERNALS - {"status", "success", "message"})
        x, (y, z) = state.x, state.v
        lagrangian = rosen_der(x) + 2 * y * x + z
        wanted = {"fun": rosen(x), "constr": [np.array([x @ x]), x], "jac": [2 * x[None], np.eye(2)]}
        for name, value in (wanted | {"lagrangian_grad": lagrangian, "optimality": abs(lagrangian).max()}).items():
            assert_alike(state[name], value, name, 1e-9)


def test_a_state_that_is_not_read_costs_no_call():
    watched = eipa.minimize(rosen, [0, 0], constraints=DISC, callback=lambda xk, state: None)
    alone = eipa.minimize(rosen, [0, 0], constraints=DISC)
    assert (watched.nfev, watched.constr_nfev) == (alone.nfev, alone.constr_nfev)


def test_the_bounds_jacobian_of_many_variables_is_sparse():
    n = 1500
    call = {"jac": lambda x: 2 * x, "hessp": lambda x, p: 2 * p, "constraints": LinearConstraint(np.ones(n), n, n)}
    answer = eipa.minimize(lambda x: x @ x, np.ones(n), bounds=Bounds(), **call)
    assert answer.jac[0].shape == (1, n) and answer.jac[1].nnz == n
