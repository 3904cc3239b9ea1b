"""The exceptions."""


class ModelError(ValueError):
    """A mistake in a model. The message names the variable or constraint, and the model stays as it was."""


class ReadError(ValueError):
    """A file that cannot be read. The message names the file, the line and the cause."""


class ReadWarning(UserWarning):
    """A file asks for something that the problem leaves out, or may not mean what it says."""


class DegenerateSolution(RuntimeError):
    """A solution that has no derivatives, or none that its accuracy can tell."""


class EvaluationError(ArithmeticError):
    """A callback raises this where it has no value. The solver then backs off, as it does from NaN."""
