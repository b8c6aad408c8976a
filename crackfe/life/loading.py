"""How far one repeat of a load grows a crack, with threshold and closure applied cycle by cycle."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from crackfe.arrays import BoolArray, FloatArray, IntArray
from crackfe.life.closure import Closure, EffectiveCycle
from crackfe.life.laws import GrowthLaw
from crackfe.life.moments import MomentTable
from crackfe.life.spectrum import Spectrum

SHORT_SPECTRUM = 3
"""Up to this many cycles, a plain sum is quicker than a table."""


@dataclass(frozen=True)
class Loading:
    """A spectrum in unit loads. Under traffic it alters as the crack grows: the next takes over at each of `changes`.

    In the methods, `k` is K per unit load times any load factor; `a`, `k` and `residual` broadcast with the law.
    """

    spectra: tuple[Spectrum, ...]
    closure: Closure = Closure()  # noqa: RUF009 (frozen)
    changes: tuple[float, ...] = ()

    @classmethod
    def constant(cls, high: float, low: float, closure: Closure = Closure()) -> "Loading":  # noqa: B008 (frozen)
        """Constant amplitude, so that a repeat is a cycle."""
        return cls((Spectrum.constant(high, low),), closure)

    @property
    def is_constant(self) -> bool:
        return len(self.spectra) == 1 and len(self.spectra[0].count) == 1

    def rate(self, law: GrowthLaw, a: FloatArray, k: FloatArray, residual: FloatArray | float) -> FloatArray:
        """mm per repeat, up to fracture."""
        long = len(self.spectra[0].count) > SHORT_SPECTRUM
        if long and law.power_pieces() and self.closure.kind != "profile":
            return self._tabulated_rate(law, a, k)
        total: FloatArray = np.zeros(())
        for cycle, count in self._cycles(self._all, a, k, residual):
            total = total + count * law.rate(cycle.delta_k, cycle.ratio)
        return total

    def envelope(self, a: FloatArray, k: FloatArray, residual: FloatArray | float) -> EffectiveCycle:
        """The largest effective range and the largest K among the extreme cycles."""
        cycles = [cycle for cycle, _ in self._cycles(self._extremes, a, k, residual)]
        return EffectiveCycle(np.max([each.delta_k for each in cycles], 0), np.max([each.k_max for each in cycles], 0))

    def fractures(self, law: GrowthLaw, a: FloatArray, k: FloatArray, residual: FloatArray | float) -> BoolArray:
        if not law.can_fracture:
            return np.zeros((), bool)
        return self.envelope(a, k, residual).k_max >= law.toughness * law.units.k

    def _cycles(
        self, stacked: FloatArray, a: FloatArray, k: FloatArray, residual: FloatArray | float
    ) -> Iterator[tuple[EffectiveCycle, FloatArray]]:
        which = self._which(a)
        for high, low, count in stacked:
            yield self.closure.effective(k * high[which], k * low[which], residual), count[which]

    def _which(self, a: FloatArray) -> IntArray:
        return np.searchsorted(self.changes, a) if self.changes else np.zeros((), int)

    @cached_property
    def _all(self) -> FloatArray:
        return _stack([each if len(each.count) <= 100 else each.merged(0.02, 0.1) for each in self.spectra])

    @cached_property
    def _extremes(self) -> FloatArray:
        return _stack([each.extremes() for each in self.spectra])

    @cached_property
    def _moments(self) -> MomentTable:
        """Without a residual K the effective ranges scale with the size of K: one table for each of its signs."""
        return MomentTable(
            [
                (self.closure.effective(sign * each.high, sign * each.low).delta_k, each.count)
                for each in self.spectra
                for sign in (1, -1)
            ]
        )

    def _tabulated_rate(self, law: GrowthLaw, a: FloatArray, k: FloatArray) -> FloatArray:
        spectrum = 2 * self._which(a) + (k < 0)
        scale = np.maximum(np.abs(k) / law.units.k, 1e-100)
        pieces = law.power_pieces()
        starts = [np.maximum(piece.start, law.least_range) / scale for piece in pieces]
        total: FloatArray = np.zeros(())
        for index, piece in enumerate(pieces):
            m = np.asarray(piece.m, float)
            log_unit = np.log(10.0) * piece.log10_c + np.log(law.units.rate) + m * np.log(scale)
            growth = np.exp(log_unit + self._moments.log_sum(spectrum, starts[index], m))
            if index + 1 < len(pieces):
                growth = np.maximum(
                    growth - np.exp(log_unit + self._moments.log_sum(spectrum, starts[index + 1], m)), 0
                )
            total = total + growth
        return total


def _stack(spectra: list[Spectrum]) -> FloatArray:
    """(cycle, high / low / count, spectrum), padded with empty cycles."""
    stacked = np.zeros((max(len(each.count) for each in spectra), 3, len(spectra)))
    for index, each in enumerate(spectra):
        stacked[: len(each.count), :, index] = np.column_stack([each.high, each.low, each.count])
    return stacked
