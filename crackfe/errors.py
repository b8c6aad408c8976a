"""The two ways in which a run can fail."""


class InputError(ValueError):
    """The user's input is wrong. The message names the key or row, the value and the remedy. Exit status 2."""


class ComputationError(RuntimeError):
    """The input was acceptable, but the computation failed. Exit status 1."""
