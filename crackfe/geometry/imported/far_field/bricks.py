"""Takes the bricks far from the cracks out of the mesh of tetrahedra, and hands them to the solver as they are."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from crackfe.arrays import BoolArray, FloatArray, IntArray
from crackfe.errors import InputError
from crackfe.geometry.crack import Crack, Flaw
from crackfe.geometry.imported.elements.shapes import BRICK, CellBlock, check_count
from crackfe.geometry.imported.elements.splitting import Split
from crackfe.geometry.imported.far_field.stiffness import BrickStiffness
from crackfe.geometry.imported.restraints import coupled_nodes, held_displacements, under_supports
from crackfe.geometry.imported.source import Group, LoadCase, ModelFile
from crackfe.geometry.imported.stability import pinned
from crackfe.geometry.meshing.quality import volumes
from crackfe.geometry.meshing.skin import Skin, face_quadrature
from crackfe.geometry.model import BodyForce, Couplings, Load, Mesh, NodalForces, Support, Traction

_ROOM = 3  # times a crack's final size, within which all is split
_LAYERS = 3  # of elements beyond that
_SHARES_OF_A_CELL = np.repeat([-1 / 20, 1 / 5], [4, 6])


def with_far_bricks(source: ModelFile, flaws: Mapping[str, Flaw], crack: Crack, file: str) -> ModelFile:
    large = f"{file} is so large that its bricks are split only round the cracks"
    if source.roadway or any(case and case.expansion is not None for case in (source.case, source.steady)):
        raise InputError(
            f'{large}, which rules out wheels and temperatures. Coarsen it, or use load.kind = "stress_field".'
        )
    for key, flaw in flaws.items():
        if flaw.centre_mm is None:
            raise InputError(f"{large}. Give {key}.centre_mm, and for at_peak {key}.radius_mm.")
    centres = np.array([flaw.centre_mm for flaw in flaws.values()], dtype=float)
    radii = [_ROOM * max(crack.reach(flaw), flaw.c_mm or 0) + (flaw.radius_mm or 0) for flaw in flaws.values()]
    if source.case.stress:
        source = pinned(source, centres, file)
    assert source.cut is not None
    division = _Division(source, source.cut, _kept_split(source, source.cut, centres, radii), file)
    check_count(int(division.near.sum()), file)
    return division.near_part(f"{large}. The pictures and the sums of loads show only that part.")


def _kept_split(source: ModelFile, cut: Split, centres: FloatArray, radii: list[float]) -> BoolArray:
    """By element: those round the cracks, those that are no proper bricks, and those that only tetrahedra can serve."""
    mesh, cases = source.mesh, list(filter(None, (source.case, source.steady)))
    near, split = np.zeros(len(cut.given.points), dtype=bool), np.zeros(cut.parents.max() + 1, dtype=bool)
    for centre, radius in zip(centres, radii, strict=True):
        distances = np.linalg.norm(cut.given.points - centre, axis=1)
        near |= distances <= max(radius, distances[cut.kept[cut.kept < len(near)]].min())
    for _ in range(_LAYERS):
        for block in cut.given.blocks:
            split[block.elements[near[block.nodes].any(axis=1)]] = True
        for block in cut.given.blocks:
            near[block.nodes[split[block.elements]]] = True
    for block in cut.given.blocks:
        split[block.elements] |= (block.shape != BRICK) | (np.diff(np.sort(block.nodes, axis=1)) == 0).any(axis=1)
    special = [source.severed, coupled_nodes(source.case.couplings, mesh)]
    special += [
        one.faces.ravel()
        for case in cases
        for one in case.loads
        if isinstance(one, Traction) and one.window is not None
    ]
    split[cut.parents[np.isin(mesh.cells, np.concatenate(special)).any(axis=1)]] = True
    return split


@dataclass(frozen=True)
class _Division:
    """Every node of a far brick becomes a further node. Where the mesh touches one, equations join the two."""

    source: ModelFile
    cut: Split
    split: BoolArray  # by element
    file: str

    @cached_property
    def near(self) -> BoolArray:
        """By cell."""
        return self.split[self.cut.parents]

    @cached_property
    def nodes(self) -> IntArray:
        """Those of the whole mesh that stay."""
        return np.unique(self.source.mesh.cells[self.near])

    @cached_property
    def numbers(self) -> IntArray:
        """The new number of each node of the whole mesh, or -1."""
        numbers = np.full(len(self.source.mesh.points), -1)
        numbers[self.nodes] = np.arange(len(self.nodes))
        return numbers

    @cached_property
    def blocks(self) -> list[CellBlock]:
        far = [(block, ~self.split[block.elements]) for block in self.cut.given.blocks]
        return [CellBlock(BRICK, block.nodes[rows], block.elements[rows]) for block, rows in far if rows.any()]

    @cached_property
    def further(self) -> IntArray:
        """The file's nodes that far bricks have."""
        return np.unique(np.concatenate([block.nodes.ravel() for block in self.blocks]))

    @cached_property
    def mesh(self) -> Mesh:
        return Mesh(self.source.mesh.points[self.nodes], self.numbers[self.source.mesh.cells[self.near]])

    def near_part(self, note: str) -> ModelFile:
        source, skin = self.source, Skin.of(self.mesh.cells)
        assert source.elastic is not None
        return replace(
            source,
            mesh=self.mesh,
            skin=skin,
            groups={name: Group(self._staying(group.nodes)) for name, group in source.groups.items()},
            elastic=source.elastic[self.near],
            case=self._case(source.case),
            steady=source.steady and self._case(source.steady),
            severed=self._staying(source.severed),
            notes=(*source.notes, note),
        )

    def _staying(self, nodes: IntArray) -> IntArray:
        return np.asarray(self.numbers[nodes][self.numbers[nodes] >= 0])

    def _case(self, case: LoadCase) -> LoadCase:
        held = held_displacements(self.source.mesh, case.supports, self.file)
        near = held[self.nodes].T
        supports = [Support(own, k, near[k, own]) for k in range(3) if len(own := np.flatnonzero(~np.isnan(near[k])))]
        forces = np.zeros_like(held)
        loads = [one for load in case.loads if (one := self._divided(load, forces))]
        couplings = self._couplings(case.couplings, held, (self.cut.spread.T @ forces)[self.further])
        couplings = under_supports(couplings, held[self.nodes], self.file) or couplings
        return LoadCase(tuple(supports), tuple(loads), couplings, None, self._staying(case.uneven), case.stress)

    def _divided(self, load: Load, forces: FloatArray) -> Load | None:
        """The part of a load that the mesh keeps. The rest is added to `forces`, on the nodes of the whole mesh."""
        mesh, skin = self.source.mesh, self.source.skin
        if isinstance(load, BodyForce):
            cells = mesh.cells[~self.near]
            totals = load.force_per_volume[~self.near] * volumes(Mesh(mesh.points, cells))[:, None]
            for axis in range(3):
                shares = np.outer(totals[:, axis], _SHARES_OF_A_CELL).ravel()
                forces[:, axis] += np.bincount(cells.ravel(), shares, len(forces))
            return BodyForce(load.force_per_volume[self.near])
        if isinstance(load, NodalForces):
            stays = self.numbers[load.nodes] >= 0
            np.add.at(forces, load.nodes[~stays], load.forces[~stays])
            return NodalForces(self.numbers[load.nodes[stays]], load.forces[stays]) if stays.any() else None
        places = skin.find(load.faces)
        stays = self.near[skin.owners[places]]
        if len(faces := skin.faces[places[~stays]]):
            values, areas, normals = face_quadrature(mesh.points[faces])
            traction = load.traction((values @ mesh.points[faces]).reshape(-1, 3), normals.reshape(-1, 3))
            np.add.at(forces, faces, values.T @ (areas[..., None] * traction.reshape(normals.shape)))
        return replace(load, faces=self.numbers[load.faces[stays]]) if stays.any() else None

    def _couplings(self, old: Couplings | None, held: FloatArray, forces: FloatArray) -> Couplings:
        whole, own, further = held.size, 3 * len(self.nodes), 3 * len(self.further)
        extra = len(old.forces) if old else 0
        unknowns = sparse.eye_array(own + further + extra, format="csr")
        seam = np.intersect1d(self.nodes, self.source.mesh.cells[~self.near])
        followed = (
            sparse.kron(self.cut.spread[seam][:, self.further], sparse.eye_array(3)) @ unknowns[own : own + further]
        )
        given = held[np.searchsorted(self.cut.kept, self.further)].ravel()
        fixed = np.flatnonzero(~np.isnan(given))
        rows = [unknowns[_unknowns(self.numbers[seam])] - followed, unknowns[own + fixed]]
        values, springs = [np.zeros(3 * len(seam)), given[fixed]], sparse.csr_array(unknowns.shape)
        if old:
            places = (
                np.append(_unknowns(self.nodes), whole + np.arange(extra)),
                np.r_[:own, own + further : own + further + extra],
            )
            renumber = sparse.csr_array((np.ones(own + extra), places), shape=(whole + extra, unknowns.shape[0]))
            rows.append(old.equations @ renumber)
            values.append(old.values)
            springs = sparse.csr_array(renumber.T @ old.springs @ renumber)
        loads = np.append(forces, old.forces if old else [])
        return Couplings(sparse.vstack(rows, format="csr"), np.concatenate(values), springs, loads, self._cells)

    @cached_property
    def _cells(self) -> tuple[tuple[IntArray, BrickStiffness], ...]:
        assert self.source.elastic is not None
        elastic = np.zeros((len(self.split), 2))
        elastic[self.cut.parents] = self.source.elastic
        return tuple(
            (
                len(self.nodes) + np.searchsorted(self.further, block.nodes),
                BrickStiffness(self.cut.given.points, block.nodes, elastic[block.elements]),
            )
            for block in self.blocks
        )


def _unknowns(nodes: IntArray) -> IntArray:
    return (3 * nodes[:, None] + np.arange(3)).ravel()
