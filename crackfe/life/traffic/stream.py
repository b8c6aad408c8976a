"""The rainflow count of an endless stream of passages in random order: its exact mean, with no stream drawn.

Rainflow finds as many cycles that span an interval as the history has upward crossings of it. Crossings inside a
passage do not depend on the order. A further one joins two passages whenever a passage first leaves the interval
at the top, and the last passage that left it at all did so last at the bottom.
"""

import numpy as np

from crackfe.arrays import FloatArray, IntArray
from crackfe.life.spectrum import Spectrum, repeating_loops

LEVELS = 200
"""Turning points are rounded to this many steps on each side of zero. The highest and the lowest stay exact."""

ROUND_OFF = 1e-13  # a share of all passages


def count_stream(passages: FloatArray, shares: FloatArray) -> Spectrum:
    """The mean cycles in a stream, where each row starts and ends at zero and comes as often as its share."""
    passages, shares = passages[shares > 0], shares[shares > 0]
    levels, places = _rounded(passages)
    zero, size = int(np.searchsorted(levels, 0.0)), len(levels)
    # Between a higher start and a lower end, every rise of a passage closes into a loop.
    row, top, bottom = repeating_loops(np.pad(places, ((0, 0), (1, 1)), constant_values=(size, -1)).astype(float))
    row, top, bottom = (each[top > 0] for each in (row, top, bottom))
    cells = places[row, bottom - 1] * size + places[row, top - 1]
    counts = np.bincount(cells, shares[row], size**2).astype(float).reshape(size, size)
    counts[zero::-1, zero:] += _joining(places - zero, shares)
    low, high = np.nonzero(np.triu(counts > ROUND_OFF * shares.sum(), 1))
    return Spectrum(levels[high], levels[low], counts[low, high]) if len(low) else Spectrum.constant(0.0, 0.0)


def _rounded(passages: FloatArray) -> tuple[FloatArray, IntArray]:
    """The rising levels that occur, and the place of each point among them."""
    down, up = (float(reach) / LEVELS or 1.0 for reach in (-passages.min(), passages.max()))
    steps = np.rint(passages / np.where(passages > 0, up, down)).astype(int) + LEVELS
    occurs = np.bincount(steps.ravel()) > 0
    used = np.flatnonzero(occurs) - LEVELS
    return np.where(used > 0, up * used, down * used), (np.cumsum(occurs) - 1)[steps]


def _joining(steps: IntArray, shares: FloatArray) -> FloatArray:
    """(levels below zero, levels above): the cycles that join passages, less the rises to and from zero they use up."""
    first_up = _reaches_top_first(steps, shares)
    leaves = first_up + _reaches_top_first(-steps, shares).T
    last_down = _reaches_top_first(-steps[:, ::-1], shares).T
    spanning = np.pad(first_up * last_down / leaves, 1)
    return np.diff(np.diff(spanning, axis=0), axis=1)


def _reaches_top_first(steps: IntArray, shares: FloatArray) -> FloatArray:
    """(i, j): the share of the passages that get j + 1 levels above zero before they get i + 1 below."""
    height, depth = np.maximum.accumulate(steps, axis=1), np.maximum.accumulate(-steps, axis=1)
    row, before = np.nonzero(np.diff(height, axis=1))
    records = np.zeros((depth.max() + 1, height.max() + 1))
    np.add.at(records, (depth[row, before], height[row, before]), shares[row])
    np.add.at(records, (depth[row, before], height[row, before + 1]), -shares[row])
    return records.cumsum(axis=0).cumsum(axis=1)[:-1, :-1]
