"""How fine the mesh is round a crack."""

from dataclasses import dataclass

import numpy as np

from crackfe.arrays import FloatArray
from crackfe.fe.cutting.refine import SizeField
from crackfe.fracture.shape.scale import Notch, Scale


@dataclass(frozen=True)
class _Grading:
    size: float  # at the front, as a share of its scale
    most: float  # edges along a front, unless that makes them longer than `_PART_THROUGH.size`
    growth: float  # size gained per unit of distance from the front
    layers: tuple[float, ...]
    error: float  # what these sizes leave in K where it is known exactly; no check on one mesh can see it


_FEWEST_EDGES = 8  # along any front
_ROUND_EDGES = 16  # along that of a round surface crack: two for each span of its K
_ROUND_GROWTH = 0.9
"""With the usual growth one cell may reach from the tip of a round surface crack to its mouth, and K then scatters by
0.4% between meshes, against 0.1%. A long front averages that out."""

_PART_THROUGH = _Grading(size=0.35, most=np.inf, growth=1.25, layers=(0.2,), error=0.005)
_THROUGH = _Grading(size=0.03, most=19, growth=0.8, layers=(0.3, 0.2), error=0.0015)
"""Straight fronts of thin parts are short, and can afford finer cells."""

_COARSE_ERROR = 0.03
"""What a coarse mesh of the whole structure adds.

At the toe of a deck, K is up to 8, 2.1 and 1.1% low at refinements of 0.5, 0.7 and 0.85.
"""

_END_IN_NOTCH = 0.28  # the size at such an end before its halvings, as a share of its scale
_ALONG_NOTCH = 0.14, 0.3  # the size on the notch beyond that end, in depths, and what it gains per unit of distance
_NOTCH_ERROR = 0.04
"""It covers how far these sizes leave K of a root crack below that of the section method, which is up to 3%."""


@dataclass(frozen=True)
class Resolution:
    """Sizes are longest edges."""

    scales: tuple[Scale, ...]
    fineness: float
    through: bool  # whether all the cracks started as through cracks, and are still flat
    limit: SizeField | None = None  # a further one
    refinement: float = 1.0  # of the uncracked mesh

    @property
    def _grading(self) -> _Grading:
        return _THROUGH if self.through else _PART_THROUGH

    @property
    def error(self) -> float:
        in_notch = any(scale.notch and scale.notch.sharp for scale in self.scales)
        coarse = _COARSE_ERROR * max(self.refinement**-2 - 1, 0)
        return (_NOTCH_ERROR if in_notch else self._grading.error) / self.fineness + coarse

    @property
    def layers(self) -> tuple[float, ...]:
        return self._grading.layers

    def at_front(self, scale: Scale, along: FloatArray) -> FloatArray:
        grading, lengths, extent = self._grading, scale.length(along), scale.front.length
        largest = np.minimum(_PART_THROUGH.size * lengths, extent / (_ROUND_EDGES if scale.rounded else _FEWEST_EDGES))
        if not self.through and not scale.front.closed:  # K at the ends sets the shape, and is the hardest to get
            progress = scale.parameter(along)
            largest *= np.minimum(0.5 + 0.5 * scale.extent * np.minimum(progress, 1 - progress), 1)
        if scale.notch:
            at_ends = _END_IN_NOTCH / 2**scale.notch.halvings * lengths + 0.6 * np.minimum(along, extent - along)
            largest = np.minimum(largest, at_ends * self.fineness)  # the halvings have refined it
        return np.asarray(
            np.minimum(np.maximum(grading.size * lengths, extent / grading.most), largest) / self.fineness
        )

    def __call__(self, points: FloatArray, radii: FloatArray) -> FloatArray:
        sizes = self.limit(points, radii) if self.limit else np.full(len(points), np.inf)
        for scale in self.scales:
            distance, along = scale.front.distance(points)
            growth = (_ROUND_GROWTH if scale.rounded else self._grading.growth) / np.sqrt(self.fineness)
            sizes = np.minimum(sizes, self.at_front(scale, along) + growth * np.maximum(distance - radii, 0))
            if scale.notch and scale.notch.sharp:
                sizes = np.minimum(sizes, self._along_notch(scale.notch, scale.longest, points, radii))
        return sizes

    def _along_notch(self, notch: Notch, longest: float, points: FloatArray, radii: FloatArray) -> FloatArray:
        """The notch is as singular as the crack, and coarse cells on it would hold a round crack shut.

        A long crack feels that less, so the size grows with the stretch of its cells, the `longest`.
        """
        offsets = points - notch.starts[:, None]
        beyond = np.maximum(np.einsum("epx,ex->ep", offsets, notch.directions), 0)
        distance = np.linalg.norm(offsets - beyond[..., None] * notch.directions[:, None], axis=2)
        on_line = _ALONG_NOTCH[0] * notch.depth * longest + _ALONG_NOTCH[1] * np.maximum(beyond - radii, 0)
        growth = _ROUND_GROWTH / np.sqrt(self.fineness)
        return np.asarray((on_line / self.fineness + growth * np.maximum(distance - radii, 0)).min(axis=0))
