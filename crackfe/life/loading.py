"""How far one repeat of a load grows a crack, with threshold and closure applied cycle by cycle."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from crackfe.arrays import BoolArray, FloatArray, IntArray
from crackfe.life.closure import Closure, EffectiveCycle
from crackfe.life.condense import condensed, merged
from crackfe.life.laws import GrowthLaw
from crackfe.life.moments import MomentTable
from crackfe.life.spectrum import Spectrum

SHORT_SPECTRUM = 3
"""Up to this many cycles, a plain sum is quickest."""

LIFT_STEP = 0.004
"""A spectrum is condensed anew for each step of the residual K, as a share of the widest range."""

Cycles = Iterator[tuple[FloatArray, FloatArray, FloatArray]]
"""The effective range, R and count of one cycle after another."""


@dataclass(frozen=True)
class Loading:
    """A spectrum in unit loads. Under traffic it alters as the crack grows: the next takes over at each of `changes`.

    In the methods, `k` is K per unit load times any load factor; `a`, `k` and `residual` broadcast with the law.
    Long spectra are shortened only after closure, since a sliver of a cycle may be all that opens the crack.
    """

    spectra: tuple[Spectrum, ...]
    closure: Closure = Closure()  # noqa: RUF009 (frozen)
    changes: tuple[float, ...] = ()
    _by_lift: dict[int, Spectrum] = field(default_factory=dict, init=False, repr=False, compare=False)

    @classmethod
    def constant(cls, high: float, low: float, closure: Closure = Closure()) -> "Loading":  # noqa: B008 (frozen)
        """Constant amplitude, so that a repeat is a cycle."""
        return cls((Spectrum.constant(high, low),), closure)

    @property
    def is_constant(self) -> bool:
        return len(self.spectra) == 1 and len(self.spectra[0].count) == 1

    def rate(self, law: GrowthLaw, a: FloatArray, k: FloatArray, residual: FloatArray | float) -> FloatArray:
        """mm per repeat, up to fracture."""
        if self._tabulates(law, a, k, residual):
            return self._tabulated_rate(law, a, k)
        if not self._is_long:
            cycles = self._as_given(self._all, a, k, residual)
        else:
            cycles = self._lifted(a, k, residual) if self.closure.kind == "profile" else self._scaled(a, k)
        return sum((count * law.rate(delta_k, ratio) for delta_k, ratio, count in cycles), np.zeros(()))

    def arrests(self, law: GrowthLaw, a: FloatArray, k: FloatArray, residual: FloatArray | float) -> BoolArray:
        """Where no cycle grows the crack. The extreme cycles usually settle that."""
        if self._is_long and not self._tabulates(law, a, k, residual):
            rates = [law.rate(delta_k, ratio) for delta_k, ratio, _ in self._as_given(self._extremes, a, k, residual)]
            if np.any(rates, axis=0).all():
                return np.zeros((), bool)
        return np.asarray(self.rate(law, a, k, residual) == 0)

    def envelope(self, a: FloatArray, k: FloatArray, residual: FloatArray | float) -> EffectiveCycle:
        """The largest effective range and the largest K among the extreme cycles."""
        which = self._which(a)
        cycles = [self.closure.effective(k * high[which], k * low[which], residual) for high, low, _ in self._extremes]
        return EffectiveCycle(np.max([each.delta_k for each in cycles], 0), np.max([each.k_max for each in cycles], 0))

    def fractures(self, law: GrowthLaw, a: FloatArray, k: FloatArray, residual: FloatArray | float) -> BoolArray:
        if not law.can_fracture:
            return np.zeros((), bool)
        return self.envelope(a, k, residual).k_max >= law.toughness * law.units.k

    def _as_given(self, stacked: FloatArray, a: FloatArray, k: FloatArray, residual: FloatArray | float) -> Cycles:
        which = self._which(a)
        for high, low, count in stacked:
            cycle = self.closure.effective(k * high[which], k * low[which], residual)
            yield cycle.delta_k, cycle.ratio, count[which]

    def _scaled(self, a: FloatArray, k: FloatArray) -> Cycles:
        """Without a residual K, the effective cycles scale with the size of K."""
        place, size = self._place(a, k), np.abs(k)
        for high, low, count in self._condensed:
            yield size * (high - low)[place], EffectiveCycle(high - low, high).ratio[place], count[place]

    def _lifted(self, a: FloatArray, k: FloatArray, residual: FloatArray | float) -> Cycles:
        """From spectra condensed under the next higher step of the residual K."""
        size, ends, places = np.abs(k), self._extremes[:, :2], 2 * len(self.spectra)
        reach, step = np.abs(ends).max(), LIFT_STEP * (np.ptp(ends, axis=1).max() or 1.0)
        steps = np.ceil(np.clip(residual / np.maximum(size, 1e-100), -reach, reach) / step).astype(int)
        keys, chosen = np.unique(steps * places + self._place(a, k), return_inverse=True)
        for key in set(keys.tolist()) - self._by_lift.keys():
            self._by_lift[key] = condensed(self._open(key % places, self.closure, key // places * step))
        rest = residual - size * steps * step
        for high, low, count in _stack([self._by_lift[key] for key in keys.tolist()]):
            cycle = self.closure.effective(size * high[chosen], size * low[chosen], rest)
            yield cycle.delta_k, cycle.ratio, count[chosen]

    def _tabulates(self, law: GrowthLaw, a: FloatArray, k: FloatArray, residual: FloatArray | float) -> bool:
        """A residual K that holds the crack open throughout leaves the ranges as they are."""
        if not (self._is_long and law.power_pieces()):
            return False
        if self.closure.kind != "profile":
            return True
        which = self._which(a)
        highest, lowest = self._extremes[:, 0].max(axis=0)[which], self._extremes[:, 1].min(axis=0)[which]
        return bool((np.minimum(k * highest, k * lowest) + residual >= 0).all())

    def _tabulated_rate(self, law: GrowthLaw, a: FloatArray, k: FloatArray) -> FloatArray:
        place = self._place(a, k)
        scale = np.maximum(np.abs(k) / law.units.k, 1e-100)
        pieces = law.power_pieces()
        starts = [np.maximum(piece.start, law.least_range) / scale for piece in pieces]
        total: FloatArray = np.zeros(())
        for index, piece in enumerate(pieces):
            m = np.asarray(piece.m, float)
            log_unit = np.log(10.0) * piece.log10_c + np.log(law.units.rate) + m * np.log(scale)
            growth = np.exp(log_unit + self._moments.log_sum(place, starts[index], m))
            if index + 1 < len(pieces):
                growth = np.maximum(growth - np.exp(log_unit + self._moments.log_sum(place, starts[index + 1], m)), 0)
            total = total + growth
        return total

    def _which(self, a: FloatArray) -> IntArray:
        return np.searchsorted(self.changes, a) if self.changes else np.zeros((), int)

    def _place(self, a: FloatArray, k: FloatArray) -> IntArray:
        """Each spectrum has two places: for a positive and for a negative K."""
        return 2 * self._which(a) + (negative if (negative := k < 0).any() else 0)

    def _open(self, place: int, closure: Closure, lift: float = 0.0) -> Spectrum:
        """The cycles of a place after closure."""
        spectrum = self.spectra[place // 2].scaled(-1 if place % 2 else 1)
        cycle = closure.effective(spectrum.high, spectrum.low, lift)
        return merged(Spectrum(cycle.k_max, cycle.k_max - cycle.delta_k, spectrum.count))

    @cached_property
    def _is_long(self) -> bool:
        return max(len(each.count) for each in self.spectra) > SHORT_SPECTRUM

    @cached_property
    def _all(self) -> FloatArray:
        return _stack(self.spectra)

    @cached_property
    def _extremes(self) -> FloatArray:
        return _stack([each.extremes() for each in self.spectra])

    @cached_property
    def _condensed(self) -> FloatArray:
        return _stack([condensed(self._open(place, self.closure)) for place in range(2 * len(self.spectra))])

    @cached_property
    def _moments(self) -> MomentTable:
        closure = Closure("as_welded") if self.closure.kind == "profile" else self.closure
        spectra = (self._open(place, closure) for place in range(2 * len(self.spectra)))
        return MomentTable([(each.ranges, each.count) for each in spectra])


def _stack(spectra: Sequence[Spectrum]) -> FloatArray:
    """(cycle, high / low / count, spectrum), padded with empty cycles."""
    stacked = np.zeros((max(len(each.count) for each in spectra), 3, len(spectra)))
    for index, each in enumerate(spectra):
        stacked[: len(each.count), :, index] = np.column_stack([each.high, each.low, each.count])
    return stacked
