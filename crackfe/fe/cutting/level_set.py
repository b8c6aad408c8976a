"""Make a mesh conform to the zero set of a function, by moving vertices that are near it and splitting edges."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from crackfe.arrays import BoolArray, FloatArray, IntArray, distinct
from crackfe.fe.cutting.tets import PLAIN, Tets, lookup, triangle_edges, unpack

LevelSet = Callable[[FloatArray], FloatArray]


@dataclass(frozen=True)
class Features:
    """What a change of the mesh must keep."""

    patches: IntArray  # by tag
    pinned: IntArray  # vertices that stay where they are
    frozen: IntArray  # edges that stay whole


def slidable(tets: Tets, features: Features, edges: IntArray) -> BoolArray:
    """Whether each end of the sorted edges can slide along its edge: the edge lies in all the patches that it does."""
    tagged = tets.tags != PLAIN
    faces, patches = tets.faces[tagged], features.patches[tets.tags[tagged]][:, None]
    count = int(features.patches.max()) + 1
    at_vertices = np.bincount(distinct(faces * count + patches) // count, minlength=len(tets.points))
    index = lookup(edges, triangle_edges(faces))
    at_edges = np.bincount(distinct((index * count + patches)[index >= 0]) // count, minlength=len(edges))
    at_vertices[features.pinned] = -1
    return np.asarray(at_vertices[unpack(edges, 2)] == at_edges[:, None])


def cut(tets: Tets, edges: IntArray, level: LevelSet, features: Features, reach: float) -> tuple[Tets, BoolArray]:
    """Cut the sorted edges where they cross the zero set, and say which vertices then lie on it.

    A vertex within `reach` of a crossing, as a share of the edge, slides there instead: that avoids slivers.
    """
    ends = unpack(edges, 2)
    values = np.full(len(tets.points), np.nan)
    touched = distinct(ends)
    values[touched] = level(tets.points[touched])
    shortest = np.full(len(tets.points), np.inf)
    np.minimum.at(shortest, ends, tets.lengths(edges)[:, None])
    on = np.abs(values) < 2e-3 * shortest
    crossed = (values[ends].prod(axis=1) < 0) & ~on[ends].any(axis=1) & ~np.isin(edges, features.frozen)
    edges, ends = edges[crossed], ends[crossed]
    shares = _crossings(tets.points[ends], values[ends], level)
    crossings = tets.points[ends[:, 0]] + shares[:, None] * np.diff(tets.points[ends], axis=1)[:, 0]

    travel = np.column_stack([shares, 1 - shares])
    edge, end = np.nonzero((travel < reach) & slidable(tets, features, edges))
    vertices, distances = ends[edge, end], (travel * tets.lengths(edges)[:, None])[edge, end]
    points = tets.points
    for _ in range(3):  # a vertex whose shortest slide spoils a cell tries its next
        order = np.lexsort((distances, vertices))
        first = order[np.unique(vertices[order], return_index=True)[1]]
        points, moved = _slide(replace(tets, points=points), vertices[first], crossings[edge[first]], distances[first])
        on[moved] = True
        left = ~on[vertices] & ~np.isin(np.arange(len(vertices)), first)
        vertices, distances, edge = vertices[left], distances[left], edge[left]
    still = ~on[ends].any(axis=1)
    tets = replace(tets, points=points).split(edges[still], crossings[still])
    return tets, np.append(on, np.ones(still.sum(), dtype=bool))


def _crossings(ends: FloatArray, values: FloatArray, level: LevelSet) -> FloatArray:
    """Regula falsi along each edge."""
    bounds, values = np.tile([0.0, 1.0], (len(ends), 1)), values.copy()
    shares, rows = np.zeros(len(ends)), np.arange(len(ends))
    for _ in range(5 if len(ends) else 0):
        shares = bounds[:, 0] + (bounds[:, 1] - bounds[:, 0]) * values[:, 0] / (values[:, 0] - values[:, 1])
        found = level(ends[:, 0] + shares[:, None] * (ends[:, 1] - ends[:, 0]))
        side = (found * values[:, 0] <= 0).astype(int)
        bounds[rows, side], values[rows, side] = shares, found
    return shares


def _slide(tets: Tets, vertices: IntArray, targets: FloatArray, distances: FloatArray) -> tuple[FloatArray, IntArray]:
    """Move the vertices, but take back the longest move in each cell that would become too flat."""
    moves = np.zeros(len(tets.points))
    moves[vertices] = distances
    cells = tets.cells[(moves[tets.cells] > 0).any(axis=1)]
    floor = np.minimum(0.12, 0.6 * tets.measures(cells=cells)[0])
    points = tets.points.copy()
    points[vertices] = targets
    while True:
        spoilt = cells[(tets.measures(points, cells)[0] < floor) & (moves[cells] > 0).any(axis=1)]
        if not len(spoilt):
            return points, np.flatnonzero(moves)
        back = spoilt[np.arange(len(spoilt)), moves[spoilt].argmax(axis=1)]
        points[back], moves[back] = tets.points[back], 0
