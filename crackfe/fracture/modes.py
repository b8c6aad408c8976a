"""The one K that drives a crack in three modes."""

import numpy as np

from crackfe.arrays import FloatArray


def mode_scales(poisson_ratio: float) -> FloatArray:
    """Factors on the modes after which their squares add up like the energy that they release."""
    return np.array([1, 1, (1 - poisson_ratio) ** -0.5])


def equivalent_k(k: FloatArray, poisson_ratio: float) -> FloatArray:
    """The K_I of the same energy release rate as all three modes (..., 3), with the sign of K_I."""
    size = np.sqrt(k**2 @ mode_scales(poisson_ratio) ** 2)
    return np.asarray(np.where(k[..., 0] < -1e-2 * size, -size, size))
