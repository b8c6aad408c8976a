"""The chapter on stress intensity: front shapes, K along the front, and K against size."""

from collections.abc import Sequence

import numpy as np

from crackfe.arrays import FloatArray
from crackfe.fracture.results import Step
from crackfe.report.document import Block, Cell, Table
from crackfe.report.figures import Axis, Plot, Rule, Series
from crackfe.report.numbers import percent, rounded
from crackfe.report.pictures.crack_plane import crack_axes
from crackfe.result import Result
from crackfe.result.solves import Solves

DELTA_K_LABEL = "Range of K, MPa√mm"
SIZE_LABEL = "Crack size a, mm"
_MOST_FRONTS = 30


def intensity_blocks(result: Result) -> list[Block]:
    solves = result.solves
    if solves is None or not solves.steps:
        return [_curve(result)]
    first, last = solves.steps[0], solves.steps[-1]
    blocks: list[Block] = [_curve(result), *_shapes(solves.steps), _along_front(first, solves, "initial")]
    if last is not first:
        blocks.append(_along_front(last, solves, "final"))
    return [*blocks, _steps_table(solves)]


def _curve(result: Result) -> Plot:
    curve, solves = result.curve, result.solves
    layers: list[Series | Rule] = [Series("used for the life", curve.a_mm, curve.delta_k_mpa_sqrt_mm)]
    if solves is not None and solves.delta_k is not None:
        layers.append(Series("solved models", [step.cracks[0].a for step in solves.steps], solves.delta_k, "points"))
    # A threshold acts on the effective range, so it is drawn only where that is the range shown.
    shown = np.interp(result.history.a, curve.a_mm, curve.delta_k_mpa_sqrt_mm)
    if result.threshold > 0 and np.allclose(shown, result.history.effective_range, rtol=0.01):
        layers.append(Rule("threshold", "y", result.threshold))
    caption = f"From {curve.source}."
    if np.isfinite(curve.delta_k_mpa_sqrt_mm).any():
        peak = int(np.nanargmax(curve.delta_k_mpa_sqrt_mm))
        greatest, size = rounded(curve.delta_k_mpa_sqrt_mm[peak], 3), rounded(curve.a_mm[peak], 3)
        caption += f" The range is greatest, {greatest} MPa√mm, at {size} mm."
    if curve.fit_error is not None:
        caption += f" The fit misses points that it was not fitted to by {percent(curve.fit_error, 2)}."
    return Plot(
        "k_against_size", "K against crack size", caption, Axis(SIZE_LABEL), Axis(DELTA_K_LABEL, lower=0), layers
    )


def _shapes(steps: Sequence[Step]) -> list[Plot]:
    """The fronts in the crack's plane and, if the crack left that plane, from the side."""
    origin, axes = crack_axes(steps)
    chosen = np.unique(np.linspace(0, len(steps) - 1, _MOST_FRONTS).round().astype(int))
    fronts = [
        (index, (front.points - origin) @ axes.T)
        for index in chosen
        for crack in steps[index].cracks
        for front in crack.fronts
    ]

    def layers(x: int, y: int) -> list[Series]:
        return [_front_series(points[:, x], points[:, y], index, steps) for index, points in fronts]

    first, last = steps[0].cracks[0], steps[-1].cracks[0]
    caption = "The solved fronts, to scale, seen along the normal of the initial crack."
    if first.c > 0 and last.stage == first.stage:
        caption += f" The ratio a/c goes from {first.a / first.c:.2f} to {last.a / last.c:.2f}."
    elif last.stage != first.stage:
        caption += f" The {first.stage} crack ends as a {last.stage} crack."
    across, along = Axis("Across the crack, mm"), Axis("Direction of growth, mm")
    plots = [Plot("front_shapes", "Front shapes", caption, across, along, layers(0, 1), equal_scales=True)]
    lift = max(float(np.abs((front.points - origin) @ axes[2]).max()) for front in last.fronts)
    if lift > 0.01 * last.a:
        caption = f"The crack leaves its first plane by up to {rounded(lift, 2)} mm."
        normal = Axis("Normal to the initial crack, mm")
        plots.append(
            Plot("crack_path", "Fronts from the side", caption, normal, along, layers(2, 1), equal_scales=True)
        )
    return plots


def _front_series(x: FloatArray, y: FloatArray, index: int, steps: Sequence[Step]) -> Series:
    if index in (0, len(steps) - 1):
        label = f"{'final' if index else 'initial'}, a = {rounded(steps[index].cracks[0].a, 3)} mm"
        return Series(label, x, y, colour=1 if index else 0)
    return Series("steps between", x, y, "faint", colour=7)


def _along_front(step: Step, solves: Solves, which: str) -> Plot:
    fronts = [front for crack in step.cracks for front in crack.fronts]
    layers = []
    for number, front in enumerate(fronts):
        suffix = f", front {number + 1}" if len(fronts) > 1 else ""
        for mode, name in enumerate(("mode I", "mode II", "mode III")):
            k = solves.maximum * front.k[:, mode]
            layers.append(Series(name + suffix, front.position, k, "dashed" if number else "line", colour=mode))
        if np.any(front.k_residual):
            layers.append(Series(f"residual stress{suffix}", front.position, front.k_residual, "dashed", colour=3))
    check = solves.maximum * fronts[0].k_opening[:, 0]
    layers.append(Series("mode I from the crack's opening (a check)", fronts[0].position, check, "rings", colour=0))
    k = solves.maximum * fronts[0].k
    opening, shear = float(np.abs(k[:, 0]).max()), float(np.abs(k[:, 1:]).max())
    caption = (
        f"Under {solves.load_name}, mode I runs from {rounded(k[:, 0].min(), 3)} to {rounded(k[:, 0].max(), 3)} MPa√mm"
    )
    caption += f", and the shear modes reach {shear / opening:.0%} of its largest size." if opening > 0 else "."
    if k[:, 0].max() < 0:
        caption += " It is negative: the load closes the crack, which only residual tension can hold open."
    title = f"K along the {which} front, a = {rounded(step.cracks[0].a, 3)} mm"
    position = Axis("Position along the front", lower=0, upper=1)
    return Plot(f"k_along_{which}_front", title, caption, position, Axis("K, MPa√mm"), layers)


def _steps_table(solves: Solves) -> Table:
    rows: list[list[Cell]] = [
        [
            *(number, crack.stage, crack.a, crack.c or None),
            *(round(solves.maximum * float(k), 2) + 0.0 for k in (*crack.deepest, crack.surface[0])),
            *(round(100 * crack.error, 2), step.unknowns),
        ]
        for step in solves.steps
        for number, crack in enumerate(step.cracks, 1)
    ]
    header = ["Crack", "Stage", "a, mm", "c, mm", "K I", "K II", "K III", "K I at c", "Error, %", "Unknowns"]
    idle = ["Crack"] * all(len(step.cracks) == 1 for step in solves.steps)
    idle += ["c, mm", "K I at c"] * all(crack.c == 0 for step in solves.steps for crack in step.cracks)
    shown = [column for column, name in enumerate(header) if name not in idle]
    caption = (
        f"K is in MPa√mm under {solves.load_name}, where a is measured unless stated; on a through crack it is the "
        "mean along the front. The error is estimated from independent ways of finding K on the same mesh."
    )
    rows = [[row[column] for column in shown] for row in rows]
    return Table("Solved models", [header[column] for column in shown], rows, caption, "solved_models")
