"""A multifrontal Cholesky factorisation, assembled straight from the elements' matrices (Duff and Reid 1983).

METIS halves the elements again and again. A node is eliminated in the smallest group that holds all its elements, by
dense LAPACK, and what a group leaves passes to the next larger one. Only lower triangles are read. On a cracked zone
this takes little more than half the time of PARDISO, and it gives the Schur complement on every platform.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
import pymetis
from scipy import sparse
from scipy.linalg import blas, lapack

from crackfe.arrays import FloatArray, IntArray, distinct
from crackfe.errors import ComputationError

SOLVER_NAME = "multifrontal Cholesky"
SINGULAR = "The stiffness matrix is singular: the supports do not hold the model, or a crack has cut a piece off."

_LEAF = 300  # nodes in the smallest groups, counted once for each element
_BATCH = 16  # groups whose matrices are made at once
_STRIP = 128  # rows that are transposed at once, so that they stay in the cache
_LONG_RUN = 20  # unknowns; shorter runs are added by index and not by slices


@dataclass(frozen=True)
class Elements:
    """Matrices of one size that add up to part of the whole. Unknown 3 n + i moves an element's node n along axis i."""

    nodes: IntArray  # (m, n)
    matrices: Callable[[IntArray], FloatArray]  # (k, 3 n, 3 n) of the chosen elements
    solid: bool = True  # cells, and not links between them

    def following(self, weights: sparse.csr_array) -> Iterator["Elements"]:
        """Yield these elements on other nodes, where `weights` gives each of their own nodes in terms of those."""
        (count, size), terms = self.nodes.shape, weights[self.nodes.ravel()].tocoo()
        element, node = np.divmod(terms.row.astype(int), size)
        pairs, places = np.unique(element * weights.shape[1] + terms.col, return_inverse=True)
        widths = np.bincount(pairs // weights.shape[1], minlength=count)
        starts = np.cumsum(widths) - widths
        shares = np.zeros((count, size, widths.max()))
        shares[element, node, places - starts[element]] = terms.data

        def matrices(chosen: IntArray, width: int, rows: IntArray) -> FloatArray:
            spread = np.kron(shares[chosen[rows], :, :width], np.eye(3))
            return np.asarray(spread.swapaxes(1, 2) @ self.matrices(chosen[rows]) @ spread)

        for width in distinct(widths):
            chosen = np.flatnonzero(widths == width)
            nodes = pairs[starts[chosen, None] + np.arange(width)] % weights.shape[1]
            yield Elements(nodes, partial(matrices, chosen, width), self.solid)


@dataclass(frozen=True)
class _Front:
    own: slice  # unknowns, in the order of elimination
    later: IntArray
    pivot: FloatArray
    below: FloatArray


def unknowns_of(nodes: IntArray) -> IntArray:
    return np.asarray(3 * nodes[..., None] + np.arange(3)).reshape(*nodes.shape[:-1], -1)


def eliminate(left: FloatArray, rest: FloatArray) -> tuple[FloatArray, FloatArray, FloatArray]:
    """The factor's two blocks for a dense matrix's first columns, and the Schur complement in place of `rest`."""
    count = left.shape[1]
    pivot, failed = lapack.dpotrf(left[:count], lower=1, clean=0)
    if failed:
        raise ComputationError(SINGULAR)
    if not len(rest):
        return pivot, left[count:], rest
    below = blas.dtrsm(1.0, pivot, left[count:], side=1, lower=1, trans_a=1)
    return pivot, below, blas.dsyrk(-1.0, below, 1.0, rest, lower=1, overwrite_c=1)


def symmetric(lower: FloatArray) -> FloatArray:
    """Copy the lower triangle on to the upper one in place, strip by strip, and return the matrix."""
    for start in range(0, len(lower), _STRIP):
        strip, later = slice(start, start + _STRIP), slice(start + _STRIP, None)
        lower[strip, strip] = np.tril(lower[strip, strip]) + np.tril(lower[strip, strip], -1).T
        lower[strip, later] = lower[later, strip].T
    return lower


def substitute(pivot: FloatArray, right: FloatArray, *, back: bool = False) -> FloatArray:
    return np.asarray(blas.dtrsm(1.0, pivot, right.T, side=1, lower=1, trans_a=not back)).T


class Cholesky:
    """The factors of the elements' sum plus a `diagonal` (nodes, 3), but for the `kept` nodes, which are solved for
    elsewhere.
    """

    def __init__(self, elements: Sequence[Elements], diagonal: FloatArray, kept: IntArray) -> None:
        groups, self._depth = _halves(elements, len(diagonal))
        first, last = np.full(len(diagonal), 2**self._depth - 1), np.zeros(len(diagonal), int)
        for each, own in zip(elements, groups, strict=True):
            np.minimum.at(first, each.nodes, own[:, None])
            np.maximum.at(last, each.nodes, own[:, None])
        height = np.frexp(first ^ last)[1].astype(int)
        turns = self._turn(first >> height << height, height)
        turns[kept] = turns.max() + self._turn(0, self._depth) + 1
        order = np.lexsort((last, first, turns))  # neighbours stay together, so that fronts add in long runs
        self._order, self._turns, self._diagonal = unknowns_of(order), turns[order], diagonal[order].ravel()
        self.kept: IntArray = order[len(order) - len(kept) :]
        self._fronts: list[_Front] = []
        _, lower = self._condense(0, self._depth, _leaves(elements, groups, self._depth, np.argsort(order)))
        self.condensed: FloatArray = symmetric(lower)
        """The Schur complement, on the nodes in the order of `kept`."""
        self.condensed[np.diag_indices(len(lower))] += diagonal[self.kept].ravel()

    def reduce(self, forces: FloatArray) -> FloatArray:
        """Eliminate the other nodes from forces (unknowns, cases). The last rows are then those on the kept ones."""
        reduced = forces[self._order]
        for front in self._fronts:
            if reduced[front.own].any():
                reduced[front.own] = substitute(front.pivot, reduced[front.own])
                reduced[front.later] -= front.below @ reduced[front.own]
        return np.asarray(reduced)

    def expand(self, reduced: FloatArray, kept: FloatArray) -> FloatArray:
        """The displacements (unknowns, cases), from the result of `reduce` and those of the kept nodes."""
        ordered = np.vstack([reduced[: len(reduced) - len(kept)], kept])
        for front in reversed(self._fronts):
            right = ordered[front.own] - front.below.T @ ordered[front.later]
            ordered[front.own] = substitute(front.pivot, right, back=True)
        solution = np.empty_like(ordered)
        solution[self._order] = ordered
        return solution

    def _turn(self, group: IntArray | int, height: IntArray | int) -> IntArray:
        """When the nodes of a group, named by its first leaf, are eliminated: after those of both its halves."""
        return np.asarray((group + 2**height - 1) * (self._depth + 1) + height)

    def _condense(
        self, group: int, height: int, leaves: Iterator[tuple[IntArray, FloatArray]]
    ) -> tuple[IntArray, FloatArray]:
        """Eliminate a group's own nodes. Returns the others that it touches, and the matrix that it leaves on them."""
        start, stop = np.searchsorted(self._turns, self._turn(group, height) + np.arange(2))
        count = 3 * int(stop - start)
        left: FloatArray
        rest: FloatArray
        if height:
            halves = [self._condense(group + side * 2 ** (height - 1), height - 1, leaves) for side in (0, 1)]
            nodes = distinct(halves[0][0], halves[1][0])
            left, rest = (
                np.zeros((3 * len(nodes), count), order="F"),
                np.zeros((3 * len(nodes) - count,) * 2, order="F"),
            )
            while halves:
                touched, update = halves.pop()
                _add(left, rest, unknowns_of(np.searchsorted(nodes, touched)), update)
        else:
            nodes, front = next(leaves)
            left, rest = front[:, :count], front[count:, count:]
        later = nodes[stop - start :]
        if count:
            own = slice(3 * start, 3 * stop)
            left[np.diag_indices(count)] += self._diagonal[own]
            pivot, below, rest = eliminate(left, rest)
            self._fronts.append(_Front(own, unknowns_of(later), pivot, below))
        return later, rest


def _add(left: FloatArray, rest: FloatArray, places: IntArray, update: FloatArray) -> None:
    """Add a half's matrix to its group's, which is held as its first columns and the square that remains."""
    count = left.shape[1]
    starts = np.flatnonzero((np.diff(places, prepend=-2) != 1) | (places == count)).tolist()
    runs = list(zip(starts, [*starts[1:], len(places)], places[starts].tolist(), strict=False))
    for index, (start, stop, place) in enumerate(runs):
        matrix, shift = (left, 0) if place < count else (rest, count)
        target, source = matrix[:, place - shift : place - shift + stop - start], update[:, start:stop]
        if len(places) < _LONG_RUN * len(runs):
            target[places[start:] - shift] += source[start:]
            continue
        for first, after, row in runs[index:]:
            target[row - shift : row - shift + after - first] += source[first:after]


def _leaves(
    elements: Sequence[Elements], groups: Sequence[IntArray], depth: int, places: IntArray
) -> Iterator[tuple[IntArray, FloatArray]]:
    """The nodes of each smallest group, by their places in the order of elimination, and its assembled matrix."""
    orders = [np.argsort(own, kind="stable") for own in groups]
    bounds = [np.searchsorted(own[order], np.arange(2**depth + 1)) for own, order in zip(groups, orders, strict=True)]
    for first in range(0, 2**depth, _BATCH):
        batch = []
        for each, order, ends in zip(elements, orders, bounds, strict=True):
            ends = ends[first : first + _BATCH + 1]
            if len(chosen := order[ends[0] : ends[-1]]):
                cuts = ends[1:-1] - ends[0]
                batch.append((np.split(places[each.nodes[chosen]], cuts), np.split(each.matrices(chosen), cuts)))
        for leaf in range(min(_BATCH, 2**depth)):
            members = [(nodes[leaf], matrices[leaf]) for nodes, matrices in batch if len(nodes[leaf])]
            touched = distinct(np.empty(0, int), *(nodes for nodes, _ in members))
            size = 3 * len(touched)
            front = np.zeros(size * size)
            for nodes, matrices in members:
                local = unknowns_of(np.searchsorted(touched, nodes))
                np.add.at(front, (size * local[:, :, None] + local[:, None]).ravel(), matrices.ravel())
            yield touched, front.reshape(size, size).T


def _halves(elements: Sequence[Elements], count: int) -> tuple[list[IntArray], int]:
    """A group for each element, and how often they were halved. Each bit of a group's number tells one side."""
    sizes = np.concatenate([np.full(len(each.nodes), each.nodes.shape[1]) for each in elements])
    solid = np.concatenate([np.full(len(each.nodes), each.solid) for each in elements])
    depth = max(round(np.log2(sizes[solid].sum() / _LEAF)), 0)
    groups = np.zeros(len(sizes), int)
    if depth:
        rows, nodes = np.repeat(np.arange(len(sizes)), sizes), np.concatenate([each.nodes.ravel() for each in elements])
        links = ~solid[rows]
        cells = sparse.csr_array(
            (np.ones((~links).sum(), np.int32), (rows[~links], nodes[~links])), (len(sizes), count)
        )
        shared = (cells @ cells.T).tocoo()
        # Cells are neighbours across a face, and a link is the neighbour of one element at each of its nodes.
        across = shared.data > np.sqrt(np.minimum(sizes[shared.row], sizes[shared.col])) * 1.05
        owner = np.zeros(count, int)
        owner[nodes[links]], owner[nodes[~links]] = rows[links], rows[~links]
        pairs = np.hstack([[shared.row[across], shared.col[across]], [rows[links], owner[nodes[links]]]])
        pairs = np.hstack([pairs, pairs[::-1]])[:, np.tile(pairs[0] != pairs[1], 2)]
        graph = sparse.csr_array((np.ones(pairs.shape[1]), pairs), (len(sizes),) * 2)
        parts = pymetis.part_graph(
            2**depth,
            pymetis.CSRAdjacency(graph.indptr, graph.indices),
            vweights=np.where(solid, sizes, 1),
            recursive=True,
            options=pymetis.Options(seed=1, ufactor=300, ncuts=6),
        )
        groups = np.asarray(parts.vertex_part)
    return np.split(groups, np.cumsum([len(each.nodes) for each in elements])[:-1]), depth
