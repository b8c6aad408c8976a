"""Fewer cycles that do the same damage, for spectra whose tops lie above zero, as all do after closure."""

import numpy as np

from crackfe.arrays import FloatArray
from crackfe.life.spectrum import Spectrum

MANY_CYCLES, FEW_CYCLES = 2000, 30
FINE, CLOSE = 0.002, 0.01  # shares of a range
SLIGHT = 0.02  # a share of the damage
WIDEST_BAND = 0.7  # the least range in a band, as a share of the greatest
RATIO_STEP = 0.1  # in ln(1 - R)


def merged(spectrum: Spectrum) -> Spectrum:
    """Some thousands of cycles at most: neighbours within `FINE` in range become one."""
    if len(spectrum.count) <= MANY_CYCLES or not spectrum.ranges.any():
        return spectrum
    spectrum = spectrum.chosen(np.flatnonzero(spectrum.ranges))
    return _grouped(spectrum, np.round(np.log(np.maximum(spectrum.ranges / spectrum.ranges.max(), 1e-4)) / FINE))


def condensed(spectrum: Spectrum) -> Spectrum:
    """Some dozens of cycles, or a few hundred if R varies widely.

    Neighbours become one if they lie within `CLOSE` in range, or add only a `SLIGHT` share to the damage of all wider
    cycles. The widest must lie closer still, since near arrest they alone grow the crack.
    """
    if not spectrum.ranges.any():
        return Spectrum.constant(0.0, 0.0)
    if len(spectrum.count) <= FEW_CYCLES:
        return spectrum
    spectrum = spectrum.chosen(np.argsort(-spectrum.ranges)[: np.count_nonzero(spectrum.ranges)])
    ranges = spectrum.ranges.tolist()
    damage = np.cumsum(spectrum.count * spectrum.ranges**3).tolist()
    starts, top, before = np.zeros(len(ranges)), ranges[0], 0.0
    for index, size in enumerate(ranges):
        close = min(CLOSE, (1 - size / ranges[0]) / 20)
        if size < WIDEST_BAND * top or (size < (1 - close) * top and damage[index] > (1 + SLIGHT) * before):
            starts[index], top, before = 1, size, damage[index - 1]
    return _grouped(spectrum, np.cumsum(starts))


def _grouped(spectrum: Spectrum, band: FloatArray) -> Spectrum:
    """One cycle for each band of range and step of R, with the same sum of cubed ranges. The extreme cycles stay."""
    ranges = spectrum.ranges
    key = band + 1e6 * np.ceil(np.log(spectrum.high / ranges) / RATIO_STEP)
    key[[spectrum.high.argmax(), ranges.argmax()]] = 0.25, 0.5
    group = np.unique(key, return_inverse=True)[1]
    damage = spectrum.count * ranges**3
    count, total = np.bincount(group, spectrum.count).astype(float), np.bincount(group, damage)
    size = np.cbrt(total / count)
    high = size * np.bincount(group, damage * spectrum.high / ranges) / total
    return Spectrum(high, high - size, count)
