"""K along one front from domain integrals over a tube round it."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from crackfe.arrays import BoolArray, FloatArray, IntArray, distinct
from crackfe.fe.cutting.cracking import CrackedMesh, MeshingError
from crackfe.fe.cutting.tets import PLAIN, barycentric, lookup
from crackfe.fe.element import basis, lattice
from crackfe.fe.forces import expansion_at
from crackfe.fe.part import Substructure
from crackfe.fe.solid import Solid
from crackfe.fe.space import FieldSamples
from crackfe.fracture.integrals import interaction
from crackfe.fracture.integrals.faces import face_samples
from crackfe.fracture.integrals.interaction import Auxiliary
from crackfe.fracture.integrals.williams import energy_moduli
from crackfe.fracture.shape.cut_crack import CutCrack
from crackfe.fracture.shape.scale import Scale
from crackfe.geometry.model import EDGES, BodyForce, Model

_RADII = (0.65, 0.39)
"""The radii of the tube that gives K and of a narrower one that checks it, as shares of the front's scale."""

FaceLoad = Callable[[IntArray, FloatArray, FloatArray], FloatArray]
"""The traction on faces of cracks, of their tags (m,), and of points (m, q, 3) on them with their outward normals."""

_CORE = 0.4  # the share of a tube's radius that advances rigidly


@dataclass(frozen=True)
class _Weights:
    """Virtual advances, one for each spline, and what turns their integrals into the splines' coefficients."""

    amounts: FloatArray  # (nodes, functions)
    inverse: FloatArray


@dataclass(frozen=True)
class _Region:
    samples: FieldSamples
    auxiliary: list[Auxiliary]


class Domain:
    """The results are coefficients of `Scale.curve`."""

    def __init__(
        self, solid: Solid, zone: Substructure, mesh: CrackedMesh, crack: CutCrack, index: int, scale: Scale
    ) -> None:
        self.scale, self._space = scale, zone.space
        space, front = zone.space, scale.front
        self.near = np.flatnonzero(front.distance(space.points)[0] < 2 * scale.lengths.max())
        self.local = front.locate(space.points[self.near])
        line = self._along_front(mesh.fronts[index], crack)
        self.elastic = zone.elastic[int(line[0].cells[0])]
        self.moduli = energy_moduli(float(self.elastic.shear_modulus), float(self.elastic.poisson_ratio))
        foreign = ~np.isin(zone.elastic.shear_modulus, self.elastic.shear_modulus)
        foreign |= ~np.isin(zone.elastic.poisson_ratio, self.elastic.poisson_ratio)
        if foreign[line[0].cells].any():
            raise MeshingError("the front lies in two materials")
        barred = distinct(space.nodes[foreign], space.face_nodes(*np.nonzero(space.tets.tags == solid.interface_tag)))
        self._ahead = np.zeros((len(space.keys), 3))
        self._ahead[self.near] = self.local.frames[:, 0]
        self._lengthwise = self._along_tube(mesh)
        self._tubes = [self._weights(radius, barred, *line) for radius in _RADII]

        cells = np.flatnonzero(np.isin(space.nodes, self._tubes[0].amounts.nonzero()[0]).any(axis=1))
        sides = np.zeros(len(space.nodes))
        sides[cells] = np.sign(crack.above(space.shapes[cells, :4].mean(axis=1)))
        flank_cells, flanks = np.nonzero(space.tets.tags == mesh.crack_tags[index])
        if not crack.surface.flat:  # a thin cell on a curved flank can have its centre on the other side
            normals = space.on_faces(flank_cells, flanks, (np.full((1, 3), 1 / 3), np.ones(1)))
            sides[flank_cells] = -np.sign(normals.normals[:, 0] @ crack.surface.axes[2])
        tags = space.tets.tags[cells]
        inner = solid.tagged(space.tets.select(cells), ~solid.outer)
        rows, faces = np.nonzero((tags != PLAIN) & ~inner)
        volume, surface = space.in_volume(cells), face_samples(space, cells[rows], faces, mesh.fronts[index])
        strays = np.argsort(line[1])
        meshed = front.locate(line[0].points.reshape(-1, 3)[strays])
        self._volume, self._surface = (
            _Region(samples, interaction.auxiliary_fields(front, meshed, samples, sides[samples.cells], self.elastic))
            for samples in (volume, surface)
        )
        self._solid, self._tags = solid, tags[rows, faces]
        self._flank: BoolArray = np.isin(self._tags, mesh.crack_tags)
        self._reacting: BoolArray = solid.tagged(space.tets, ~solid.free)[cells[rows], faces]

    def _along_front(self, edges: IntArray, crack: CutCrack) -> tuple[FieldSamples, FloatArray, FloatArray]:
        """Gauss points on this front's edges, with their arc lengths and weights."""
        space, front = self._space, self.scale.front
        cells, local = np.nonzero(lookup(edges, space.tets.edges) >= 0)
        once = np.unique(space.tets.edges[cells, local], return_index=True)[1]
        cells, local = cells[once], local[once]
        middles = space.shapes[cells, 4 + local]
        own = front.distance(middles)[0] <= np.min([other.distance(middles)[0] for other in crack.fronts], axis=0)
        cells, local = cells[own], local[own]
        if not len(cells):
            raise MeshingError("a front has no elements")
        roots, weights = np.polynomial.legendre.leggauss(16)
        samples = space.at(cells, np.column_stack([1 - roots, 1 + roots]) / 2 @ np.eye(4)[EDGES[local]])
        start, end, middle = (space.shapes[cells, node][:, None] for node in (*EDGES[local].T, 4 + local))
        lengths = weights * np.linalg.norm((end - start) / 2 + roots[:, None] * (start + end - 2 * middle), axis=2)
        if abs(lengths.sum() / front.length - 1) > 0.03:
            raise MeshingError("the meshed front is not the whole front")
        return samples, front.locate(samples.points.reshape(-1, 3)).along, lengths.ravel()

    def _along_tube(self, mesh: CrackedMesh) -> FloatArray:
        """The splines at the nodes, as cubics on the cells before grading.

        Interpolated in the thin layers themselves, they would have steep false gradients across them.
        """
        space, front = self._space, self.scale.front
        cells = np.flatnonzero(
            np.isin(space.nodes, self.near[self.local.radius < self.scale.length(self.local.along)]).any(axis=1)
        )
        coarse, index = np.unique(mesh.coarse_cells[cells], return_inverse=True)
        along = front.locate((basis(2, lattice(3)) @ mesh.coarse_shapes[coarse]).reshape(-1, 3)).along
        values = self.scale.curve(along)
        if not front.closed:  # the fields are not plane strain at the ends, and the front may end at a notch
            parameter = self.scale.parameter(along)
            from_end = np.minimum(parameter, 1 - parameter) / self.scale.end_span
            values *= np.sin(np.pi / 2 * np.minimum(1.5 * from_end, 1))[:, None]
        weights = basis(3, barycentric(mesh.coarse_corners[coarse][index], lattice(3) @ space.tets.corners[cells]))
        lengthwise = np.zeros((len(space.keys), values.shape[1]))
        lengthwise[space.nodes[cells]] = weights @ values.reshape(len(coarse), 20, -1)[index]
        return lengthwise

    def _weights(
        self, radius: float, barred: IntArray, line: FieldSamples, along: FloatArray, lengths: FloatArray
    ) -> _Weights:
        front, local = self.scale.front, self.local
        reach = np.clip((local.radius / (radius * self.scale.length(local.along)) - _CORE) / (1 - _CORE), 0, 1)
        amounts = np.zeros_like(self._lengthwise)
        amounts[self.near] = (1 - reach**2 * (3 - 2 * reach))[:, None] * self._lengthwise[self.near]
        amounts[barred] = 0
        forward = np.einsum(
            "cnk,cqk->cqn", self._ahead[line.nodes], front.frames(along)[:, 0].reshape(line.points.shape)
        )
        advances = ((line.values * forward) @ amounts[line.nodes]).reshape(len(along), -1)
        matrix = (advances * lengths[:, None]).T @ self.scale.curve(along)
        if np.linalg.cond(matrix) > 1e6:
            raise MeshingError("the front has too few elements")
        return _Weights(amounts, np.linalg.inv(matrix))

    def _coefficients(self, forces: FloatArray) -> FloatArray:
        """(tubes, functions), from the nodal forces on a virtual advance."""
        forward = np.einsum("nk,nk->n", forces, self._ahead)
        return np.stack([tube.inverse @ (forward @ tube.amounts) for tube in self._tubes])

    def integrals(
        self, displacement: FloatArray, case: Model | None, on_faces: FaceLoad | None
    ) -> tuple[FloatArray, FloatArray]:
        """The coefficients of K (tubes, functions, modes) and of J (functions,), for the wide and the narrow tube.

        The displacement is that of a load case and of a load on the cracks' faces.
        """
        volume, surface, count = self._volume.samples, self._surface.samples, len(displacement)
        thermal = [expansion_at(self._solid, self._space, samples, case) for samples in (volume, surface)]
        strains = [each[0] if each else None for each in thermal]
        gradients = [interaction.by_component(samples.gradient(displacement)) for samples in (volume, surface)]
        inside, outside = ((each, self.elastic.stress(each, x)) for each, x in zip(gradients, strains, strict=True))
        # Free faces have no traction. On supported and loaded ones it is the computed one.
        traction = (outside[1] @ surface.normals[..., None])[..., 0] * self._reacting[:, None, None]
        if on_faces is not None:
            flank = self._flank
            traction[flank] = on_faces(self._tags[flank], surface.points[flank], surface.normals[flank])
        bodies = [load.force_per_volume for load in (case.loads if case else ()) if isinstance(load, BodyForce)]
        body = np.sum(bodies, axis=0)[self._space.tets.parents[volume.cells], None] if bodies else None

        def sources(force: FloatArray, gradient: FloatArray, stress: FloatArray) -> FloatArray:
            force = force if body is None else force + interaction.of_body_force(body, gradient)
            return force + interaction.of_expansion(thermal[0][1], stress) if thermal[0] else force

        modes = []
        for within, without in zip(self._volume.auxiliary, self._surface.auxiliary, strict=True):
            force, flux = interaction.in_volume(within, *inside)
            pull = interaction.on_surface(without, *outside, surface.normals, traction)
            force = sources(force, within.gradient, within.stress)
            modes.append(self._coefficients(volume.integrate(count, force, flux) + surface.integrate(count, pull)))
        flux = interaction.energy_in_volume(*inside, strains[0])
        energy = volume.integrate(count, sources(np.zeros(volume.points.shape), *inside), flux)
        energy += surface.integrate(
            count, interaction.energy_on_surface(*outside, strains[1], surface.normals, traction)
        )
        return np.stack(modes, axis=2) * self.moduli / 2, self._coefficients(energy)[0]

    def _advance(self, row: FloatArray, mode: int) -> FloatArray:
        tube = self._tubes[0]
        return np.asarray((tube.amounts @ (row @ tube.inverse) * self.moduli[mode] / 2)[:, None] * self._ahead)

    def adjoint_loads(self, row: FloatArray, mode: int) -> FloatArray:
        """Nodal forces g for which g . u is the row's sum of one mode's coefficients."""
        volume, surface, advance = self._volume.samples, self._surface.samples, self._advance(row, mode)
        within = interaction.adjoint_in_volume(
            self._volume.auxiliary[mode], self.elastic, volume.interpolate(advance), volume.gradient(advance)
        )
        without = interaction.adjoint_on_surface(
            self._surface.auxiliary[mode], self.elastic, surface.interpolate(advance), surface.normals, self._reacting
        )
        return volume.integrate(len(advance), flux=within) + surface.integrate(len(advance), flux=without)

    def pressure_weights(self, row: FloatArray, tag: int) -> tuple[FloatArray, FloatArray]:
        """Points on a crack's faces, and what a pressure at each adds to the row's K_I beside g . u."""
        surface, flank = self._surface.samples, self._tags == tag
        moved = interaction.moved_by(self._surface.auxiliary[0], surface.interpolate(self._advance(row, 0)))
        return surface.points[flank], ((moved * surface.normals).sum(axis=2) * surface.weights)[flank]
