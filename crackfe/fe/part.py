"""A piece of a structure, factorised and condensed onto its interface."""

from dataclasses import dataclass

import numpy as np

from crackfe.arrays import BoolArray, FloatArray, IntArray
from crackfe.fe.elasticity import Elastic, stiffness
from crackfe.fe.factor import Factor, factorise
from crackfe.fe.forces import held_unknowns, nodal_forces
from crackfe.fe.limits import check_size
from crackfe.fe.solid import Solid
from crackfe.fe.space import Space


@dataclass(frozen=True)
class Part:
    space: Space
    elastic: Elastic
    free: IntArray  # the unknowns that are not held
    kept: IntArray  # where the interface's unknowns stand among the free ones
    held_displacement: FloatArray  # (nodes, 3)
    forces: FloatArray  # (nodes, 3): the model's loads, less the pull of held displacements
    factor: Factor

    @classmethod
    def of(cls, solid: Solid, space: Space, own_nodes: BoolArray) -> "Part":
        check_size(3 * len(space.keys), space.order)
        elastic = solid.elastic[space.tets.parents]
        held, displacement = held_unknowns(solid, space)
        upper = stiffness(space, elastic)
        forces = nodal_forces(solid, space, own_nodes)
        if displacement.any():
            moved = displacement.ravel()
            forces -= (upper @ moved + upper.T @ moved - upper.diagonal() * moved).reshape(-1, 3)
        free = np.flatnonzero(~held.ravel())
        if held.any():
            upper = upper[free][:, free]
        interface = space.face_nodes(*np.nonzero(space.tets.tags == solid.interface_tag))
        kept = np.flatnonzero(np.isin(free // 3, interface))
        return cls(space, elastic, free, kept, displacement, forces, factorise(upper, kept))

    def reduce(self, forces: FloatArray) -> FloatArray:
        return self.factor.reduce(forces.reshape(-1, 1)[self.free])[:, 0]

    def expand(self, reduced: FloatArray, interface: FloatArray) -> FloatArray:
        """Displacements (nodes, 3), zero where held."""
        reduced = reduced.copy()
        reduced[self.kept] = interface
        displacement = np.zeros(self.forces.size)
        displacement[self.free] = self.factor.expand(reduced[:, None])[:, 0]
        return displacement.reshape(-1, 3)
