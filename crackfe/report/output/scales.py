"""From values to places on the page, with round ticks."""

import math
from dataclasses import dataclass

import numpy as np

from crackfe.arrays import FloatArray
from crackfe.report.figures import Axis, Numbers

_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_MARGIN = 0.04
_LETTER = 8.4  # pixels, with its share of the gap between two texts


@dataclass(frozen=True)
class Scale:
    """Takes `lower` to the pixel `start` and `upper` to `end`."""

    lower: float
    upper: float
    log: bool
    start: float
    end: float

    def __call__(self, values: Numbers | float) -> FloatArray:
        at, ends = np.asarray(values, dtype=float), np.array([self.lower, self.upper])
        if self.log:
            with np.errstate(divide="ignore", invalid="ignore"):
                at, ends = np.log10(at), np.log10(ends)
        return np.asarray(self.start + (at - ends[0]) / (ends[1] - ends[0]) * (self.end - self.start))

    def ticks(self, most: int = 7) -> list[tuple[float, str]]:
        """The pixel and the text of each round value. Across the page, one that would touch the last is left out."""
        wide = self.log and self.upper > 8 * self.lower
        most *= 2 if self.log and not wide and self.start < self.end else 1  # even steps spread out at the low end
        values = _log_ticks(self.lower, self.upper, most) if wide else _even_ticks(self.lower, self.upper, most)
        ticks: list[tuple[float, str]] = []
        for value, text in zip(values, _texts(values, wide), strict=True):
            at = float(self(value))
            if not ticks or self.start > self.end or at - ticks[-1][0] > _LETTER * (len(text) + len(ticks[-1][1])) / 2:
                ticks.append((at, text))
        return ticks


def fit_scale(axis: Axis, values: FloatArray, start: float, end: float) -> Scale:
    """The axis's own limits, or else a little more than the values span."""
    shown = np.concatenate([values, [limit for limit in (axis.lower, axis.upper) if limit is not None]])
    shown = shown[np.isfinite(shown)]
    shown = np.log10(shown[shown > 0]) if axis.log else shown
    lower, upper = (float(shown.min()), float(shown.max())) if shown.size else (0.0, 1.0)
    size = max(abs(lower), abs(upper))
    margin = _MARGIN * (upper - lower) if upper - lower > 1e-6 * size else 0.1 * (1 if axis.log else size or 1)
    lower, upper = (0.0 if lower == 0 and not axis.log else lower - margin), upper + margin
    if axis.log:
        lower, upper = 10 ** max(lower, -300), 10 ** min(upper, 300)
    if axis.lower is not None and axis.lower < upper and (axis.lower > 0 or not axis.log):
        lower = axis.lower
    if axis.upper is not None and axis.upper > lower:
        upper = axis.upper
    return Scale(lower, upper, axis.log, start, end)


def _even_ticks(lower: float, upper: float, most: int) -> list[float]:
    least = (upper - lower) / most
    decade = 10.0 ** math.floor(math.log10(least))
    step = next(factor * decade for factor in (1, 2, 5, 10) if factor * decade >= least * (1 - 1e-9))
    return [index * step for index in range(math.ceil(lower / step - 1e-9), math.floor(upper / step + 1e-9) + 1)]


def _log_ticks(lower: float, upper: float, most: int) -> list[float]:
    powers = range(math.floor(math.log10(lower)), math.ceil(math.log10(upper)) + 1)
    for factors in (1, 2, 5), (1, 3), (1,):
        ticks = [tick for power in powers for factor in factors if lower <= (tick := factor * 10.0**power) <= upper]
        if len(ticks) <= most:
            break
    return ticks[:: math.ceil(len(ticks) / most)]


def _texts(values: list[float], logarithmic: bool) -> list[str]:
    sizes = [abs(value) for value in values if value]
    plain = not sizes or (min(sizes) >= 1e-4 and max(sizes) < (1e5 if logarithmic else 2e6))
    return [(f"{value:,.10g}" if plain or not value else _power(value)).replace("-", "\u2212") for value in values]


def _power(value: float) -> str:
    digits, exponent = f"{value:.8e}".split("e")
    factor = "" if float(digits) == 1 else f"{float(digits):.9g}\u00d7"
    return f"{factor}10{str(int(exponent)).translate(_SUPERSCRIPTS)}"
