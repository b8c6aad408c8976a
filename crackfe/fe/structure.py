"""A structure as pieces within each other. The outer ones are condensed once; the innermost is remeshed every time."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from scipy import sparse

from crackfe.arrays import BoolArray, FloatArray, IntArray
from crackfe.errors import ComputationError
from crackfe.fe.cholesky import SINGULAR, eliminate, substitute, unknowns_of
from crackfe.fe.curved import inherit, locate, straight_shapes
from crackfe.fe.cutting.cracking import features_of
from crackfe.fe.cutting.refine import SizeField, refine
from crackfe.fe.cutting.tets import Tets, lookup, pack, quality, unpack
from crackfe.fe.forces import expansion_at
from crackfe.fe.limits import MAX_CUBIC_CELLS
from crackfe.fe.part import Substructure
from crackfe.fe.solid import Solid
from crackfe.fe.space import FieldSamples, Space
from crackfe.geometry.model import Model

ORDER = 3
"""Quadratic tetrahedra lock in thin plates unless they are very fine; cubic ones do not."""


def far_order(shapes: FloatArray) -> int:
    return 2 if len(shapes) > MAX_CUBIC_CELLS and np.percentile(quality(shapes[:, :4]), 25) > 0.4 else ORDER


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
    spread: (
        sparse.csr_array
    )  # the piece's kept unknowns in terms of the shared ones: those eliminated here, then `keys`
    outer_places: IntArray  # the outer system's unknowns among the shared ones
    pivot: FloatArray
    below: FloatArray
    keys: IntArray  # names the nodes that go on inwards
    condensed: FloatArray
    _loads: dict[int, tuple[Model, _Reduced]] = field(default_factory=dict)

    @classmethod
    def of(cls, solid: Solid, space: Space, own_nodes: BoolArray, outer: "System | None", inner: IntArray) -> "System":
        """`inner` holds the sorted names of the nodes inside, at the space's order."""
        before = outer.keys if outer else np.empty(0, int)
        sources, weights = _sources(space, outer)
        kept: IntArray = np.flatnonzero((sources >= 0).any(axis=1) | np.isin(space.keys, inner))
        part = Substructure.of(solid, space, own_nodes, kept, outermost=outer is None)
        kept = part.factor.kept
        new = kept[(sources[kept] < 0).all(axis=1)]
        sources[new, 0], weights[new, 0] = len(before) + np.arange(len(new)), 1
        keys = np.concatenate([before, space.keys[new]])
        onward = np.isin(keys, inner)
        if outer and outer.part.space.order != space.order:
            onward[: len(before)] = False
        order = np.argsort(onward, kind="stable")
        places, count = np.argsort(order), 3 * int((~onward).sum())
        rows, terms = np.nonzero(sources[kept] >= 0)
        entries = weights[kept][rows, terms], (rows, places[sources[kept][rows, terms]])
        spread = sparse.kron(sparse.csr_array(entries, shape=(len(kept), len(keys))), sparse.eye_array(3), "csr")
        matrix, outer_places = spread.T @ (spread.T @ part.factor.condensed).T, unknowns_of(places[: len(before)])
        del part.factor.condensed
        if outer:
            in_order = np.array_equal(outer_places, np.arange(len(outer_places)))
            matrix[(slice(len(outer_places)),) * 2 if in_order else np.ix_(outer_places, outer_places)] += (
                outer.condensed
            )
        pivot, below, rest = matrix[:0, :0], matrix[:, :0], matrix
        if count:
            pivot, below, rest = eliminate(matrix.T[:, :count], matrix.T[count:, count:])
            rest = np.tril(rest) + np.tril(rest, -1).T
        return cls(part, outer, spread, outer_places, pivot, below, keys[order][count // 3 :], rest)

    @property
    def pieces(self) -> Iterator["System"]:
        """From this one outwards."""
        yield self
        yield from self.outer.pieces if self.outer else ()

    @property
    def unknowns(self) -> int:
        return sum(int((~each.part.held).sum()) + len(each.pivot) - each.spread.shape[0] for each in self.pieces)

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
        reduced, count = self.part.factor.reduce(forces), len(self.pivot)
        shared = self.spread.T @ reduced[len(reduced) - self.spread.shape[0] :]
        if outer:
            shared[self.outer_places] += outer.inner
        between = substitute(self.pivot, shared[:count]) if count else shared[:0]
        return _Reduced(outer, reduced, between, shared[count:] - self.below @ between)

    def expand(self, reduced: _Reduced | None, inner: FloatArray) -> Iterator[FloatArray]:
        """The displacements (nodes, 3, cases) of each piece, from this one outwards."""
        between = (reduced.between if reduced else 0) - self.below.T @ inner
        shared = np.vstack([substitute(self.pivot, between, back=True) if len(between) else between, inner])
        own = reduced.part if reduced else np.zeros((self.part.size, inner.shape[1]))
        solution = self.part.factor.expand(own, self.spread @ shared)[: self.part.held.size]
        if not np.isfinite(solution).all():
            raise ComputationError(SINGULAR)
        yield solution.reshape(-1, 3, inner.shape[1])
        yield from self.outer.expand(reduced and reduced.outer, shared[self.outer_places]) if self.outer else ()


def _sources(space: Space, outer: System | None) -> tuple[IntArray, FloatArray]:
    """(nodes, 6): the outer system's nodes that each node of the space follows, or -1, and their weights."""
    sources, weights = np.full((len(space.keys), 6), -1), np.zeros((len(space.keys), 6))
    if outer is None:
        return sources, weights
    order = np.append(np.argsort(outer.keys), -1)
    names = outer.keys[order[:-1]]
    if outer.part.space.order == space.order:
        sources[:, 0], weights[:, 0] = order[lookup(names, space.keys)], 1
        return sources, weights
    shared = np.isin(pack(space.tets.faces), pack(outer.part.space.tets.faces))
    nodes = np.unique(space.face_nodes(*np.nonzero(shared)))
    # A quadratic's value at the mean of three vertices: 4/9 of each middle between them, less 1/9 of each vertex.
    pairs = unpack(space.keys[nodes], 3)[:, [[0, 1], [1, 2], [0, 2], [0, 0], [1, 1], [2, 2]]]
    sources[nodes], weights[nodes] = order[lookup(names, pack(pairs))], np.array([4, 4, 4, -1, -1, -1]) / 9
    return sources, weights


class Structure:
    """A solid split into a zone and the condensed rest. The zone may be the whole solid, or lie `within` another."""

    def __init__(self, solid: Solid, zone: BoolArray, within: "Structure | None" = None) -> None:
        self.solid, self.zone = solid, zone
        self.zone_tets = solid.piece(zone)
        self.zone_nodes = np.ones(len(solid.tets.points), dtype=bool)
        self.zone_nodes[solid.model.mesh.cells[~zone]] = False
        self.outer: System | None = within.outer if within else None
        ring = ~zone & within.zone if within else ~zone
        if not ring.any():
            return
        order = ORDER if self.outer else far_order(solid.shapes[ring])
        layer = np.asarray(np.isin(solid.tets.cells, solid.tets.cells[zone]).any(axis=1))
        # A layer of cubic cells stands between a quadratic far field and all the zones.
        if order != ORDER and (ring & ~layer).any() and not solid.coupled[solid.model.mesh.cells[layer]].any():
            self._condense(ring & ~layer, layer, order)
            ring = layer & ~zone
        self._condense(ring, zone, ORDER)

    def _condense(self, cells: BoolArray, inside: BoolArray, order: int) -> None:
        solid, own = self.solid, np.zeros(len(self.solid.tets.points), dtype=bool)
        own[solid.model.mesh.cells[cells]] = True
        for piece in self.outer.pieces if self.outer else ():
            own &= ~piece.part.own_nodes
        space, inner = (Space.on(solid.tets.select(each), solid.shapes[each], order) for each in (cells, inside))
        self.outer = System.of(solid, space, own, self.outer, inner.keys)

    def couple(self, tets: Tets, shapes: FloatArray) -> System:
        """Join a mesh of the zone, whose interface faces are untouched, to the rest."""
        space = Space.on(tets, shapes, ORDER)
        if self.outer and not np.isin(self.outer.keys, space.keys).all():
            raise ComputationError("The zone no longer fits the far field.")
        return System.of(self.solid, space, self.zone_nodes, self.outer, np.empty(0, int))

    def uncracked(self, size: SizeField) -> System:
        tets = refine(self.zone_tets, size, features_of(self.solid, self.zone_tets).frozen)
        return self.couple(
            tets, inherit(self.solid.shapes[:, :4], self.solid.shapes, tets.parents, straight_shapes(tets))
        )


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
            samples.gradient(displacement[..., 0]), thermal[0] if thermal else None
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
