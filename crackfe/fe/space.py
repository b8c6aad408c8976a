"""Displacement fields of order 2 or 3 on curved cells."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from crackfe.arrays import FloatArray, IntArray
from crackfe.fe.curved import node_means
from crackfe.fe.cutting.tets import Tets, pack
from crackfe.fe.element import basis, basis_derivatives, lattice, triangle_rule, volume_mapping, volume_rule
from crackfe.geometry.model import FACES

_SLOPES = np.vstack([-np.ones(3), np.eye(3)])  # of each barycentric coordinate, by the last three


@dataclass(frozen=True)
class FieldSamples:
    """Shape functions at q points in each of m cells."""

    cells: IntArray  # (m,)
    nodes: IntArray  # (m, n)
    points: FloatArray  # (m, q, 3)
    values: FloatArray  # (m, q, n)
    gradients: FloatArray  # (m, q, 3, n)
    weights: FloatArray  # (m, q) volumes or areas
    normals: FloatArray  # (m, q, 3), outward, on faces; zero elsewhere

    def interpolate(self, field: FloatArray) -> FloatArray:
        return np.asarray(self.values @ field[self.nodes])

    def gradient(self, field: FloatArray) -> FloatArray:
        """(m, q, i, j): component i by coordinate j."""
        m, q, _, n = self.gradients.shape
        return np.asarray(self.gradients.reshape(m, 3 * q, n) @ field[self.nodes]).reshape(m, q, 3, 3).swapaxes(2, 3)

    def integrate(self, count: int, force: FloatArray | None = None, flux: FloatArray | None = None) -> FloatArray:
        """The (count, 3) nodal forces f for which f . v is the integral of force . v + flux : grad v."""
        m, q, _, n = self.gradients.shape
        local = np.zeros((m, n, 3))
        if force is not None:
            local += self.values.swapaxes(1, 2) @ (force * self.weights[..., None])
        if flux is not None:
            weighted = (flux * self.weights[..., None, None]).swapaxes(2, 3).reshape(m, 3 * q, 3)
            local += self.gradients.reshape(m, 3 * q, n).swapaxes(1, 2) @ weighted
        return np.stack([np.bincount(self.nodes.ravel(), local[..., k].ravel(), count) for k in range(3)], axis=1)


@dataclass(frozen=True)
class Space:
    """A node is named by the vertices whose mean it is, so two spaces that touch agree on their common nodes."""

    tets: Tets
    shapes: FloatArray
    order: int
    keys: IntArray  # sorted names of the nodes
    nodes: IntArray  # (m, n) positions in `keys`

    @classmethod
    def on(cls, tets: Tets, shapes: FloatArray, order: int) -> "Space":
        corners = np.array([np.repeat(np.arange(4), np.rint(order * node).astype(int)) for node in lattice(order)])
        keys, nodes = np.unique(pack(tets.cells[:, corners]), return_inverse=True)
        return cls(tets, shapes, order, keys, nodes.reshape(len(tets.cells), -1))

    @cached_property
    def points(self) -> FloatArray:
        return node_means(self.nodes, basis(2, lattice(self.order)) @ self.shapes)

    def face_nodes(self, cells: IntArray, sides: IntArray) -> IntArray:
        """The nodes on the faces opposite the given corners."""
        local = np.array([np.flatnonzero(lattice(self.order)[:, side] == 0) for side in range(4)])
        return np.asarray(self.nodes[cells[:, None], local[sides]])

    def interpolate(self, field: FloatArray, cells: IntArray, barycentric: FloatArray) -> FloatArray:
        """A nodal field (nodes, k) at one point in each of the cells."""
        return np.asarray(np.einsum("cn,cnk->ck", basis(self.order, barycentric), field[self.nodes[cells]]))

    def in_volume(self, cells: IntArray) -> FieldSamples:
        mapping = volume_mapping(self.shapes[cells], self.order)
        rule = volume_rule()[0]
        points = basis(2, rule) @ self.shapes[cells]
        values = np.broadcast_to(basis(self.order, rule), (len(cells), len(rule), self.nodes.shape[1]))
        return FieldSamples(cells, self.nodes[cells], points, values, mapping.bfg, mapping.det[..., 0, 0], 0 * points)

    def at(self, cells: IntArray, barycentric: FloatArray) -> FieldSamples:
        """At points (m, q, 4), each of weight one."""
        return self._sample(cells, barycentric)[0]

    def on_faces(
        self, cells: IntArray, sides: IntArray, rule: tuple[FloatArray, FloatArray] | None = None
    ) -> FieldSamples:
        """On the faces opposite the given corners. `rule` has points (q, 3) or (m, q, 3) and shares of the area."""
        points, shares = rule or triangle_rule()
        samples, inverse, jacobian = self._sample(cells, points @ np.eye(4)[FACES[sides]])
        areas = -0.5 * jacobian[..., None] * np.einsum("cqkj,cj->cqk", inverse, _SLOPES[sides])
        sizes = np.linalg.norm(areas, axis=-1)
        weights, normals = sizes * shares, areas / sizes[..., None]
        return FieldSamples(cells, samples.nodes, samples.points, samples.values, samples.gradients, weights, normals)

    def _sample(self, cells: IntArray, barycentric: FloatArray) -> tuple[FieldSamples, FloatArray, FloatArray]:
        shapes = self.shapes[cells]
        jacobian = basis_derivatives(2, barycentric) @ shapes[:, None]
        inverse = np.linalg.inv(jacobian)
        points = basis(2, barycentric) @ shapes
        gradients = inverse @ basis_derivatives(self.order, barycentric)
        values, weights = basis(self.order, barycentric), np.ones(points.shape[:2])
        samples = FieldSamples(cells, self.nodes[cells], points, values, gradients, weights, 0 * points)
        return samples, inverse, np.linalg.det(jacobian)
