"""A far field that is solved once, coupled both ways to a zone that is remeshed at every step."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import linalg, sparse

from crackfe.arrays import BoolArray, FloatArray
from crackfe.errors import ComputationError
from crackfe.fe.curved import inherit, locate, straight_shapes
from crackfe.fe.cutting.cracking import features_of
from crackfe.fe.cutting.refine import SizeField, refine
from crackfe.fe.cutting.tets import Tets, lookup, pack, quality, unpack
from crackfe.fe.factor import SINGULAR
from crackfe.fe.limits import MAX_CUBIC_CELLS
from crackfe.fe.part import Part
from crackfe.fe.solid import Solid
from crackfe.fe.space import Space

ORDER = 3
"""Quadratic tetrahedra lock in thin plates unless they are very fine; cubic ones do not."""


def far_order(shapes: FloatArray) -> int:
    return 2 if len(shapes) > MAX_CUBIC_CELLS and np.percentile(quality(shapes[:, :4]), 25) > 0.4 else ORDER


class Structure:
    """A solid split into a zone and the condensed rest. The zone may be the whole solid."""

    def __init__(self, solid: Solid, zone: BoolArray) -> None:
        self.solid, self.zone = solid, zone
        self.zone_tets = solid.piece(zone)
        self.zone_nodes = np.ones(len(solid.tets.points), dtype=bool)
        self.zone_nodes[solid.model.mesh.cells[~zone]] = False
        self.far: Part | None = None
        if not zone.all():
            shapes = solid.shapes[~zone]
            self.far = Part.of(solid, Space.on(solid.piece(~zone), shapes, far_order(shapes)), ~self.zone_nodes)
            self.far_reduced = self.far.reduce(self.far.forces)

    def couple(self, tets: Tets, shapes: FloatArray) -> "System":
        """Join a mesh of the zone, whose interface faces are untouched, to the far field."""
        zone = Part.of(self.solid, Space.on(tets, shapes, ORDER), self.zone_nodes)
        if self.far is None:
            return System(self, zone, None, None)
        spread = _spread(self.far, zone)
        condensed = zone.factor.condensed
        if self.far.space.order != ORDER:
            condensed = spread.T @ (spread.T @ condensed).T
        try:
            cholesky = linalg.cholesky((self.far.factor.condensed + condensed).T, overwrite_a=True, check_finite=False)
        except linalg.LinAlgError as error:
            raise ComputationError(SINGULAR) from error
        return System(self, zone, spread, cholesky)

    def uncracked(self, size: SizeField) -> "System":
        tets = refine(self.zone_tets, size, features_of(self.solid, self.zone_tets).frozen)
        return self.couple(
            tets, inherit(self.solid.shapes[:, :4], self.solid.shapes, tets.parents, straight_shapes(tets))
        )


def _spread(far: Part, zone: Part) -> sparse.csr_array:
    """The zone's interface unknowns in terms of the far field's."""
    if far.space.order == ORDER:
        if len(far.kept) != len(zone.kept):
            raise ComputationError("The zone no longer fits the far field.")
        return sparse.eye_array(len(far.kept), format="csr")
    nodes, axes = np.divmod(zone.free[zone.kept], 3)
    # A quadratic's value at the mean of three vertices: 4/9 of each middle between them, less 1/9 of each vertex.
    pairs = unpack(zone.space.keys[nodes], 3)[:, [[0, 1], [1, 2], [0, 2], [0, 0], [1, 1], [2, 2]]]
    columns = lookup(far.free[far.kept], 3 * lookup(far.space.keys, pack(pairs)) + axes[:, None])
    rows, terms = np.nonzero(columns >= 0)
    weights = np.array([4, 4, 4, -1, -1, -1])[terms] / 9
    return sparse.csr_array((weights, (rows, columns[rows, terms])), shape=(len(nodes), len(far.kept)))


@dataclass(frozen=True)
class System:
    """A whole structure, factorised."""

    structure: Structure
    zone: Part
    spread: sparse.csr_array | None
    cholesky: FloatArray | None

    @property
    def unknowns(self) -> int:
        far = self.structure.far
        return len(self.zone.free) + (len(far.free) - len(self.zone.kept) if far else 0)

    def solve(self, zone_forces: FloatArray | None = None) -> "Field":
        """Under the model's own loads, or under other forces (nodes, 3) on the zone alone."""
        far, loaded = self.structure.far, zone_forces is None
        reduced = self.zone.reduce(self.zone.forces if zone_forces is None else zone_forces)
        interface = np.empty(0)
        if far and self.spread is not None:
            forces = self.spread.T @ reduced[self.zone.kept] + loaded * self.structure.far_reduced[far.kept]
            interface = linalg.cho_solve((self.cholesky, False), forces, check_finite=False)
        zone = self.zone.expand(reduced, interface if self.spread is None else self.spread @ interface)
        if not np.isfinite(zone).all():
            raise ComputationError(SINGULAR)
        return Field(self, zone + loaded * self.zone.held_displacement, interface, loaded)


@dataclass(frozen=True)
class Field:
    """Displacements of the whole structure. The far field's are recovered only when asked for."""

    system: System
    zone: FloatArray
    interface: FloatArray
    loaded: bool

    @cached_property
    def parts(self) -> tuple[tuple[Part, FloatArray], ...]:
        structure = self.system.structure
        if structure.far is None:
            return ((self.system.zone, self.zone),)
        far = structure.far.expand(self.loaded * structure.far_reduced, self.interface)
        return (self.system.zone, self.zone), (structure.far, far + self.loaded * structure.far.held_displacement)

    def stress(self, points: FloatArray) -> FloatArray:
        """(n, 3, 3); NaN at points outside the body."""
        stress = np.full((len(points), 3, 3), np.nan)
        for tolerance in (1e-6, 0.05):  # a point on a true curved face may lie just outside the mesh
            for part, displacement in self.parts:
                missing = np.flatnonzero(np.isnan(stress[:, 0, 0]))
                cells, coordinates = locate(part.space.shapes, points[missing], tolerance)
                found = cells >= 0
                if found.any():
                    gradient = part.space.at(cells[found], coordinates[found, None]).gradient(displacement)
                    stress[missing[found]] = part.elastic[cells[found]].stress(gradient)[:, 0]
        return stress
