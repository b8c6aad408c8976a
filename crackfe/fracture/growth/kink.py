"""Where a mixed-mode crack turns."""

import numpy as np
from scipy.optimize import minimize_scalar

from crackfe.arrays import FloatArray


def kink_angle(k1: FloatArray, k2: FloatArray, criterion: str, poisson_ratio: float) -> FloatArray:
    """Radians from straight ahead towards the crack's normal, for K_I >= 0. Their sign is opposite to K_II's."""
    if criterion == "max_hoop_stress":  # Erdogan and Sih (1963)
        return np.asarray(-2 * np.arctan2(2 * k2, k1 + np.sqrt(k1**2 + 8 * k2**2)))
    angles = []
    for opening, sliding in zip(np.ravel(k1).tolist(), np.ravel(k2).tolist(), strict=True):

        def objective(angle: float, opening: float = opening, sliding: float = abs(sliding)) -> float:
            if criterion == "max_energy_release":
                return -_kink_energy_hussain1974(opening, sliding, angle)
            return _strain_energy_density_sih1974(opening, sliding, angle, poisson_ratio)

        best = minimize_scalar(objective, bounds=(-np.radians(100), 0), method="bounded", options={"xatol": 1e-8})
        angles.append(np.sign(sliding) * best.x)
    return np.reshape(angles, np.shape(k1))


def _kink_energy_hussain1974(k1: float, k2: float, angle: float) -> float:
    sin, cos, share = np.sin(angle), np.cos(angle), angle / np.pi
    factor = 4 / (3 + cos**2) ** 2 * ((1 - share) / (1 + share)) ** share
    return float(factor * ((1 + 3 * cos**2) * k1**2 - 8 * sin * cos * k1 * k2 + (9 - 5 * cos**2) * k2**2))


def _strain_energy_density_sih1974(k1: float, k2: float, angle: float, poisson_ratio: float) -> float:
    sin, cos, kappa = np.sin(angle), np.cos(angle), 3 - 4 * poisson_ratio
    sliding = (kappa + 1) * (1 - cos) + (1 + cos) * (3 * cos - 1)
    return float((1 + cos) * (kappa - cos) * k1**2 + 2 * sin * (2 * cos - kappa + 1) * k1 * k2 + sliding * k2**2)
