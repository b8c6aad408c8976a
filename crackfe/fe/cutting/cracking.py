"""Cut cracks into a piece of a solid.

The piece is refined round the fronts, cut along each crack's surface and front, curved to follow them, graded in
thin layers towards the fronts, and opened. Every step subdivides cells, so any solid and any crack take one path.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np

from crackfe.arrays import BoolArray, FloatArray, IntArray, distinct
from crackfe.errors import ComputationError
from crackfe.fe.curved import edge_ends, inherit, node_means, straight_shapes, ten_nodes
from crackfe.fe.cutting.coarsen import coarsen
from crackfe.fe.cutting.level_set import Features, cut
from crackfe.fe.cutting.refine import SizeField, refine
from crackfe.fe.cutting.tets import Tets, components, lookup, pack, triangle_edges, twins, unpack
from crackfe.fe.element import jacobian_ratio
from crackfe.fe.solid import FACE_NODES, Solid
from crackfe.geometry.model import FACES, NodalForces


class MeshingError(ComputationError):
    """This mesh failed; one with other settings may not."""


class Cutter(Protocol):
    """The shape of one crack."""

    def above(self, points: FloatArray) -> FloatArray:
        """Signed distance from the crack's surface, which goes on beyond the fronts."""

    def ahead(self, points: FloatArray) -> FloatArray:
        """Signed distance ahead of the nearest front, which goes on beyond its ends."""

    def beside_front(self, points: FloatArray) -> BoolArray:
        """Whether the nearest point of a front lies between its ends."""

    def onto_surface(self, points: FloatArray) -> FloatArray: ...

    def onto_front(self, points: FloatArray) -> FloatArray: ...


@dataclass(frozen=True)
class CrackedMesh:
    tets: Tets  # its parents are cells of the solid
    shapes: FloatArray
    crack_tags: tuple[int, ...]
    fronts: tuple[IntArray, ...]  # for each crack, the keys of the edges along its fronts
    coarse_corners: FloatArray  # the straight cells before they were graded into layers
    coarse_shapes: FloatArray
    coarse_cells: IntArray  # the one of those that each cell is a piece of


def insert_cracks(
    solid: Solid, piece: Tets, cracks: Sequence[Cutter], size: SizeField, layers: Sequence[float], reach: float
) -> CrackedMesh:
    """Each of `layers` is the share of the cells at the front that stays there; `reach` is that of `cut`."""
    features = features_of(solid, piece, len(cracks))
    tags = tuple(solid.interface_tag + 1 + n for n in range(len(cracks)))
    refined = refine(piece, size, features.frozen)
    refined_shapes = inherit(solid.shapes[:, :4], solid.shapes, refined.parents, straight_shapes(refined))
    points = refined.points.copy()
    points[refined.cells] = refined_shapes[:, :4]
    tets = refined = replace(refined, points=points)
    cutting = features
    for crack, tag in zip(cracks, tags, strict=True):
        tets = _cut_crack(solid, tets, crack, tag, cutting, reach)
        cutting = replace(cutting, pinned=distinct(cutting.pinned, unpack(_front(solid, tets, tag), 2)))
    front = np.concatenate([_front(solid, tets, tag) for tag in tags])
    tets = coarsen(tets, size, features, front, len(piece.points))
    fronts = tuple(_front(solid, tets, tag) for tag in tags)
    front = np.concatenate(fronts)
    tets = _split_chords(tets, front)
    shapes = _follow(tets, keep_curved(solid, tets, refined, refined_shapes), cracks, tags, fronts)
    graded, graded_shapes = _grade(tets.as_parents(), shapes, front, layers, features)
    opened = _open(replace(graded, parents=tets.parents[graded.parents]), tags)
    return CrackedMesh(opened, graded_shapes, tags, fronts, tets.corners, shapes, graded.parents)


def keep_curved(solid: Solid, tets: Tets, earlier: Tets, earlier_shapes: FloatArray) -> FloatArray:
    """Shapes in which unchanged edges bend as they did, and new nodes lie on the solid's curved faces."""
    nodes = ten_nodes(tets)
    points = node_means(nodes, straight_shapes(tets))
    keys, first = np.unique(edge_ends(earlier), return_index=True)
    index = lookup(keys, edge_ends(tets))
    stayed = np.zeros(len(tets.points), dtype=bool)
    stayed[: len(earlier.points)] = (tets.points[: len(earlier.points)] == earlier.points).all(axis=1)
    unchanged = (index >= 0) & stayed[unpack(edge_ends(tets), 2)].all(axis=2)
    cells, sides = np.nonzero(solid.tagged(tets, solid.curved))
    on_faces, once = np.unique(nodes[cells[:, None], FACE_NODES[sides]], return_index=True)
    points[on_faces] = solid.onto_faces(points[on_faces], tets.tags[cells, sides][once // 6])
    points[nodes[unchanged]] = earlier_shapes.reshape(-1, 3)[first[index[unchanged]]]
    return points[nodes]


def features_of(solid: Solid, piece: Tets, cracks: int = 0) -> Features:
    frozen = np.concatenate(
        [triangle_edges(piece.faces[piece.tags == solid.interface_tag]).ravel(), *(hold.lines for hold in solid.holds)]
    )
    loaded = [lookup(solid.vertices, load.nodes) for load in solid.model.every_load if isinstance(load, NodalForces)]
    pinned = distinct(unpack(frozen, 2), *loaded)
    pinned = pinned[pinned >= 0]
    patches = np.append(solid.patches, solid.patches.max() + 1 + np.arange(1 + cracks))
    return Features(patches, pinned, distinct(frozen))


def _outer_edges(solid: Solid, tets: Tets) -> IntArray:
    return triangle_edges(tets.faces[solid.tagged(tets, solid.outer)])


def _cut_crack(solid: Solid, tets: Tets, crack: Cutter, tag: int, features: Features, reach: float) -> Tets:
    used = distinct(tets.cells)
    ahead = np.zeros(len(tets.points))
    ahead[used] = crack.ahead(tets.points[used])
    near = ahead[tets.cells].min(axis=1) < 0.6 * tets.lengths(tets.edges).max(axis=1)
    tets, on_surface = cut(tets, distinct(tets.edges[near]), crack.above, features, reach)
    in_surface = distinct(triangle_edges(tets.faces[on_surface[tets.faces].all(axis=2)]))
    tets, on_front = cut(tets, in_surface, crack.ahead, features, reach)
    on_surface = np.append(on_surface, on_front[len(on_surface) :])
    behind = on_front & on_surface
    behind[on_surface] |= crack.ahead(tets.points[on_surface]) < 0

    keys, sharers = np.unique(pack(tets.faces[behind[tets.faces].all(axis=2)]), return_counts=True)
    faces = unpack(keys[sharers == 2], 3)
    rim_only = np.asarray(on_front[faces].all(axis=1))
    if rim_only.any():
        rim_only[rim_only] = crack.ahead(tets.points[faces[rim_only]].mean(axis=1)) > 0
    faces = faces[~rim_only]
    # The crack is what can be reached from its fronts without leaving the body.
    edges = triangle_edges(faces).ravel()
    inner = ~np.isin(edges, _outer_edges(solid, tets))
    first, second = twins(edges)
    groups = components(len(faces), first[inner[first]] // 3, second[inner[first]] // 3)
    seeds = np.flatnonzero(inner & on_front[unpack(edges, 2)].all(axis=1))
    if len(seeds):
        seeds = seeds[crack.beside_front(tets.points[unpack(edges[seeds], 2)].mean(axis=1))]
    faces = faces[np.isin(groups, groups[seeds // 3])]
    if not len(faces):
        raise MeshingError("the crack cuts no element")
    if np.isin(faces, features.pinned).any() and np.isin(triangle_edges(faces), features.frozen).any():
        raise MeshingError("the crack runs along a line support or the edge of the remeshed zone")
    tets = replace(tets, tags=np.where(np.isin(pack(tets.faces), pack(faces)), tag, tets.tags))
    if not on_front[unpack(_front(solid, tets, tag), 2)].all():
        raise MeshingError("the crack's faces end somewhere other than at its front")
    return tets


def _front(solid: Solid, tets: Tets, tag: int) -> IntArray:
    """The edges that bound the crack inside the body."""
    faces = unpack(distinct(pack(tets.faces[tets.tags == tag])), 3)
    edges, sharers = np.unique(triangle_edges(faces), return_counts=True)
    return np.setdiff1d(edges[sharers == 1], _outer_edges(solid, tets))


def _split_chords(tets: Tets, front: IntArray) -> Tets:
    """An edge between two points of the front that is not part of it could neither open nor be graded."""
    edges = distinct(tets.edges)
    return tets.split(np.setdiff1d(edges[np.isin(unpack(edges, 2), unpack(front, 2)).all(axis=1)], front))


def _follow(
    tets: Tets, shapes: FloatArray, cracks: Sequence[Cutter], tags: Sequence[int], fronts: Sequence[IntArray]
) -> FloatArray:
    """Put nodes on the true surfaces and fronts, as far as that folds no cell."""
    nodes = ten_nodes(tets)
    straight, target = node_means(nodes, straight_shapes(tets)), node_means(nodes, shapes)
    for crack, tag, front in zip(cracks, tags, fronts, strict=True):
        for edges, project in (
            (triangle_edges(tets.faces[tets.tags == tag]), crack.onto_surface),
            (front, crack.onto_front),
        ):
            moved = distinct(nodes[:, 4:][np.isin(tets.edges, edges)], unpack(edges, 2))
            target[moved] = project(target[moved])
    floor = np.clip(0.5 * jacobian_ratio(shapes), 0.01, 0.15)
    for _ in range(40):
        folded = jacobian_ratio(target[nodes]) < floor
        if not folded.any():
            return target[nodes]
        eased = distinct(nodes[folded])
        target[eased] += 0.3 * (straight[eased] - target[eased])
    raise MeshingError("curved elements fold over")


def _grade(
    tets: Tets, shapes: FloatArray, front: IntArray, layers: Sequence[float], features: Features
) -> tuple[Tets, FloatArray]:
    """Layers of ever thinner cells along the front, which resolve the singularity without more cells along it."""
    corners = tets.corners
    on_front = distinct(unpack(front, 2))
    for share in layers:
        edges = distinct(tets.edges)
        touching = np.isin(unpack(edges, 2), on_front)
        radial = touching.sum(axis=1) == 1
        if np.isin(edges[radial], features.frozen).any():
            raise MeshingError("the front is too near a line support or the edge of the remeshed zone")
        weights = np.where(touching[radial], 1 - share, share)
        tets = tets.split(edges[radial], np.einsum("en,enk->ek", weights, tets.points[unpack(edges[radial], 2)]))
    shapes = inherit(corners, shapes, tets.parents, straight_shapes(tets))
    if jacobian_ratio(shapes).min() <= 0:
        raise MeshingError("curved elements fold over")
    return tets, shapes


def _open(tets: Tets, tags: Sequence[int]) -> Tets:
    """Give each side of the cracks its own vertices: cells share one only if they join round it through whole faces."""
    cracked = np.isin(tets.tags, tags)
    on_crack = np.isin(tets.cells, tets.faces[cracked])
    first, second = twins(pack(tets.faces).ravel())
    whole = ~cracked.ravel()[first]
    corners = []
    for face in (first[whole], second[whole]):
        corner = 4 * (face // 4)[:, None] + FACES[face % 4]
        corners.append(np.take_along_axis(corner, np.argsort(tets.cells.ravel()[corner], axis=1), axis=1).ravel())
    groups = components(tets.cells.size, *corners)[on_crack.ravel()]
    _, example, group = np.unique(groups, return_index=True, return_inverse=True)
    vertices = tets.cells[on_crack][example]
    copies = np.setdiff1d(np.arange(len(vertices)), np.unique(vertices, return_index=True)[1])
    points = np.vstack([tets.points, tets.points[vertices[copies]]])
    vertices[copies] = len(tets.points) + np.arange(len(copies))
    cells = tets.cells.copy()
    cells[on_crack] = vertices[group]
    return replace(tets, points=points, cells=cells)
