"""Refinement by longest-edge bisection."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from crackfe.arrays import FloatArray, IntArray
from crackfe.errors import ComputationError
from crackfe.fe.cutting.tets import Tets
from crackfe.geometry.model import EDGES

MAX_CELLS = 80_000

SizeField = Callable[[FloatArray, FloatArray], FloatArray]
"""The longest edge allowed anywhere within given radii of given points."""


class TooManyCells(ComputationError):
    """The mesh would pass `MAX_CELLS`."""


def edge_lengths(corners: FloatArray) -> FloatArray:
    return np.asarray(np.linalg.norm(corners[:, EDGES[:, 1]] - corners[:, EDGES[:, 0]], axis=2))


def refine(tets: Tets, size: SizeField, frozen: IntArray) -> Tets:
    """Bisect until no cell is too large, but for those that frozen edges hold back."""
    worst = 0.15 * tets.measures()[0]
    tets, parents = tets.as_parents(), tets.parents
    while True:
        edges, index = np.unique(tets.edges, return_inverse=True)
        index = index.reshape(-1, 6)
        lengths = tets.lengths(edges)
        longest = index[np.arange(len(index)), lengths[index].argmax(axis=1)]
        allowed = ~np.isin(edges, frozen)
        # A cell that cannot split its longest edge gets flatter with every other split, without end unless stopped.
        flattened = tets.measures()[0] < worst[tets.parents]
        while allowed[held := index[flattened & ~allowed[longest]]].any():
            allowed[held] = False
        excess = lengths[longest] / size(tets.corners.mean(axis=1), 0.35 * lengths[longest])
        ratio = np.where(allowed[longest], excess, 0)
        if ratio.max() <= 1:
            return replace(tets, parents=parents[tets.parents])
        if len(tets.cells) > MAX_CELLS:
            raise TooManyCells(
                f"The mesh round the crack needs more than {MAX_CELLS:,} elements, which is the limit: "
                "the front is very long for its depth. Lower mesh.refinement."
            )
        marked = np.zeros(len(edges), dtype=bool)
        marked[longest[ratio > 1]] = True
        tets = tets.split(edges[marked])
