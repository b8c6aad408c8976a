"""The near-tip fields of Williams (1957) for unit K, in plane and anti-plane strain, in the frame of the front."""

import numpy as np

from crackfe.arrays import FloatArray


def displacement_gradient(
    mode: int, radius: FloatArray, angle: FloatArray, *, shear_modulus: float, poisson_ratio: float
) -> tuple[FloatArray, FloatArray]:
    """The gradient (..., 3, 3) for mode 0, 1 or 2, and its derivative by the angle."""
    kappa = 3 - 4 * poisson_ratio
    # u = sqrt(r / 2 pi) / (2 G) * Re(first * exp(i angle / 2) + third * exp(3 i angle / 2))
    first, third = np.array(
        [
            [[kappa - 0.5, -1j * (kappa + 0.5), 0], [-0.5, 0.5j, 0]],
            [[-1j * (kappa + 1.5), 1.5 - kappa, 0], [-0.5j, -0.5, 0]],
            [[0, 0, -4j], [0, 0, 0]],
        ]
    )[mode]
    # sqrt(r) exp(i angle / 2) = z^(1/2), and sqrt(r) exp(3 i angle / 2) = z conj(z)^(-1/2); differentiate in z.
    by_x, by_y = np.array([1, 1j, 0]), np.array([1, -1j, 0])
    terms = np.stack([np.outer(first, by_x) / 2, np.outer(third, by_x), -np.outer(third, by_y) / 2]).reshape(3, 9)
    orders = np.array([-0.5, 0.5, 2.5])
    waves = np.exp(1j * angle[..., None] * orders) / (2 * shear_modulus * np.sqrt(2 * np.pi * radius[..., None]))
    gradient, derivative = (((waves * factor) @ terms).real.reshape(*angle.shape, 3, 3) for factor in (1, 1j * orders))
    return gradient, derivative


def energy_moduli(shear_modulus: float, poisson_ratio: float) -> FloatArray:
    """J is the sum of each mode's K squared over its modulus."""
    return np.asarray(2 * shear_modulus / np.array([1 - poisson_ratio, 1 - poisson_ratio, 1]))
