import subprocess
import sys

import hs71
import numpy as np
import pytest
from pytest import approx
from test_problem import BOUNDS, Values, with_methods

import eipa


def nearest_point():
    """The optimum is 3.5 at (0.5, 1.5), with y = 3."""
    model = eipa.Model()
    x = model.variables(2, lower=0)
    model.minimize(((x - [2, 3]) ** 2).sum() - 1)
    model.subject_to(x.sum() <= 2)
    return model


def test_a_models_result_passes_and_carries_its_error():
    model = nearest_point()
    result = model.solve()
    assert 0 < result.objective - 3.5 <= result.objective_error <= 3.5e-6
    found = eipa.verify(model, result)
    assert found and found.passed and found.status == "solved" and found.objective == result.objective
    assert all(check.holds for check in found.checks) and "passes as solved" in repr(found)
    assert np.isnan(model.solve(iteration_limit=1).objective_error)


def test_a_point_is_judged_with_multipliers_or_without():
    model = nearest_point()
    assert eipa.verify(model, [0.5, 1.5]) and eipa.verify(model, [0.5, 1.5], y=[3])
    found = eipa.verify(model, [0.6, 1.4])
    assert not found and found.objective_error == approx(0.02, rel=1e-3)
    assert eipa.verify(model, [0.6, 1.4], tolerance=0.1)


def test_files_and_callbacks(data):
    for problem in (eipa.read(data / "paper/HS71.SIF"), eipa.Problem(4, 2, Values, **BOUNDS)):
        assert eipa.verify(problem, hs71.X, hs71.Y, hs71.ZL)
        assert not eipa.verify(problem, hs71.START)


def test_bad_input_raises():
    model = nearest_point()
    with pytest.raises(ValueError, match="x has 3 entries, but the model has 2 variables"):
        eipa.verify(model, [1, 2, 3])
    with pytest.raises(ValueError, match="y has 2 entries"):
        eipa.verify(model, [1, 1], y=[1, 2])
    with pytest.raises(TypeError, match="has its own multipliers"):
        eipa.verify(model, model.solve(), y=[3])
    with pytest.raises(TypeError, match="verify takes a Model"):
        eipa.verify(np.sin, [1])
    with pytest.raises(ZeroDivisionError):
        eipa.verify(eipa.Problem(4, 0, with_methods(objective=lambda x: 1 / 0)), hs71.X)


def test_the_reference_scripts_claim_nothing_false(cutest):
    scripts = sorted((cutest.parent / "claims/scripts").glob("*.py"))
    assert scripts
    for script in scripts:
        done = subprocess.run([sys.executable, script], capture_output=True, text=True)
        assert done.returncode == 0, f"{script.name}: {done.stdout}{done.stderr}"
