"""A solved structure as one mesh of ten-node tetrahedra, which other programs can read."""

from dataclasses import dataclass

import numpy as np

from crackfe.arrays import BoolArray, FloatArray, IntArray
from crackfe.fe.cutting.tets import PLAIN, Tets
from crackfe.fe.elasticity import Elastic, von_mises
from crackfe.fe.element import basis, lattice
from crackfe.fe.forces import held_unknowns, nodal_forces
from crackfe.fe.part import Part
from crackfe.fe.solid import Solid
from crackfe.fe.space import Space
from crackfe.fe.structure import Field, System


def whole_space(system: System) -> Space:
    """Zone and far field joined, in that order, with quadratic displacement."""
    solid, far = system.structure.solid, system.structure.far
    spaces = [system.zone.space, *([far.space] if far else [])]
    cells, tags, parents = (
        np.concatenate([getattr(s.tets, name) for s in spaces]) for name in ("cells", "tags", "parents")
    )
    tets = Tets(spaces[0].tets.points, cells, np.where(tags == solid.interface_tag, PLAIN, tags), parents)
    return Space.on(tets, np.concatenate([space.shapes for space in spaces]), 2)


def nodal_results(field: Field, whole: Space) -> tuple[FloatArray, FloatArray]:
    """The displacement at the nodes of `whole_space`, and the von Mises stress at the centre of each cell."""
    displacement, stress = np.zeros((len(whole.keys), 3)), []
    displacement[whole.nodes] = np.concatenate(
        [basis(part.space.order, lattice(2)) @ values[part.space.nodes] for part, values in field.parts]
    )
    for part, values in field.parts:
        cells = np.arange(len(part.space.nodes))
        gradient = part.space.at(cells, np.full((len(cells), 1, 4), 0.25)).gradient(values)
        stress.append(von_mises(part.elastic.stress(gradient))[:, 0])
    return displacement, np.concatenate(stress)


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
    def of(cls, system: System) -> "QuadraticModel":
        solid, space = system.structure.solid, whole_space(system)
        forces = nodal_forces(solid, space, np.ones(len(solid.tets.points), dtype=bool))
        elastic = solid.elastic[space.tets.parents]
        return cls(space.points, space.nodes, elastic, *held_unknowns(solid, space), forces, solid, space)

    def solve(self) -> FloatArray:
        """Our displacements (points, 3) with these same quadratic elements."""
        part = Part.of(self.solid, self.space, np.ones(len(self.solid.tets.points), dtype=bool))
        return part.expand(part.reduce(part.forces), np.empty(0)) + part.held_displacement
