"""The derivatives of a model's solution."""

import dataclasses
from typing import Any

import numpy as np

from eipa._arrays import Array
from eipa._errors import ModelError
from eipa._expression import Expression, Formula
from eipa._library import core
from eipa._operands import entries_of
from eipa._result import Constraint, Origin, Result, plain, to_result
from eipa._running import Run


class Sensitivity:
    """The first derivatives of a solution by the model's parameters, from `Model.sensitivity`.

    They hold while the same bounds stay active. One factorisation serves all the questions.
    """

    def __init__(self, sensitivity: core.Sensitivity, model: core.Model, origin: Origin) -> None:
        """Sensitivities come from `Model.sensitivity`."""
        self._sensitivity = sensitivity
        self._model = model
        self._origin = origin

    def derivative(self, output: Formula, parameters: Expression) -> Any:
        """That of an expression's optimal value, with the shape `output.shape + parameters.shape`.

        It takes a solve for each entry of the output or of the parameters, whichever has fewer.
        """
        outputs = entries_of(output, self._model)
        inputs, places = self._parameters(parameters)
        slopes = np.empty((outputs.size, inputs.size))
        if outputs.size < inputs.size:
            for k in range(outputs.size):
                slopes[k] = self._sensitivity.reverse(outputs.ravel()[k : k + 1])[places]
        else:
            for k in range(inputs.size):
                slopes[:, k] = self._sensitivity.forward(outputs.ravel(), inputs.ravel()[k : k + 1])
        return plain(slopes.reshape(outputs.shape + inputs.shape))

    def multiplier_derivative(self, constraint: Constraint, parameters: Expression) -> Any:
        """That of a constraint's multipliers, with the shape `constraint.shape + parameters.shape`."""
        rows = constraint._rows.ravel()
        if constraint._model is not self._model or np.any(rows >= self._origin.constraints):
            raise ModelError("the constraint belongs to another model, or is newer than the solution")
        inputs, _ = self._parameters(parameters)
        slopes = np.empty((rows.size, inputs.size))
        for k in range(inputs.size):
            slopes[:, k] = self._sensitivity.forward_multipliers(inputs.ravel()[k : k + 1])[rows]
        return plain(slopes.reshape(constraint.shape + inputs.shape))

    def covariance(self, output: Formula) -> Array:
        """The inverse reduced Hessian for some variables or formulas, with a row and a column for each entry.

        If the objective is half a sum of squared, standardised residuals, that is their covariance.
        """
        outputs = entries_of(output, self._model).ravel()
        entries = Run(self._origin.variables + outputs.size).call(lambda: self._sensitivity.covariance(outputs))
        return entries.reshape(outputs.size, outputs.size)

    def predict(self) -> Result:
        """The solution for the parameters' present values, to first order. Its status is "stopped".

        It makes a good `warm_start`.
        """
        parameters = self._model.parameter_values()
        signature = self._model.signature(self._origin.variables, len(parameters), self._origin.constraints)
        origin = dataclasses.replace(self._origin, parameters=parameters, signature=signature)
        return to_result(self._sensitivity.predict(), origin)

    def _parameters(self, parameters: Expression) -> tuple[Array, Any]:
        entries = entries_of(parameters, self._model)
        places = self._model.indices(entries.ravel(), False)
        if np.any(places >= len(self._origin.parameters)):
            raise ModelError(f"parameter {places.max()} is newer than the solution")
        return entries, places
