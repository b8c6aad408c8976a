"""Sweeps a triangulated section along z into tetrahedra.

Each node of the section has its own stations along z, so elements are short near the crack and long elsewhere. Over
each triangle, the three nodes advance from station to station in order of z, and every advance leaves one tetrahedron
behind. Neighbouring triangles see their common nodes advance in the same order, so the mesh conforms.
"""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from crackfe.arrays import BoolArray, FloatArray, IntArray
from crackfe.errors import InputError
from crackfe.geometry.meshing.plane_section import Triangles
from crackfe.geometry.meshing.sizing import Sizing
from crackfe.geometry.model import EDGES, Mesh

MOST_CELLS = 150_000

LONGEST_OVER_SIZE = 1.4
"""Halving then leaves lengths between 0.7 and 1.4 times the size that was asked for."""

FOLLOWING_DISTANCE = 0.25
"""A node halves an interval along with a neighbour nearer than this share of it, which bounds the obtuse angles."""


@dataclass(frozen=True)
class ExtrudedPart:
    """Triangles of the section, and the z at which each node starts and ends. Sloping ends make a fillet."""

    triangles: IntArray
    start: FloatArray  # for every node of the section
    end: FloatArray


def sweep(section: Triangles, parts: Sequence[ExtrudedPart], breaks: Sequence[float], sizing: Sizing) -> Mesh:
    """`breaks` are stations of every node. Where parts touch, one must start and end on them."""
    stations = _stations(section.points, parts, sorted(set(breaks)), sizing)
    count = sum(len(_advances(part, stations, node)) for part in parts for node in part.triangles.ravel().tolist())
    if count > MOST_CELLS:
        raise InputError(
            f"The deck needs {count:,} elements; the limit is {MOST_CELLS:,}. "
            "Lower geometry.ribs, geometry.spans or mesh.refinement."
        )
    first = np.cumsum([0, *map(len, stations)])
    owner = np.repeat(np.arange(len(stations)), np.diff(first))
    points = np.column_stack([section.points[owner], np.concatenate(stations)])
    cells = np.array([cell for part in parts for cell in _cells(part, stations, first)])
    inside_out = np.linalg.det(points[cells[:, 1:]] - points[cells[:, :1]]) < 0
    cells[inside_out] = cells[inside_out][:, [1, 0, 2, 3]]

    edges, middle = np.unique(np.sort(cells[:, EDGES], axis=2).reshape(-1, 2), axis=0, return_inverse=True)
    bulges = np.array([section.bulges.get((low, high), 0j) for low, high in owner[edges].tolist()])
    middles = points[edges].mean(axis=1) + np.column_stack([bulges.real, bulges.imag, np.zeros(len(edges))])
    return Mesh(np.vstack([points, middles]), np.hstack([cells, len(points) + middle.reshape(-1, 6)]))


def _stations(
    points: FloatArray, parts: Sequence[ExtrudedPart], breaks: Sequence[float], sizing: Sizing
) -> list[FloatArray]:
    stations: list[set[float]] = [set() for _ in points]

    def add(nodes: BoolArray, z: float) -> None:
        for node in np.flatnonzero(nodes):
            stations[node].add(z)

    def halve(low: float, high: float, nodes: BoolArray, edges: IntArray) -> None:
        middle, halving = (low + high) / 2, nodes.copy()
        halving[nodes] = high - low > LONGEST_OVER_SIZE * sizing.over(np.insert(points[nodes], 2, middle, axis=1))
        lengths = np.linalg.norm(points[edges[:, 0]] - points[edges[:, 1]], axis=1)
        close = edges[nodes[edges].all(axis=1) & (lengths < FOLLOWING_DISTANCE * (high - low))]
        while len(following := close[halving[close].sum(axis=1) == 1]):
            halving[following] = True
        if halving.any():
            add(halving, middle)
            halve(low, middle, halving, edges)
            halve(middle, high, halving, edges)

    for part in parts:
        for node in np.unique(part.triangles):
            stations[node] |= {part.start[node], part.end[node]}
    for low, high in itertools.pairwise(breaks):
        edges = np.vstack([_edges_between(part, low, high) for part in parts])
        nodes = np.isin(np.arange(len(points)), edges)
        add(nodes, low)
        add(nodes, high)
        halve(low, high, nodes, edges)
    return [np.array(sorted(own)) for own in stations]


def _edges_between(part: ExtrudedPart, low: float, high: float) -> IntArray:
    edges = part.triangles[:, EDGES[:3]].reshape(-1, 2)
    return np.asarray(edges[((part.start <= low) & (part.end >= high))[edges].all(axis=1)])


def _advances(part: ExtrudedPart, stations: Sequence[FloatArray], node: int) -> range:
    """The stations from which a node advances within a part."""
    return range(*stations[node].searchsorted([part.start[node], part.end[node]]))


def _cells(part: ExtrudedPart, stations: Sequence[FloatArray], first: IntArray) -> Iterator[list[int]]:
    for triangle in part.triangles.tolist():
        current, advances = {}, []
        for node in triangle:
            own, indices = stations[node], _advances(part, stations, node)
            current[node] = int(first[node] + indices.start)
            advances += [(own[index] + own[index + 1], node) for index in indices]
        for _, node in sorted(advances):
            yield [*current.values(), current[node] + 1]
            current[node] += 1
