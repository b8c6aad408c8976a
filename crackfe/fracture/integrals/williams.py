"""The near-tip fields of Williams (1957) for unit K, in plane and anti-plane strain, in the frame of the front."""

import numpy as np

from crackfe.arrays import FloatArray


def displacement_gradients(
    radius: FloatArray, angle: FloatArray, *, shear_modulus: float, poisson_ratio: float
) -> FloatArray:
    """(mode, gradient / its derivative by the angle, ..., 3, 3)."""
    kappa = 3 - 4 * poisson_ratio
    # u = sqrt(r / 2 pi) / (2 G) * Re(first * exp(i angle / 2) + third * exp(3 i angle / 2))
    first, third = np.array(
        [
            [[kappa - 0.5, -1j * (kappa + 0.5), 0], [-1j * (kappa + 1.5), 1.5 - kappa, 0], [0, 0, -4j]],
            [[-0.5, 0.5j, 0], [-0.5j, -0.5, 0], [0, 0, 0]],
        ]
    )[..., None]
    # sqrt(r) exp(i angle / 2) = z^(1/2), and sqrt(r) exp(3 i angle / 2) = z conj(z)^(-1/2); differentiate in z.
    by_x, by_y = np.array([1, 1j, 0]), np.array([1, -1j, 0])
    terms, orders = np.stack([first * by_x / 2, third * by_x, -third * by_y / 2], axis=-1), np.array([-0.5, 0.5, 2.5])
    terms = np.stack([terms, 1j * orders * terms], axis=1).reshape(-1, 3)
    phases = np.outer(orders, angle)
    waves = np.vstack([np.cos(phases), np.sin(phases)]) / (2 * shear_modulus * np.sqrt(2 * np.pi * radius.ravel()))
    values = (np.hstack([terms.real, -terms.imag]) @ waves).reshape(3, 2, 3, 3, *angle.shape)
    return np.asarray(np.moveaxis(values, (2, 3), (-2, -1)))


def energy_moduli(shear_modulus: float, poisson_ratio: float) -> FloatArray:
    """J is the sum of each mode's K squared over its modulus."""
    return np.asarray(2 * shear_modulus / np.array([1 - poisson_ratio, 1 - poisson_ratio, 1]))
