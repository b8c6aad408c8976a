"""Remove the small and flat cells that bisection and cutting leave, by collapsing edges and smoothing."""

from dataclasses import replace

import numpy as np

from crackfe.arrays import BoolArray, FloatArray, IntArray, distinct
from crackfe.fe.cutting.level_set import Features, slidable
from crackfe.fe.cutting.refine import SizeField
from crackfe.fe.cutting.tets import PLAIN, Tets, lookup, pack, unpack

_GOOD_QUALITY = 0.3  # a collapse may leave a worse cell only where there was a still worse one
_FRONT_SHARE = 0.7  # of the size, for edges along the front
_MOST_PASSES = 10


def coarsen(tets: Tets, size: SizeField, features: Features, front: IntArray, original: int) -> Tets:
    """No edge grows beyond `size`. The first `original` vertices, which define the solid, stay."""
    used, sizes = distinct(tets.cells), np.zeros(len(tets.points))
    sizes[used] = size(tets.points[used], np.zeros(len(used)))
    for _ in range(_MOST_PASSES):
        count, moves = len(tets.cells), _moves(tets, features, front, original)
        tets = _smooth(tets, *moves, front)
        target = _independent(len(sizes), *moves[:2], _collapses(tets, *moves, front, sizes))
        front_ends = target[unpack(front, 2)]
        tets, front = _merge(tets, target), distinct(pack(front_ends[front_ends[:, 0] != front_ends[:, 1]]))
        if len(tets.cells) > 0.98 * count:
            break
    return _smooth(tets, *_moves(tets, features, front, original), front)


def _moves(tets: Tets, features: Features, front: IntArray, original: int) -> tuple[IntArray, IntArray, BoolArray]:
    """Every edge from both its ends, sorted by its start, and whether the start may move along it."""
    edges = distinct(tets.edges)
    ends = unpack(edges, 2)
    on_front = np.isin(ends, unpack(front, 2))
    allowed = slidable(tets, features, edges) & (~on_front | np.isin(edges, front)[:, None]) & (ends >= original)
    order = np.argsort(ends.ravel(), kind="stable")
    return ends.ravel()[order], ends[:, ::-1].ravel()[order], allowed.ravel()[order]


def _collapses(
    tets: Tets, starts: IntArray, ends: IntArray, allowed: BoolArray, front: IntArray, sizes: FloatArray
) -> IntArray:
    """The moves whose start can merge into their end, best first."""

    def share(first: IntArray, second: IntArray) -> FloatArray:
        return np.asarray(2 * tets.distances(np.column_stack([first, second])) / (sizes[first] + sizes[second]))

    shares = share(starts, ends)
    trials = np.flatnonzero(allowed & (shares < 0.8))
    trial, spoke = _around(starts, starts[trials])
    kept, other = ends[trials][trial], ends[spoke]
    long = share(kept, other) > np.where(np.isin(pack(np.column_stack([starts, ends])), front), _FRONT_SHARE, 1)[spoke]
    long[long] = lookup(distinct(tets.edges), pack(np.column_stack([kept[long], other[long]]))) < 0
    trials = trials[np.bincount(trial, long, len(trials)) == 0]

    trial, corner = _around(tets.cells.ravel(), starts[trials])
    cells = tets.cells[corner // 4]
    vanishing = (cells == ends[trials][trial, None]).any(axis=1)
    cells[np.arange(len(cells)), corner % 4] = ends[trials][trial]
    (old_quality, old_volume), (new_quality, new_volume) = (tets.measures(cells=x) for x in (tets.cells, cells))
    before, after = np.ones(len(trials)), np.ones(len(trials))
    np.minimum.at(before, trial, old_quality[corner // 4])
    np.minimum.at(after, trial[~vanishing], new_quality[~vanishing])
    old, new = (np.bincount(trial, volumes, len(trials)) for volumes in (old_volume[corner // 4], new_volume))
    good = (after > np.clip(before, 0.01, _GOOD_QUALITY)) & (np.abs(new - old) < 0.1 * old)
    return np.asarray(trials[good][np.argsort((shares[trials] - after)[good])])


def _around(owners: IntArray, vertices: IntArray) -> tuple[IntArray, IntArray]:
    """Every pair of a position in `vertices` and a position in `owners` that holds the same vertex."""
    order = np.argsort(owners, kind="stable")
    first, after = (np.searchsorted(owners[order], vertices + step) for step in (0, 1))
    counts = after - first
    positions = np.arange(counts.sum()) + np.repeat(after - counts.cumsum(), counts)
    return np.repeat(np.arange(len(vertices)), counts), order[positions]


def _independent(count: int, starts: IntArray, ends: IntArray, collapses: IntArray) -> IntArray:
    """Where each vertex goes. Two collapses can be made at once unless their starts are neighbours."""
    target, blocked = np.arange(count), np.zeros(count, dtype=bool)
    bounds = np.searchsorted(starts, np.arange(count + 1))
    for start, end in zip(starts[collapses].tolist(), ends[collapses].tolist(), strict=True):
        if not blocked[start]:
            target[start], blocked[start] = end, True
            blocked[ends[bounds[start] : bounds[start + 1]]] = True
    return target


def _merge(tets: Tets, target: IntArray) -> Tets:
    tagged = tets.tags != PLAIN
    keys, first = np.unique(pack(target[tets.faces[tagged]]), return_index=True)
    cells = target[tets.cells]
    merged = replace(tets, cells=cells).select(np.diff(np.sort(cells, axis=1), axis=1).min(axis=1) > 0)
    return replace(merged, tags=np.append(tets.tags[tagged][first], PLAIN)[lookup(keys, pack(merged.faces))])


def _smooth(tets: Tets, starts: IntArray, ends: IntArray, allowed: BoolArray, front: IntArray) -> Tets:
    """Move each vertex towards the middle of its neighbours, where that makes its worst cell no worse."""
    allowed = allowed & ~np.isin(starts, unpack(front, 2))
    starts, ends, count = starts[allowed], ends[allowed], len(tets.points)
    spokes = tets.points[ends] - tets.points[starts]
    weights = (
        tets.distances(np.column_stack([starts, ends])) ** -0.5
    )  # near neighbours count for more, which keeps the grading
    totals = np.maximum(np.bincount(starts, weights, count), 1e-300)
    shifts = np.stack([0.6 * np.bincount(starts, weights * spokes[:, k], count) / totals for k in range(3)], axis=1)

    floor, cells = np.full(count, 0.5), tets.cells
    np.minimum.at(floor, cells.ravel(), np.repeat(tets.measures()[0], 4))
    while len(cells):
        spoilt = np.zeros(count, dtype=bool)
        spoilt[cells[tets.measures(tets.points + shifts, cells)[0][:, None] < floor[cells]]] = True
        spoilt &= shifts.any(axis=1)
        shifts[spoilt], cells = 0, tets.cells[spoilt[tets.cells].any(axis=1)]
    return replace(tets, points=tets.points + shifts)
