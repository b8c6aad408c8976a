"""Collects linear equations and springs between the freedoms of a file's nodes, in the global axes."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from crackfe.arrays import FloatArray, IntArray
from crackfe.geometry.imported.abaqus.cards import Card
from crackfe.geometry.imported.abaqus.constraints.axes import ROUNDING
from crackfe.geometry.imported.abaqus.meshed import FREEDOMS, AssembledFile
from crackfe.geometry.imported.abaqus.names import Scope

TURN = 3
"""How far a node's rotations come after its translations."""


@dataclass(frozen=True)
class Relation:
    """Rows that are held at zero or, if they have a stiffness, the stretches of springs."""

    rows: sparse.csr_array
    stiffness: float | None = None
    dependent: IntArray | None = None  # a freedom for each row: a support or an earlier tie there takes its place


@dataclass(frozen=True)
class Constraint:
    """One card, with all that it may refer to."""

    card: Card
    following: Card | None
    scope: Scope
    meshed: AssembledFile
    axes: FloatArray  # of the nodes

    def node(self, option: str) -> int:
        self.card.name(option)
        return self.scope.node(self.card.options[option], self.card.line)

    def members(self, kind: str, option: str) -> IntArray:
        self.card.name(option)
        return self.scope.need(kind, self.card.options[option], self.card.line).places

    def motion(self, nodes: IntArray | int, directions: FloatArray, offset: int = 0) -> sparse.csr_array:
        """A row for each of the directions (rows, 3): how far a node moves along it or, with TURN, turns about it."""
        freedoms = FREEDOMS * np.broadcast_to(nodes, len(directions))[:, None] + offset + np.arange(3)
        rows, axes = np.nonzero(directions)
        shape = len(directions), FREEDOMS * len(self.meshed.points)
        return sparse.csr_array((directions[rows, axes], (rows, freedoms[rows, axes])), shape=shape)

    def levers(self, nodes: IntArray, centre: FloatArray, directions: FloatArray) -> FloatArray:
        """How far a rotation about the centre moves each node along its direction."""
        arms = self.meshed.points[nodes] - centre
        levers = np.cross(arms, directions)
        return np.where(np.abs(levers) < ROUNDING * np.abs(arms).max(initial=0), 0.0, levers)
