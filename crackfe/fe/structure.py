"""A structure as pieces within each other. The outer ones are condensed once; the innermost is remeshed every time."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from crackfe.arrays import BoolArray, FloatArray, IntArray
from crackfe.errors import ComputationError
from crackfe.fe import limits
from crackfe.fe.cholesky import SINGULAR, eliminate, substitute, symmetric, unknowns_of
from crackfe.fe.curved import inherit, locate, straight_shapes
from crackfe.fe.cutting.cracking import features_of
from crackfe.fe.cutting.refine import SizeField, refine
from crackfe.fe.cutting.tets import Tets
from crackfe.fe.far_field import cubic_core, is_large, quadratic_nodes, surroundings
from crackfe.fe.forces import expansion_at
from crackfe.fe.part import Substructure
from crackfe.fe.quarter_points import with_quarter_points
from crackfe.fe.solid import Solid
from crackfe.fe.space import FieldSamples, Space
from crackfe.fe.unknowns import Seam, Unknowns
from crackfe.geometry.model import Model

ORDER = 3
"""Quadratic tetrahedra lock in thin plates unless they are very fine; cubic ones do not."""


@dataclass(frozen=True)
class _Reduced:
    """Forces on their way inwards, with a column for each case."""

    outer: "_Reduced | None"
    part: FloatArray
    between: FloatArray  # on the nodes that were eliminated between this piece and the outer ones
    inner: FloatArray  # on the nodes that go on inwards


@dataclass(frozen=True)
class System:
    """A piece with all those outside it, condensed onto the nodes that they share with what lies inside."""

    part: Substructure
    outer: "System | None"
    places: IntArray  # the piece's kept unknowns among the shared ones: those eliminated here, then `keys`
    outer_places: IntArray  # likewise the outer system's
    pivot: FloatArray
    below: FloatArray
    keys: IntArray  # names the nodes that go on inwards
    condensed: FloatArray
    _loads: dict[int, tuple[Model, _Reduced]] = field(default_factory=dict)

    @classmethod
    def of(
        cls, solid: Solid, unknowns: Unknowns, own_nodes: BoolArray, outer: "System | None", inner: IntArray
    ) -> "System":
        """`inner` holds the names of the unknowns inside."""
        before = outer.keys if outer else np.empty(0, int)
        kept = np.flatnonzero(np.isin(unknowns.names, before) | np.isin(unknowns.names, inner))
        part = Substructure.of(solid, unknowns, own_nodes, kept, outermost=outer is None)
        names = unknowns.names[part.factor.kept]
        keys = np.concatenate([before, names[~np.isin(names, before)]])
        onward = np.isin(keys, inner)
        order, by_name = np.argsort(onward, kind="stable"), np.argsort(keys)
        places, count = np.argsort(order), 3 * int((~onward).sum())
        own_places = unknowns_of(places[by_name[np.searchsorted(keys[by_name], names)]])
        outer_places = unknowns_of(places[: len(before)])
        matrix: FloatArray = np.zeros((3 * len(keys),) * 2)
        matrix[np.ix_(own_places, own_places)] = part.factor.condensed
        del part.factor.condensed
        if outer:
            in_order = np.array_equal(outer_places, np.arange(len(outer_places)))
            matrix[(slice(len(outer_places)),) * 2 if in_order else np.ix_(outer_places, outer_places)] += (
                outer.condensed
            )
        pivot, below, rest = matrix[:0, :0], matrix[:, :0], matrix
        if count:
            pivot, below, rest = eliminate(matrix.T[:, :count], matrix.T[count:, count:])
            rest = symmetric(rest)
        return cls(part, outer, own_places, outer_places, pivot, below, keys[order][count // 3 :], rest)

    @property
    def pieces(self) -> Iterator["System"]:
        """From this one outwards."""
        yield self
        yield from self.outer.pieces if self.outer else ()

    @property
    def unknowns(self) -> int:
        return sum(
            3 * len(each.part.unknowns.names) - int(each.part.held.sum()) + len(each.pivot) - len(each.places)
            for each in self.pieces
        )

    def solve(self, case: Model | None = None, forces: FloatArray | None = None) -> "Field":
        """Under a load case, and forces (nodes, 3) on the innermost piece."""
        own = np.zeros(self.part.size) if case is None else self.part.forces(case)
        if forces is not None:
            own[: forces.size] += forces.ravel()
        outer = self.outer.loaded(case) if self.outer and case else None
        return Field(self, self._reduce(own[:, None], outer), case)

    def deflect(self, forces: FloatArray) -> "Field":
        """Under several sets of forces (nodes, 3, cases) on the innermost piece alone."""
        padded = np.zeros((self.part.size, forces.shape[-1]))
        padded[: 3 * len(forces)] = forces.reshape(3 * len(forces), -1)
        return Field(self, self._reduce(padded, None), None)

    def loaded(self, case: Model) -> _Reduced:
        if id(case) not in self._loads:
            outer = self.outer.loaded(case) if self.outer else None
            self._loads[id(case)] = case, self._reduce(self.part.forces(case)[:, None], outer)
        return self._loads[id(case)][1]

    def _reduce(self, forces: FloatArray, outer: _Reduced | None) -> _Reduced:
        reduced, count = self.part.reduce(forces), len(self.pivot)
        shared = np.zeros((count + 3 * len(self.keys), forces.shape[1]))
        shared[self.places] = reduced[len(reduced) - len(self.places) :]
        if outer:
            shared[self.outer_places] += outer.inner
        between = substitute(self.pivot, shared[:count]) if count else shared[:0]
        return _Reduced(outer, reduced, between, shared[count:] - self.below @ between)

    def expand(self, reduced: _Reduced | None, inner: FloatArray) -> Iterator[FloatArray]:
        """The displacements (nodes, 3, cases) of each piece, from this one outwards."""
        between = (reduced.between if reduced else 0) - self.below.T @ inner
        shared = np.vstack([substitute(self.pivot, between, back=True) if len(between) else between, inner])
        solution = self.part.expand(reduced.part if reduced else None, shared[self.places])
        if not np.isfinite(solution).all():
            raise ComputationError(SINGULAR)
        yield solution
        yield from self.outer.expand(reduced and reduced.outer, shared[self.outer_places]) if self.outer else ()


class Structure:
    """A solid split into a zone and the condensed rest. The zone may be the whole solid, or lie `within` another.

    The rest of a small solid is cubic. That of a large one has three parts, from the outside in: a far field that all
    zones share, the surroundings in which linear bricks change to quadratic ones, and cubic cells round the zone.
    """

    def __init__(self, solid: Solid, zone: BoolArray, within: "Structure | None" = None) -> None:
        self.solid, self._within = solid, within
        self._core: BoolArray  # the cubic cells that this structure adds, with its zone
        self._lowered: bool  # whether the cells outside those are of lower order
        region = within._core if within else np.ones_like(zone)
        if within and not within.has_large_zone:
            self.zone, self._core, self._lowered = zone, within.zone, False
        elif within or is_large(solid, ~zone):
            self.zone, self._lowered = solid.file_elements.completed(zone), True
            self._core = cubic_core(solid, self.zone, region)
        else:
            self.zone, self._core, self._lowered = zone, region, False
        self.zone_tets, self.zone_nodes = solid.piece(self.zone), ~solid.nodes_of(~self.zone)

    @property
    def has_large_zone(self) -> bool:
        """Whether the zone has so many of a file's cells that those outside a smaller zone should not stay cubic."""
        return self._lowered and self.solid.model.mesh.origin is not None and bool(self.zone.sum() > limits.CUBIC_CORE)

    @cached_property
    def outer(self) -> System | None:
        """All that lies outside the zone. It is factorised when it is first needed."""
        solid, outer, ring = self.solid, None, self._core & ~self.zone
        if self._lowered:
            outer, near = self._far_field
            if (near & ~self._core).any():
                unknowns = Unknowns.in_far_field(solid, near & ~self._core, quadratic_nodes(solid, self._core))
                outer = _condensed(solid, unknowns, outer, self._seam.names(solid))
        elif self._within:
            outer = self._within.outer
        if not ring.any():
            return outer
        unknowns, inside = (self._cubic(solid.tets.select(cells), self._shapes[cells]) for cells in (ring, self.zone))
        return _condensed(solid, unknowns, outer, inside.names)

    @cached_property
    def _far_field(self) -> tuple[System | None, BoolArray]:
        """What all the zones of a large solid share, and the cells that it leaves."""
        if self._within:
            return self._within._far_field
        solid, near = self.solid, surroundings(self.solid, self._core)
        if near.all():
            return None, near
        none = np.zeros(len(solid.model.mesh.points), dtype=bool)
        far, inside = (Unknowns.in_far_field(solid, cells, none) for cells in (~near, near))
        return _condensed(solid, far, None, inside.names), near

    @cached_property
    def _seam(self) -> Seam:
        if self._within and not self._lowered:
            return self._within._seam
        return Seam.around(self.solid, self._core)

    @cached_property
    def _shapes(self) -> FloatArray:
        """The shapes that the solid's cells have where they are cubic."""
        if self._within:
            return self._within._shapes
        return with_quarter_points(self.solid, self.solid.tets, self.solid.shapes)

    def _cubic(self, tets: Tets, shapes: FloatArray) -> Unknowns:
        return Unknowns.of(self.solid, Space.on(tets, shapes, ORDER), self._seam)

    def couple(self, tets: Tets, shapes: FloatArray) -> System:
        """Join a mesh of the zone, whose interface faces are untouched, to the rest."""
        return self._coupled(tets, with_quarter_points(self.solid, tets, shapes))

    def _coupled(self, tets: Tets, shapes: FloatArray) -> System:
        unknowns = self._cubic(tets, shapes)
        if self.outer and not np.isin(self.outer.keys, unknowns.names).all():
            raise ComputationError("The zone no longer fits the far field.")
        return System.of(self.solid, unknowns, self.zone_nodes, self.outer, np.empty(0, int))

    def uncracked(self, size: SizeField) -> System:
        tets = refine(self.zone_tets, size, features_of(self.solid, self.zone_tets).frozen)
        return self._coupled(tets, inherit(self._shapes[:, :4], self._shapes, tets.parents, straight_shapes(tets)))


def _condensed(solid: Solid, unknowns: Unknowns, outer: System | None, inner: IntArray) -> System:
    """Join a piece of the uncracked solid to those outside it. It takes the point forces that they have not."""
    own = solid.nodes_of(unknowns.space.tets.parents)
    for piece in outer.pieces if outer else ():
        own &= ~piece.part.own_nodes
    return System.of(solid, unknowns, own, outer, inner)


def without_zone(solid: Solid) -> System:
    """Return the whole uncracked solid, with the elements that a large far field has."""
    everything, none = np.ones(len(solid.shapes), dtype=bool), np.zeros(len(solid.model.mesh.points), dtype=bool)
    return _condensed(solid, Unknowns.in_far_field(solid, everything, none), None, np.empty(0, int))


@dataclass(frozen=True)
class Field:
    """Displacements (nodes, 3, cases) of the whole structure. The outer pieces' are recovered only when asked for."""

    system: System
    reduced: _Reduced
    case: Model | None

    @cached_property
    def _outwards(self) -> Iterator[FloatArray]:
        return self.system.expand(self.reduced, self.reduced.inner)

    @cached_property
    def zone(self) -> FloatArray:
        return next(self._outwards)

    @cached_property
    def parts(self) -> Sequence[tuple[Substructure, FloatArray]]:
        return list(zip((piece.part for piece in self.system.pieces), [self.zone, *self._outwards], strict=True))

    def stress_at(self, part: Substructure, displacement: FloatArray, samples: FieldSamples) -> FloatArray:
        """(m, q, 3, 3) of the first case, in one of `parts`."""
        thermal = expansion_at(part.solid, part.space, samples, self.case)
        return part.elastic[samples.cells].stress(
            part.gradient(displacement[..., 0], samples, self.case), thermal[0] if thermal else None
        )

    def stress(self, points: FloatArray) -> FloatArray:
        """(n, 3, 3); NaN at points outside the body."""
        stress = np.full((len(points), 3, 3), np.nan)
        for tolerance in (1e-6, 0.05):  # a point on a true curved face may lie just outside the mesh
            for part, displacement in self.parts:
                missing = np.flatnonzero(np.isnan(stress[:, 0, 0]))
                cells, coordinates = locate(part.space.shapes, points[missing], tolerance)
                found = cells >= 0
                if found.any():
                    samples = part.space.at(cells[found], coordinates[found, None])
                    stress[missing[found]] = self.stress_at(part, displacement, samples)[:, 0]
        return stress
