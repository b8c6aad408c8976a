"""Isotropic linear elasticity: Hooke's law and the stiffness matrix."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from crackfe.arrays import FloatArray, IntArray
from crackfe.fe.element import volume_mapping
from crackfe.fe.space import Space

_BATCH = 500  # cells; their matrices stay in the processor's cache


@dataclass(frozen=True)
class Elastic:
    """The constants of each cell, or of one."""

    youngs_modulus: FloatArray
    poisson_ratio: FloatArray

    def __getitem__(self, cells: IntArray | slice | int) -> "Elastic":
        return Elastic(self.youngs_modulus[cells], self.poisson_ratio[cells])

    @property
    def shear_modulus(self) -> FloatArray:
        return self.youngs_modulus / (2 + 2 * self.poisson_ratio)

    @property
    def lame(self) -> FloatArray:
        return 2 * self.shear_modulus * self.poisson_ratio / (1 - 2 * self.poisson_ratio)

    def stress(self, gradient: FloatArray) -> FloatArray:
        """From displacement gradients (cells, q, 3, 3)."""
        stress = np.reshape(self.shear_modulus, (-1, 1, 1, 1)) * (gradient + gradient.swapaxes(-1, -2))
        pressure = np.reshape(self.lame, (-1, 1)) * (gradient[..., 0, 0] + gradient[..., 1, 1] + gradient[..., 2, 2])
        for axis in range(3):
            stress[..., axis, axis] += pressure
        return np.asarray(stress)


def von_mises(stress: FloatArray) -> FloatArray:
    deviator = stress - np.trace(stress, axis1=-2, axis2=-1)[..., None, None] * np.eye(3) / 3
    return np.asarray(np.sqrt(1.5 * (deviator**2).sum(axis=(-2, -1))))


def gradient_products(shapes: FloatArray, order: int) -> FloatArray:
    """The integral of dN_a/dx_i dN_b/dx_j over each cell, (m, i, a, j, b), on SfePy's mapping.

    SfePy's `dw_lin_elastic` term gives the same stiffness, and a test holds us to it; on cubic cells one matrix
    product is many times faster than its loops.
    """
    mapping = volume_mapping(shapes, order)
    m, q, _, n = mapping.bfg.shape
    gradients = mapping.bfg.reshape(m, q, 3 * n)
    return np.asarray((gradients * mapping.det[..., 0]).swapaxes(1, 2) @ gradients).reshape(m, 3, n, 3, n)


def stiffness(space: Space, elastic: Elastic) -> sparse.csr_array:
    """The upper triangle of the stiffness matrix. Unknown 3 n + i moves node n along axis i."""
    count = len(space.keys)
    first, second = np.triu_indices(space.nodes.shape[1])
    by_number = np.argsort(space.nodes, axis=1)
    nodes = np.take_along_axis(space.nodes, by_number, axis=1)
    pairs, slots = np.unique(nodes[:, first] * count + nodes[:, second], return_inverse=True)
    slots = slots.reshape(len(nodes), -1)
    blocks = np.zeros((len(pairs), 9))
    for start in range(0, len(nodes), _BATCH):
        cells = slice(start, start + _BATCH)
        products = gradient_products(space.shapes[cells], space.order)
        order = by_number[cells]
        products = products[np.arange(len(order))[:, None], :, order[:, first], :, order[:, second]]
        shear, lame = (np.reshape(x, (-1, 1, 1, 1)) for x in (elastic[cells].shear_modulus, elastic[cells].lame))
        local = lame * products + shear * products.swapaxes(2, 3)
        trace = shear[..., 0, 0] * (products[..., 0, 0] + products[..., 1, 1] + products[..., 2, 2])
        for axis in range(3):
            local[..., axis, axis] += trace
        np.add.at(blocks.ravel(), (9 * slots[cells].reshape(-1, 1) + np.arange(9)).ravel(), local.ravel())
    rows, columns = np.divmod(pairs, count)
    blocks[rows == columns] *= np.triu(np.ones((3, 3))).ravel()
    starts = np.searchsorted(rows, np.arange(count + 1))
    layout = (blocks.reshape(-1, 3, 3), columns.astype(np.int32), starts.astype(np.int32))
    matrix = sparse.bsr_array(layout, shape=(3 * count, 3 * count)).tocsr()
    matrix.eliminate_zeros()
    return matrix
