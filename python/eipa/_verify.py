"""The certificate, for a point from anywhere."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from eipa._arrays import Array, shaped
from eipa._files import FileProblem
from eipa._ipopt import Problem
from eipa._model import Model
from eipa._result import Result, Status
from eipa._running import Option, own_options


@dataclass(frozen=True)
class Check:
    """One test of the certificate.

    Attributes:
        name: Such as "constraints" or "objective".
        holds: Whether the point passes it.
        finding: What was measured, in words.
    """

    name: str
    holds: bool
    finding: str


@dataclass(frozen=True, repr=False, kw_only=True)
class Verification:
    """What the certificate says of a point. A measure that could not be taken is NaN.

    Attributes:
        status: "solved" or "acceptable" if the point passes at those tolerances, and "no_progress" if it does not.
            Any other is the reason why it could not be judged.
        message: The verdict, or the first thing that is missing.
        checks: Each test that was made.
        objective, violation, stationarity, complementarity: As for a `Result`.
        objective_error: An estimate of the objective's distance from the local optimum's. It is rough unless the point
            passes.
    """

    status: Status
    message: str
    checks: tuple[Check, ...]
    objective: float
    objective_error: float
    violation: float
    stationarity: float
    complementarity: float

    @property
    def passed(self) -> bool:
        """Whether the status is "solved" or "acceptable"."""
        return self.status in ("solved", "acceptable")

    def __bool__(self) -> bool:
        return self.passed

    def __repr__(self) -> str:
        verdict = f"passes as {self.status}" if self.passed else "does not pass"
        lines = [f"{verdict}: {self.message}", f"objective {self.objective:.10g}, error {self.objective_error:.1e}"]
        return "\n".join(lines + [f"{c.name:17}{'holds' if c.holds else 'FAILS'}  {c.finding}" for c in self.checks])


def verify(
    problem: Model | FileProblem | Problem,
    x: Result | ArrayLike,
    y: ArrayLike | None = None,
    zl: ArrayLike | None = None,
    zu: ArrayLike | None = None,
    **options: Option,
) -> Verification:
    """Applies the certificate behind "solved" and "acceptable" to a point from any solver.

    Args:
        problem: A model as it stands, what `read` returns, or a `Problem`.
        x: A `Result`, or a value for each variable. A model's are in the order in which they were made.
        y, zl, zu: Multipliers with the signs of a `Result`. Without y it is estimated, and so are zl and zu without both.
        options: The tolerances, as for `Model.solve`.
    """
    if not isinstance(problem, Model | FileProblem | Problem):
        raise TypeError(f"verify takes a Model, a Problem or what eipa.read returns, not {type(problem).__name__}")
    if not isinstance(x, Result):
        point = tuple(_vector(*each) for each in ((x, "x"), (y, "y"), (zl, "zl"), (zu, "zu")))
    elif y is None and zl is None and zu is None:
        point = x.x, x.y, x.zl, x.zu
    else:
        raise TypeError("a Result has its own multipliers; give result.x to use others")
    fields = problem._verify(point, own_options(options))
    if "exception" in fields:
        raise fields["exception"]
    if fields["status"] == "invalid_problem":
        raise ValueError(fields["message"])
    return Verification(**fields | {"checks": tuple(Check(*check) for check in fields["checks"])})


def _vector(values: ArrayLike | None, name: str) -> Array:
    return np.zeros(0) if values is None else shaped(values, (np.size(values),), name)
