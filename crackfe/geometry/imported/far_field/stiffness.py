"""The stiffness of bricks of eight and of twenty nodes."""

import itertools
from dataclasses import dataclass

import numpy as np

from crackfe.arrays import FloatArray, IntArray
from crackfe.geometry.imported.elements.interpolation import shape_functions
from crackfe.geometry.imported.elements.shapes import BRICK


@dataclass(frozen=True)
class BrickStiffness:
    """Eight nodes get the incompatible modes of Wilson and Taylor, without which they would lock in bending."""

    points: FloatArray
    nodes: IntArray
    elastic: FloatArray  # (bricks, 2)

    def __call__(self, chosen: IntArray) -> FloatArray:
        nodes, (modulus, poisson) = self.points[self.nodes[chosen]], self.elastic[chosen].T
        count = nodes.shape[1]
        functions, (places, weights) = shape_functions(BRICK, count), _gauss(2 if count == 8 else 3)
        slopes = functions.slopes(places)
        jacobians = slopes @ nodes[:, None]
        volumes = np.linalg.det(jacobians)
        gradients = np.linalg.inv(jacobians) @ slopes
        if count == 8:  # taken at the centre, so that a distorted brick still passes the patch test
            central = functions.slopes(functions.centre[None]) @ nodes[:, None]
            bubbles = np.linalg.inv(central) @ ((1 - 2 * places)[:, None] * np.eye(3))
            gradients = np.concatenate(
                [gradients, bubbles * (np.linalg.det(central) / volumes)[..., None, None]], axis=3
            )
        flat = gradients.swapaxes(2, 3).reshape(len(nodes), len(places), -1)
        products = (flat.swapaxes(1, 2) * (weights * volumes)[:, None]) @ flat
        pairs = products.reshape(len(nodes), -1, 3, gradients.shape[3], 3)
        shear = (modulus / (2 + 2 * poisson))[:, None, None]
        lame = 2 * shear * (poisson / (1 - 2 * poisson))[:, None, None]
        same_axis = np.einsum("eaibi->eab", pairs)[:, :, None, :, None] * np.eye(3)[:, None]
        matrices = lame * products + shear * (pairs.swapaxes(2, 4) + same_axis).reshape(products.shape)
        own, modes = slice(3 * count), slice(3 * count, None)
        relief = matrices[:, own, modes] @ np.linalg.solve(matrices[:, modes, modes], matrices[:, modes, own])
        return np.asarray(matrices[:, own, own] - relief)


def _gauss(order: int) -> tuple[FloatArray, FloatArray]:
    places, weights = np.polynomial.legendre.leggauss(order)
    every = np.array(list(itertools.product(range(order), repeat=3)))
    return (places[every] + 1) / 2, weights[every].prod(axis=1) / 8
