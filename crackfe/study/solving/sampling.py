"""At which sizes and shapes a crack is solved, for a curve and for a grid."""

import itertools
import math
from collections.abc import Sequence
from operator import attrgetter

import numpy as np

from crackfe.arrays import FloatArray
from crackfe.errors import InputError
from crackfe.fracture.results import CrackK, Step
from crackfe.study.solving.checkpoints import SavedSolves
from crackfe.surrogate.fit import Fit, fit_curve

GOOD_FIT = 0.005
MOST_REFINEMENTS = 4

_SIZES_PER_DECADE = 5
_ELLIPSES = ("surface", "corner", "embedded")


def solve_curve(ledger: SavedSolves, low: float, *, resizable: bool) -> tuple[list[Step], Fit]:
    """The growth from the nominal crack, with more solves between its steps where the fit needs them.

    Down to `low`, smaller cracks keep the nominal shape. The curve above the nominal size, and so the nominal life,
    is then the same whatever the uncertainty of the initial size. `resizable` says that a and c describe the crack.
    """
    steps = list(ledger.grown())
    first = steps[0].cracks[0]
    for _ in range(MOST_REFINEMENTS):
        cracks = [step.cracks[0] for step in steps]
        fit = fit_curve(cracks)
        worst = max((piece.polynomials["deepest"] for piece in fit.pieces), key=attrgetter("error"))
        gaps = [
            index
            for index, (before, after) in enumerate(itertools.pairwise(cracks))
            if resizable and _alike(before, after) and worst.variables[0].covers([before.a, after.a]).all()
        ]
        if not gaps or worst.error <= GOOD_FIT:
            break
        misses = [abs(float(fit("deepest", crack.a)) - crack.driving_deepest) for crack in cracks]
        widest = max(gaps, key=lambda i: _distance(cracks[i], cracks[i + 1]) * (misses[i] + misses[i + 1]))
        a = math.sqrt(cracks[widest].a * cracks[widest + 1].a)
        steps.insert(widest + 1, ledger.placed(a, _half_length(ledger.saved.grown, cracks[widest], a)))
    smaller = [ledger.placed(a, a * first.c / first.a) for a in sizes_below(low, first.a)]
    steps = smaller + steps
    return steps, fit_curve([step.cracks[0] for step in steps], kinks=[first.a])


def sizes_below(low: float, nominal: float) -> list[float]:
    if low >= nominal * (1 - 1e-9):
        return []
    count = max(3, math.ceil(_SIZES_PER_DECADE * math.log10(nominal / low)))
    return [float(a) for a in np.geomspace(low, nominal, count + 1)[:-1]]


def grid_points(low: float, high: float, aspects: tuple[float, float]) -> FloatArray:
    """Sizes and ratios a/c. Both are spaced by their logarithm, and more closely near their ends."""
    sizes = spaced(low, high, 3 + max(2, round(4 * math.log10(high / low))))
    ratios = spaced(*aspects, 3 + max(1, round(3 * math.log10(aspects[1] / aspects[0]))))
    return np.array(list(itertools.product(sizes, ratios)))


def spaced(low: float, high: float, count: int) -> FloatArray:
    """Chebyshev's extreme points on a logarithmic scale."""
    return np.asarray(low * (high / low) ** ((1 - np.cos(np.linspace(0, np.pi, count))) / 2))


def solve_grid(ledger: SavedSolves, points: FloatArray) -> list[Step]:
    steps = []
    for number, (a, aspect) in enumerate(points.tolist(), 1):
        steps.append(ledger.placed(a, a / aspect, pictured=number == len(points)))
        if steps[-1].cracks[0].stage not in _ELLIPSES:
            raise InputError(
                f"surrogate.a_over_c reaches {aspect:.3g}, and at a = {a:.3g} mm such a crack runs out of the body. "
                "Raise the least ratio, or lower the final size."
            )
    return steps


def _alike(before: CrackK, after: CrackK) -> bool:
    return before.stage == after.stage and (before.stage != "through" or before.c == 0) and after.a > 1.001 * before.a


def _distance(before: CrackK, after: CrackK) -> float:
    """How far apart two solves are, in size and in K."""
    k = abs(after.driving_deepest - before.driving_deepest)
    return math.log(after.a / before.a) + k / (abs(after.driving_deepest) + abs(before.driving_deepest) or 1.0)


def _half_length(grown: Sequence[Step], neighbour: CrackK, a: float) -> float:
    """c on the way that the crack grew."""
    from scipy.interpolate import CubicSpline

    if neighbour.c == 0:
        return 0.0
    sizes = {step.cracks[0].a: step.cracks[0].c for step in grown if step.cracks[0].stage == neighbour.stage}
    return float(np.exp(CubicSpline(np.log(list(sizes)), np.log(list(sizes.values())))(np.log(a))))
