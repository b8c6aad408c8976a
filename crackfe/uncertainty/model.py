"""A user's function with its named inputs, called safely on many points."""

from collections.abc import Callable, Mapping
from numbers import Real
from typing import Any, Protocol

import numpy as np
from numpy.typing import ArrayLike

from crackfe.arrays import FloatArray
from crackfe.errors import ComputationError, InputError
from crackfe.uncertainty.distributions import Distribution
from crackfe.uncertainty.evidence import Evidence
from crackfe.uncertainty.scipy_distributions import distribution_of, is_frozen


class FrozenDistribution(Protocol):
    """A continuous distribution of `scipy.stats`, with its parameters."""

    def ppf(self, q: Any, /) -> Any: ...


Input = float | Evidence | Distribution | FrozenDistribution
Function = Callable[..., ArrayLike]

POINTS_PER_CALL = 20_000


def split(inputs: Mapping[str, Input]) -> tuple[dict[str, Evidence | Distribution], dict[str, float]]:
    """The inputs that can vary, and those that cannot."""
    uncertain, fixed = {}, {}
    for name, given in inputs.items():
        value = distribution_of(given) if is_frozen(given) else given
        if not isinstance(value, Evidence | Distribution | Real):
            raise InputError(f"input {name} is {value!r}. Use a number, an Evidence or a distribution.")
        if not isinstance(value, Evidence | Distribution):
            fixed[name] = float(value)
        elif value.extent[0] == value.extent[1]:
            fixed[name] = value.extent[0]
        else:
            uncertain[name] = value
    return uncertain, fixed


class VectorisedModel:
    """A function of the uncertain inputs alone, one column each. The function gets every input as a 1D array."""

    def __init__(self, function: Function, inputs: Mapping[str, Input]) -> None:
        self.function = function
        self.uncertain, self.fixed = split(inputs)

    def __call__(self, points: FloatArray) -> FloatArray:
        """The output at each row of `points`. It may be infinite, but never NaN."""
        starts = range(0, len(points), POINTS_PER_CALL)
        return np.concatenate([np.empty(0), *(self._call(points[start : start + POINTS_PER_CALL]) for start in starts)])

    def sample(self, count: int, seed: int) -> FloatArray:
        """Independent draws of the uncertain inputs, a row each."""
        rng = np.random.default_rng(seed)
        columns = [value.sample(rng, count) for value in self.uncertain.values()]
        return np.array(columns).reshape(len(columns), count).T

    def _call(self, points: FloatArray) -> FloatArray:
        arguments = {name: points[:, column].copy() for column, name in enumerate(self.uncertain)}
        arguments |= {name: np.full(len(points), value) for name, value in self.fixed.items()}
        output = np.asarray(self.function(**arguments), dtype=float)
        if output.shape != (len(points),) and output.size * len(points) != 1:
            raise InputError(
                f"the model returned shape {output.shape} for inputs of shape ({len(points)},). "
                "It must return one number per point; wrap a scalar function in numpy.vectorize."
            )
        output = output.reshape(-1)
        if np.isnan(output).any():
            point = points[np.isnan(output).argmax()]
            values = dict(zip(self.uncertain, point, strict=True)) | self.fixed
            where = ", ".join(f"{name} = {value:g}" for name, value in values.items())
            raise ComputationError(f"the model is not a number at {where}. Narrow the inputs to where it is defined.")
        return output
