"""Lays figures out for the SVG templates. Importing Matplotlib alone would cost a cached run a third of its time."""

import io
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from crackfe.arrays import FloatArray
from crackfe.report.colours import DIVERGING, colour, ramp
from crackfe.report.figures import Band, Bars, Map, Numbers, Plot, Rule, Series
from crackfe.report.output.scales import Scale, fit_scale

WIDTH, LEFT, RIGHT, TOP, BOTTOM = 520, 74, 496, 10, 290
ROW = 24  # the height of one named bar
_MOST_MARKERS = 4000
_MAP_PIXELS = 640


@dataclass(frozen=True)
class Mark:
    style: str
    colour: str
    path: str


@dataclass(frozen=True)
class Chart:
    x: Scale
    y: Scale
    marks: list[Mark]
    rules: list[Rule]
    legend: dict[str, Mark]


def plot_chart(plot: Plot) -> Chart:
    spans = [_span(layer) for layer in plot.layers]
    xs, ys = (np.concatenate([[], *(span[axis] for span in spans)]) for axis in (0, 1))
    x, y = fit_scale(plot.x, xs, LEFT, RIGHT), fit_scale(plot.y, ys, BOTTOM, TOP)
    if plot.equal_scales:
        x, y = _equalise(x, y)
    return _chart(x, y, plot.layers)


def bars_scale(bars: Bars) -> Scale:
    """Leaves room for the names on the left and the values on the right."""
    values = np.array([value for bar in bars.bars for value in (bar.value, *(bar.bounds or ()))], dtype=float)
    positive = values[values > 0]
    base = (positive.min() / 2 if positive.size else 1.0) if bars.axis.log else 0.0
    names = min(20 + 6.6 * max((len(bar.label) for bar in bars.bars), default=0), 520)
    return fit_scale(bars.axis, np.append(values, base), names, (2 * WIDTH if bars_are_wide(bars) else WIDTH) - 80)


def bars_are_wide(bars: Bars) -> bool:
    return any(len(bar.label) > 28 for bar in bars.bars)


def map_chart(field: Map) -> tuple[Chart, bytes, float]:
    """The frame, the field as a PNG that fills it, and the magnitude at which the colours end."""
    from PIL import Image

    x, y = (
        Scale(grid[0] if axis.lower is None else axis.lower, grid[-1] if axis.upper is None else axis.upper, False, *px)
        for axis, grid, px in ((field.x, field.grid_x, (LEFT, RIGHT)), (field.y, field.grid_y, (BOTTOM, TOP)))
    )
    centres = (np.arange(_MAP_PIXELS) + 0.5) / _MAP_PIXELS
    values = _resample(field.values, field.grid_x, x.lower + centres * (x.upper - x.lower))
    values = _resample(values.T, field.grid_y, y.upper - centres * (y.upper - y.lower))
    peak = float(np.abs(field.values[np.isfinite(field.values)]).max(initial=0)) or 1.0
    image = Image.fromarray(np.rint(127 + 127 * np.nan_to_num(values / peak).clip(-1, 1)).astype(np.uint8))
    image.putpalette(ramp(DIVERGING, np.arange(256) / 254).astype(np.uint8).tobytes())
    png = io.BytesIO()
    image.save(png, "PNG")
    return _chart(x, y, field.layers), png.getvalue(), peak


def _resample(values: FloatArray, grid: FloatArray, at: FloatArray) -> FloatArray:
    place = np.interp(at, grid, np.arange(len(grid)))
    below = np.minimum(place.astype(int), len(grid) - 2)
    share = (place - below)[:, None]
    inside = ((at >= grid[0]) & (at <= grid[-1]))[:, None]
    return np.asarray(inside * ((1 - share) * values[below] + share * values[below + 1]))


def _equalise(x: Scale, y: Scale) -> tuple[Scale, Scale]:
    """One length per pixel on both axes: a flat shape gets a low frame, and a tall one more room at its sides."""
    per_pixel = max((x.upper - x.lower) / (RIGHT - LEFT), (y.upper - y.lower) / (BOTTOM - TOP))
    height = max((y.upper - y.lower) / per_pixel, 160)
    middle, half = (x.lower + x.upper) / 2, per_pixel * (RIGHT - LEFT) / 2
    return (
        replace(x, lower=middle - half, upper=middle + half),
        replace(y, upper=y.lower + per_pixel * height, start=TOP + height),
    )


def _span(layer: Series | Band | Rule) -> tuple[Numbers, Numbers]:
    if isinstance(layer, Rule):
        return ([layer.at], []) if layer.axis == "x" else ([], [layer.at])
    if isinstance(layer, Band):
        across = np.concatenate([layer.lower, layer.upper])
        return (across, layer.along) if layer.sideways else (layer.along, across)
    if layer.style == "bars":
        x, half = np.asarray(layer.x, dtype=float), _bar_width(layer.x) / 2
        return np.concatenate([x - half, x + half]), np.append(layer.y, 0)
    return layer.x, layer.y


def _chart(x: Scale, y: Scale, layers: Sequence[Series | Band | Rule]) -> Chart:
    drawn = [layer for layer in layers if not isinstance(layer, Rule)]
    taken = {layer.colour for layer in drawn}
    free = (index for index in range(2 * len(drawn)) if index not in taken)
    marks: list[Mark] = []
    legend: dict[str, Mark] = {}
    for layer in drawn:
        if layer.colour is None and layer.label in legend:
            paint = legend[layer.label].colour
        else:
            paint = colour(next(free) if layer.colour is None else layer.colour)
        new = [Mark("band", paint, _band(layer, x, y))] if isinstance(layer, Band) else _series(layer, paint, x, y)
        marks += new
        if layer.label:
            legend.setdefault(layer.label, new[0])
    rules = [rule for rule in layers if isinstance(rule, Rule) and _within(rule.at, x if rule.axis == "x" else y)]
    return Chart(x, y, sorted(marks, key=lambda mark: mark.style != "band"), rules, legend)


def _within(value: float, scale: Scale) -> bool:
    return scale.lower <= value <= scale.upper


def _series(series: Series, paint: str, x: Scale, y: Scale) -> list[Mark]:
    px, py = x(series.x), y(series.y)
    match series.style:
        case "points" | "rings":
            return [Mark(series.style, paint, _markers(px, py))]
        case "line_points":
            return [Mark("line", paint, _line(px, py)), Mark("points", paint, _markers(px, py))]
        case "steps":
            return [Mark("line", paint, _line(np.repeat(_pinned(px), 2)[1:], np.repeat(py, 2)[:-1]))]
        case "bars":
            centres, half = np.asarray(series.x, dtype=float), 0.46 * _bar_width(series.x)
            base = y.start if y.log else float(y(0))
            sides = zip(_pinned(x(centres - half)), x(centres + half), py, strict=True)
            boxes = (f"M{a:.1f} {base:.1f}V{top:.1f}H{b:.1f}V{base:.1f}Z" for a, b, top in sides if math.isfinite(top))
            return [Mark("bars", paint, "".join(boxes))]
    return [Mark(series.style, paint, _line(px, py))]


def _bar_width(centres: Numbers) -> float:
    distinct = np.unique(centres)
    return float(np.diff(distinct).min()) if len(distinct) > 1 else float(np.abs(distinct).max(initial=0)) / 4 or 1.0


def _band(band: Band, x: Scale, y: Scale) -> str:
    along = np.concatenate([band.along, band.along[::-1]])
    across = np.concatenate([band.lower, band.upper[::-1]])
    px, py = (_pinned(x(across)), y(along)) if band.sideways else (x(along), _pinned(y(across)))
    known = np.isfinite(px + py)
    return _line(px[known], py[known]) + "Z" if known.any() else ""


def _pinned(pixels: FloatArray) -> FloatArray:
    """An unbounded value lies far outside the frame."""
    return np.clip(pixels, -1e4, 1e4)


def _line(px: FloatArray, py: FloatArray) -> str:
    parts, last = [], None
    for a, b in zip(np.round(px, 1).tolist(), np.round(py, 1).tolist(), strict=True):
        if not math.isfinite(a + b):
            last = None
        elif (a, b) != last:
            parts.append(f"{'M' if last is None else 'L'}{a:g} {b:g}")
            last = a, b
    return "".join(parts)


def _markers(px: FloatArray, py: FloatArray) -> str:
    known = np.isfinite(px) & np.isfinite(py)
    centres = np.column_stack([px[known], py[known]])
    if len(centres) > _MOST_MARKERS:
        centres = np.unique(2 * np.round(centres / 2), axis=0)
    return "".join(f"M{a - 3:.1f} {b:.1f}a3 3 0 1 0 6 0a3 3 0 1 0-6 0" for a, b in centres)
