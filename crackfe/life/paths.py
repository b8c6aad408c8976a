"""The sizes that cracks pass through, against time."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from crackfe.arrays import FloatArray, IntArray
from crackfe.life.driving import Lives
from crackfe.life.laws import Constant

Nodes = tuple[IntArray, FloatArray]
"""Some cases, and for each a column of ln a, ln c and the repeats so far."""


@dataclass(frozen=True)
class Paths:
    """Points along each case's growth, from its start to its end, so close that straight lines join them."""

    lives: Lives
    nodes: Sequence[Nodes]  # in order of time

    def at(self, repeats: Constant) -> tuple[FloatArray, FloatArray | None]:
        """a and c at one time for each case. A crack keeps the size at which it failed or arrested."""
        starts, states = self._by_case
        low, high = starts[:-1], starts[1:] - 1
        while (high - low > 1).any():
            middle = (low + high) // 2
            reached = states[2, middle] <= repeats
            low, high = np.where(reached, middle, low), np.where(reached, high, middle)
        before, after = states[:, low], states[:, high]
        gap = after[2] - before[2]
        share = np.divide(repeats - before[2], gap, out=np.ones_like(gap), where=gap > 0).clip(0, 1)
        a, c = np.exp(before[:2] + share * (after[:2] - before[:2]))
        return a, None if self.lives.c is None else c

    def of(self, case: int) -> tuple[FloatArray, FloatArray | None, FloatArray]:
        """a, c and the repeats along one case's path. None of them falls, and any may stand still."""
        starts, states = self._by_case
        log_a, log_c, repeats = np.maximum.accumulate(states[:, starts[case] : starts[case + 1]], axis=1)
        return np.exp(log_a), None if self.lives.c is None else np.exp(log_c), repeats

    @cached_property
    def _by_case(self) -> tuple[IntArray, FloatArray]:
        """Where each case's points start, and all the points."""
        counts = np.bincount(np.concatenate([cases for cases, _ in self.nodes]))
        starts = np.append(0, np.cumsum(counts))
        states, free = np.empty((3, starts[-1])), starts[:-1].copy()
        for cases, columns in self.nodes:
            states[:, free[cases]] = columns
            free[cases] += 1
        return starts, states
