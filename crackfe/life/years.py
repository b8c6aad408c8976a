"""From a count of vehicles or cycles to years."""

import numpy as np

from crackfe.arrays import FloatArray


def years_to_reach(count: FloatArray | float, per_year: FloatArray | float, growth: float = 0.0) -> FloatArray:
    """The first year brings `per_year`, and each later one 1 + `growth` times the last. Infinite if never reached."""
    steady = np.asarray(count / per_year, float)
    if growth == 0:
        return steady
    with np.errstate(divide="ignore"):
        return np.asarray(np.log1p(np.maximum(growth * steady, -1.0)) / np.log1p(growth))


def count_by(years: FloatArray | float, per_year: FloatArray | float, growth: float = 0.0) -> FloatArray:
    """The inverse of `years_to_reach`."""
    return np.asarray(per_year * (np.expm1(years * np.log1p(growth)) / growth if growth else years), float)
