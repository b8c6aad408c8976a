"""A solved structure as one mesh of ten-node tetrahedra, which other programs can read."""

from dataclasses import dataclass

import numpy as np

from crackfe.arrays import BoolArray, FloatArray, IntArray
from crackfe.errors import InputError
from crackfe.fe.cutting.tets import PLAIN, Tets
from crackfe.fe.elasticity import Elastic, von_mises
from crackfe.fe.element import basis, jacobian_ratio, lattice
from crackfe.fe.forces import held_displacement, held_unknowns, nodal_forces
from crackfe.fe.part import RIGID
from crackfe.fe.solid import Solid
from crackfe.fe.space import Space
from crackfe.fe.structure import Field, System
from crackfe.fe.unknowns import Unknowns

_PINCHED = 0.1  # the least Jacobian of a cell, over its mean


def whole_space(system: System) -> Space:
    """All the pieces joined, from the zone outwards, with quadratic displacement."""
    spaces = [piece.part.space for piece in system.pieces]
    cells, tags, parents = (
        np.concatenate([getattr(s.tets, name) for s in spaces]) for name in ("cells", "tags", "parents")
    )
    tets = Tets(spaces[0].tets.points, cells, np.where(tags == system.part.solid.interface_tag, PLAIN, tags), parents)
    return Space.on(tets, np.concatenate([space.shapes for space in spaces]), 2)


def nodal_results(field: Field, whole: Space) -> tuple[FloatArray, FloatArray]:
    """The displacement at the nodes of `whole_space`, and the von Mises stress at the centre of each cell."""
    displacement = np.zeros((len(whole.keys), 3))
    displacement[whole.nodes] = np.concatenate(
        [basis(part.space.order, lattice(2)) @ values[part.space.nodes, :, 0] for part, values in field.parts]
    )
    return displacement, von_mises(_stresses(field, np.full((1, 4), 0.25)))[:, 0]


def normal_stress(field: Field, whole: Space, normal: FloatArray) -> FloatArray:
    """The stress along a direction at the nodes of `whole_space`, as the mean of their cells.

    A quarter-point cell is singular at its corner, so it is read further inside.
    """
    inward = (jacobian_ratio(whole.shapes) < _PINCHED) * 0.5
    values = _stresses(field, lattice(2) + inward[:, None, None] * (0.25 - lattice(2))) @ normal @ normal
    return np.asarray(np.bincount(whole.nodes.ravel(), values.ravel()) / np.bincount(whole.nodes.ravel()))


def _stresses(field: Field, barycentric: FloatArray) -> FloatArray:
    """Return the stresses at points (q, 4) of every cell, or at each cell's own (cells, q, 4)."""
    counts = np.cumsum([0, *(len(part.space.nodes) for part, _ in field.parts)])
    points, found = np.broadcast_to(barycentric, (counts[-1], *barycentric.shape[-2:])), []
    for first, (part, values) in zip(counts, field.parts, strict=False):
        for cells in np.array_split(np.arange(len(part.space.nodes)), 1 + len(part.space.nodes) // 5000):
            samples = part.space.at(cells, points[first + cells])
            found.append(field.stress_at(part, values, samples))
    return np.concatenate(found)


@dataclass(frozen=True)
class QuadraticModel:
    """A complete problem under the unit load. Nodes are in the order of ABAQUS."""

    points: FloatArray
    cells: IntArray
    elastic: Elastic
    held: BoolArray  # (points, 3)
    held_displacement: FloatArray
    forces: FloatArray  # (points, 3)
    solid: Solid
    space: Space

    @classmethod
    def of(cls, system: System, on_faces: FloatArray | None = None) -> "QuadraticModel":
        """`on_faces` are further forces on the nodes of `whole_space`."""
        solid, space = system.part.solid, whole_space(system)
        if solid.model.couplings is not None:
            raise InputError("The model has couplings, equations or springs, which an exported mesh cannot hold.")
        forces = nodal_forces(solid, space, np.ones(len(solid.model.mesh.points), dtype=bool), solid.model)
        held, elastic = held_unknowns(solid, space), solid.elastic[space.tets.parents]
        moved = held_displacement(solid, space, held, solid.model)
        return cls(
            space.points,
            space.nodes,
            elastic,
            held,
            moved,
            forces + (0 if on_faces is None else on_faces),
            solid,
            space,
        )

    def solve(self) -> FloatArray:
        """Our displacements (points, 3) with these same quadratic elements."""
        system = System.of(
            self.solid, Unknowns.of(self.solid, self.space), np.zeros(0, dtype=bool), None, np.empty(0, int)
        )
        return system.deflect((self.forces + RIGID * self.held_displacement)[..., None]).zone[..., 0]
