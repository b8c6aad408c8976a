"""The figures of a sweep, each with all its cases on one set of axes. A case has the same colour in all."""

import numpy as np

from crackfe.report.chapters.intensity import DELTA_K_LABEL, K_AXIS, POSITION, SIZE_LABEL, nearest_step
from crackfe.report.document import Block
from crackfe.report.figures import Axis, Bar, Bars, Numbers, Plot, Series
from crackfe.report.sweeps.labels import full_names
from crackfe.report.sweeps.ranking import NamedCase, Ranking

_MOST_BARS = 40
_MOST_CURVES = 16  # the palette's colours, solid and then dashed


def comparison(ranking: Ranking) -> list[Block]:
    if not ranking.done:
        return []
    shown = sorted(ranking.done[:_MOST_CURVES], key=lambda case: case.place)
    note = f" {ranking.key}"
    if len(shown) < len(ranking.done):
        note += f" Only the {len(shown)} shortest lives are drawn."
    plots = [_growth(shown, ranking, note), _intensity(shown, note), *_first_front(shown, note), *_trends(ranking)]
    return [*plots, _bars(ranking)]


def _line(number: int, label: str, x: Numbers, y: Numbers) -> Series:
    return Series(label, x, y, "line" if number < _MOST_CURVES / 2 else "dashed", number)


def _bars(ranking: Ranking) -> Bars:
    bars = [Bar(case.label, ranking.life(case), ranking.bounds(case)) for case in ranking.done[:_MOST_BARS]]
    caption = f"The case at the top fails first, or is the most urgent. {ranking.key}"
    if any(bar.bounds for bar in bars):
        caption += " Bars are nominal lives; brackets bound the life at the study's reliability."
    if len(ranking.done) > len(bars):
        caption += f" Only the {len(bars)} shortest lives are drawn."
    return Bars("ranking", "Cases ranked by life", caption, Axis(f"Life, {ranking.unit}", log=True), bars)


def _growth(cases: list[NamedCase], ranking: Ranking, note: str) -> Plot:
    layers = []
    for number, case in enumerate(cases):
        history = case.result.history
        elapsed = history.elapsed if ranking.unit == "years" else history.cycles
        if np.isfinite(elapsed[1:]).any():
            layers.append(_line(number, case.label, elapsed, history.a))
    caption = "With nominal inputs, the curve farthest left is the fastest crack."
    if len(layers) < len(cases):
        caption += " A crack that does not grow has no curve."
    ends = np.array([np.max(layer.x, where=np.isfinite(layer.x), initial=0) for layer in layers])
    time = Axis(ranking.unit.capitalize(), lower=0)
    if (ends := ends[ends > 0]).size and ends.max() > 20 * ends.min():
        time = Axis(time.label, log=True, lower=ends.min() / 30)
    return Plot("growth", f"Crack size against {ranking.unit}", caption + note, time, Axis(SIZE_LABEL, lower=0), layers)


def _intensity(cases: list[NamedCase], note: str) -> Plot:
    layers = [
        _line(number, case.label, case.result.curve.a_mm, case.result.curve.delta_k_mpa_sqrt_mm)
        for number, case in enumerate(cases)
    ]
    caption = f"The higher curve grows its crack faster, and small sizes weigh most in the life.{note}"
    return Plot(
        "k_against_size", "K against crack size", caption, Axis(SIZE_LABEL), Axis(DELTA_K_LABEL, lower=0), layers
    )


def _first_front(cases: list[NamedCase], note: str) -> list[Plot]:
    """Return the plot of K along each case's initial front.

    A surrogate keeps few fronts. A front of another size would be mistaken for the case's own, and is left out.
    """
    layers, loads = [], set()
    for number, case in enumerate(cases):
        if (solves := case.result.solves) and solves.steps:
            crack, history = nearest_step(case.result, solves, 0).cracks[0], case.result.history
            length = crack.c if history.c is None or not crack.c else history.c[0]
            if np.allclose((crack.a, crack.c), (history.a[0], length), rtol=0.02):
                front = crack.fronts[0]
                layers.append(_line(number, case.label, front.position, solves.maximum * front.k[:, 0]))
                loads.add(solves.load_name)
    load = loads.pop() if len(loads) == 1 else "each case's load"
    caption = f"Mode I under {load}. A negative K closes the crack.{note}"
    if len(layers) < len(cases):
        caption += f" Of the {len(cases)} cases, {len(cases) - len(layers)} start at a size whose front was not solved."
    plot = Plot("k_along_initial_front", "K along the first front", caption, POSITION, K_AXIS, layers)
    return [plot] if layers else []


def _trends(ranking: Ranking) -> list[Plot]:
    """Return a plot of the life against each numeric key, with one line for each choice of the other keys."""
    plots = []
    for key in ranking.done[0].result.parameters if np.isfinite(ranking.life(ranking.done[0])) else ():
        values = [case.result.parameters.get(key) for case in ranking.done]
        if not all(type(value) in (int, float) for value in values) or len(set(values)) < 2:
            continue
        cases = sorted(ranking.done, key=lambda case: (case.result.parameters[key], case.place))
        others = [{name: value for name, value in case.result.parameters.items() if name != key} for case in cases]
        lines: dict[str, list[tuple[float, float]]] = {}
        for name, case in zip(full_names(others), cases, strict=True):
            lines.setdefault(name, []).append((case.result.parameters[key], ranking.life(case)))
        shortest = sorted(lines, key=lambda name: min(life for _, life in lines[name]))[: _MOST_CURVES // 2]
        layers = [
            Series(name, [x for x, _ in line], [y for _, y in line], "line_points")
            for name, line in lines.items()
            if name in shortest
        ]
        caption = f"The steeper the line, the more {key} matters."
        if not np.isfinite(ranking.life(ranking.done[-1])):
            caption += " Cases that arrest have no point."
        if len(lines) > len(layers):
            caption += f" Only the {len(layers)} of {len(lines)} lines with the shortest lives are drawn."
        axes = Axis(key), Axis(f"Nominal life, {ranking.unit}", log=True)
        plots.append(Plot(f"life_against_{key}", f"Life against {key}", caption, *axes, layers))
    return plots
