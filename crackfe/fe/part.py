"""A piece of a structure, factorised but for the nodes that it shares with other pieces."""

from dataclasses import dataclass

import numpy as np

from crackfe.arrays import BoolArray, FloatArray, IntArray
from crackfe.fe.cholesky import Cholesky, Elements
from crackfe.fe.couplings import Links
from crackfe.fe.elasticity import Elastic, cell_stiffness
from crackfe.fe.forces import held_displacement, held_unknowns, nodal_forces
from crackfe.fe.limits import check_size
from crackfe.fe.solid import Solid
from crackfe.fe.space import Space
from crackfe.geometry.model import Model

RIGID = 1e40
"""The spring that holds a supported unknown. On the diagonal alone, it costs no accuracy."""


@dataclass(frozen=True)
class Substructure:
    solid: Solid
    space: Space
    elastic: Elastic
    held: BoolArray  # (nodes, 3)
    own_nodes: BoolArray  # of the mesh: those whose point forces it takes
    links: Links | None
    factor: Cholesky

    @classmethod
    def of(cls, solid: Solid, space: Space, own_nodes: BoolArray, kept: IntArray, *, outermost: bool) -> "Substructure":
        """The `outermost` piece has the model's couplings."""
        check_size(3 * len(space.keys), space.order)
        elastic, held = solid.elastic[space.tets.parents], held_unknowns(solid, space)
        cells = Elements(space.nodes, lambda rows: cell_stiffness(space.shapes[rows], space.order, elastic[rows]))
        links = Links.of(solid, space, solid.model.couplings) if outermost and solid.model.couplings else None
        diagonal = np.vstack([RIGID * held, links.ground]) if links else RIGID * held
        factor = Cholesky([cells, *(links.elements() if links else ())], diagonal, kept)
        return cls(solid, space, elastic, held, own_nodes, links, factor)

    @property
    def size(self) -> int:
        """Its unknowns: three for each node of the space, and then those of the couplings."""
        return self.held.size + (self.links.ground.size if self.links else 0)

    def forces(self, case: Model) -> FloatArray:
        """(size,), with those that move the supports."""
        forces = nodal_forces(self.solid, self.space, self.own_nodes, case)
        forces += RIGID * held_displacement(self.solid, self.space, self.held, case)
        whole = np.append(forces, np.zeros(self.size - forces.size))
        return whole + self.links.forces(case.couplings).ravel() if self.links and case.couplings else whole
