"""Surface cracks in one plane become one when they meet: the deeper one's depth, over their whole length (BS 7910)."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations

import numpy as np

from crackfe.fe.body import Body
from crackfe.fracture.shape.cut_crack import CutCrack
from crackfe.fracture.shape.flat import ellipse

MEET = 0.2
"""Two cracks have met when the gap between their fronts is this share of the smaller depth."""


def gap(first: CutCrack, second: CutCrack) -> float:
    """The shortest distance between their fronts."""
    ends = [other.at(np.linspace(0, other.length, 101)) for other in second.fronts]
    return float(min(front.distance(points)[0].min() for front in first.fronts for points in ends))


def meeting(cracks: Sequence[CutCrack]) -> tuple[int, int] | None:
    """The first two that have met."""
    pairs = combinations(range(len(cracks)), 2)
    return next((p for p in pairs if gap(cracks[p[0]], cracks[p[1]]) < MEET * min(cracks[n].a for n in p)), None)


def merged(cracks: Sequence[CutCrack], body: Body) -> list[CutCrack] | None:
    """The cracks once all that meet have merged; None if two meet that do not lie in one plane, on one face."""
    cracks = list(cracks)
    while pair := meeting(cracks):
        first, second = cracks[pair[0]], cracks.pop(pair[1])
        shift, *off_line = first.surface.local(second.surface.origin)
        alike = np.allclose(np.abs(first.surface.axes), np.abs(second.surface.axes), atol=1e-3)
        flat = all(each.stage == "surface" and each.surface.flat for each in (first, second))
        if not (flat and alike and np.abs(off_line).max() < 1e-2 * first.a):
            return None
        low, high = min(-first.c, shift - second.c), max(first.c, shift + second.c)
        site = replace(first.site, origin=first.surface.origin + (low + high) / 2 * first.surface.axes[0])
        cracks[pair[0]] = ellipse(site, body, max(first.a, second.a), (high - low) / 2)
    return cracks
