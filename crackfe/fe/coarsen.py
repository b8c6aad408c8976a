"""Remove the small and flat cells that bisection and cutting leave, by collapsing edges and smoothing."""

from dataclasses import replace

import numpy as np

from crackfe.arrays import BoolArray, FloatArray, IntArray
from crackfe.fe.cut import Features, slidable
from crackfe.fe.element import determinants
from crackfe.fe.refine import SizeField
from crackfe.fe.tets import PLAIN, Tets, lookup, pack, quality, unpack

TUNE = dict(good=0.3, passes=10, front=0.7)


def coarsen(tets: Tets, size: SizeField, features: Features, front: IntArray, original: int) -> Tets:
    """No edge grows beyond `size`. The first `original` vertices, which define the solid, stay."""
    for _ in range(TUNE["passes"]):
        count = len(tets.cells)
        tets, front = _collapse(tets, size, features, front, original)
        tets = _smooth(tets, features, front, original)
        if len(tets.cells) > 0.99 * count:
            break
    return tets


def _moves(tets: Tets, features: Features, front: IntArray, original: int) -> tuple[IntArray, IntArray, BoolArray]:
    """Every edge from both its ends, and whether its start may move along it."""
    edges = np.unique(tets.edges)
    ends = unpack(edges, 2)
    on_front = np.isin(ends, unpack(front, 2))
    allowed = slidable(tets, features, edges) & (~on_front | np.isin(edges, front)[:, None]) & (ends >= original)
    return ends.ravel(), ends[:, ::-1].ravel(), allowed.ravel()


def _collapse(tets: Tets, size: SizeField, features: Features, front: IntArray, original: int) -> tuple[Tets, IntArray]:
    points, count = tets.points, len(tets.points)
    starts, ends, allowed = _moves(tets, features, front, original)
    lengths = np.linalg.norm(points[starts] - points[ends], axis=1)
    sizes, used = np.zeros(count), np.unique(starts)
    sizes[used] = size(points[used], np.zeros(len(used)))
    shares = 2 * lengths / (sizes[starts] + sizes[ends])
    trials = np.flatnonzero(allowed & (shares < 0.8))
    trial, neighbour = _around(starts, starts[trials])
    kept, other = ends[trials][trial], ends[neighbour]
    stretch = 2 * np.linalg.norm(points[kept] - points[other], axis=1) / (sizes[kept] + sizes[other])
    long = (stretch > 1) & (
        lookup(np.sort(pack(np.column_stack([starts, ends]))), pack(np.column_stack([kept, other]))) < 0
    )
    long |= (stretch > TUNE["front"]) & np.isin(pack(np.column_stack([starts[neighbour], other])), front)
    trials = trials[np.bincount(trial, long, len(trials)) == 0]

    trial, corner = _around(tets.cells.ravel(), starts[trials])
    cells = tets.cells[corner // 4]
    vanishing = (cells == ends[trials][trial, None]).any(axis=1)
    cells[np.arange(len(cells)), corner % 4] = ends[trials][trial]
    before, after = np.ones(len(trials)), np.ones(len(trials))
    np.minimum.at(before, trial, quality(tets.corners)[corner // 4])
    np.minimum.at(after, trial[~vanishing], quality(points[cells[~vanishing]]))
    old, new = (
        np.bincount(trial, volumes, len(trials))
        for volumes in (_volumes(tets.corners)[corner // 4], _volumes(points[cells]))
    )
    good = (after > np.clip(before, 0.01, TUNE["good"])) & (np.abs(new - old) < 0.1 * old)
    trials = trials[good][np.argsort((shares[trials] - after)[good])]

    # Collapses are independent unless their vertices are neighbours.
    target, blocked = np.arange(count), np.zeros(count, dtype=bool)
    order = np.argsort(starts)
    bounds = np.searchsorted(starts[order], np.arange(count + 1))
    for start, end in zip(starts[trials].tolist(), ends[trials].tolist(), strict=True):
        if not blocked[start]:
            target[start], blocked[start] = end, True
            blocked[ends[order[bounds[start] : bounds[start + 1]]]] = True
    front_ends = target[unpack(front, 2)]
    return _merge(tets, target), np.unique(pack(front_ends[front_ends[:, 0] != front_ends[:, 1]]))


def _volumes(corners: FloatArray) -> FloatArray:
    return determinants(corners[:, 1:] - corners[:, :1])


def _around(owners: IntArray, vertices: IntArray) -> tuple[IntArray, IntArray]:
    """Every pair of a position in `vertices` and a position in `owners` that holds the same vertex."""
    order = np.argsort(owners, kind="stable")
    first, after = (np.searchsorted(owners[order], vertices, side) for side in ("left", "right"))
    counts = after - first
    return np.repeat(np.arange(len(vertices)), counts), order[
        np.arange(counts.sum()) + np.repeat(after - counts.cumsum(), counts)
    ]


def _merge(tets: Tets, target: IntArray) -> Tets:
    tagged = tets.tags != PLAIN
    keys, first = np.unique(pack(target[tets.faces[tagged]]), return_index=True)
    cells = target[tets.cells]
    merged = replace(tets, cells=cells).select(np.diff(np.sort(cells, axis=1), axis=1).all(axis=1))
    return replace(merged, tags=np.append(tets.tags[tagged][first], PLAIN)[lookup(keys, pack(merged.faces))])


def _smooth(tets: Tets, features: Features, front: IntArray, original: int) -> Tets:
    """Move each vertex towards the middle of its neighbours, where that makes its worst cell better."""
    starts, ends, allowed = _moves(tets, features, front, original)
    allowed &= ~np.isin(starts, unpack(front, 2))
    starts, ends, count = starts[allowed], ends[allowed], len(tets.points)
    spokes = tets.points[ends] - tets.points[starts]
    weights = 1 / np.sqrt(np.linalg.norm(spokes, axis=1))  # near neighbours count for more, which keeps the grading
    totals = np.maximum(np.bincount(starts, weights, count), 1e-300)
    shifts = np.stack([0.6 * np.bincount(starts, weights * spokes[:, k], count) / totals for k in range(3)], axis=1)

    def worst(points: FloatArray) -> FloatArray:
        found = np.ones(count)
        np.minimum.at(found, tets.cells.ravel(), np.repeat(quality(points[tets.cells]), 4))
        return found

    before = worst(tets.points)
    while (spoilt := (worst(tets.points + shifts) < np.minimum(before, 0.5)) & shifts.any(axis=1)).any():
        shifts[spoilt] = 0
    return replace(tets, points=tets.points + shifts)
