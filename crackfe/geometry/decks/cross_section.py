"""The cross-section of an orthotropic deck: plate, ribs, welds and surfacing, and behind them a diaphragm."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from crackfe.arrays import FloatArray
from crackfe.geometry.decks.cutout import Cutout
from crackfe.geometry.decks.girders import BOTTOM_FLANGE, TOP_FLANGE, CrossBeam, Girder
from crackfe.geometry.decks.rib import Rib
from crackfe.geometry.meshing.plane_section import Outline, Side, Triangles
from crackfe.geometry.meshing.sizing import Sizing

STEEL, SURFACING, WEB, FILLET = "steel", "surfacing", "web", "fillet"
"""The two that run the whole length; the diaphragm's plate; and the strip of it under its fillet welds."""


@dataclass(frozen=True)
class Wall:
    """Carries points of `Rib` to one of the deck's walls."""

    centre: float
    side: int

    def __call__(self, point: complex) -> complex:
        return complex(self.centre + self.side * point.real, point.imag)


@dataclass(frozen=True)
class DeckSection:
    thickness: float
    rib: Rib
    centres: tuple[float, ...]
    edges: tuple[float, float]
    diaphragm_depth: float | None
    cutout: Cutout | None  # without one the diaphragm fits the ribs, and has no fillets
    surfacing: float = 0.0  # the thickness that is bonded to the plate
    cross_beam: CrossBeam | None = None
    girder: Girder | None = None  # with fitted diaphragms only

    @property
    def walls(self) -> list[Wall]:
        return [Wall(centre, side) for centre in self.centres for side in (-1, 1)]

    def outline(self, sizing: Sizing) -> Outline:
        outline = Outline(sizing)
        self._draw_plate(outline)
        for left, right in zip(self.walls[::2], self.walls[1::2], strict=True):
            self._draw_wall(outline, left)
            self._draw_wall(outline, right)
            outer, inner = self.rib.bottom, self.rib.inner_bottom
            outline.strip(STEEL, (left(outer), right(outer)), (left(inner), right(inner)))
        if self.girder:
            for (near, far), (lower_near, lower_far) in itertools.pairwise(self.girder.web):
                outline.strip(STEEL, (near, lower_near), (far, lower_far))
            self.girder.draw_stiffener(outline)
        if self.diaphragm_depth is not None:
            self._draw_diaphragm(outline, self.diaphragm_depth)
        return outline

    def fillet_heights(self, section: Triangles) -> FloatArray:
        """How far the diaphragm's welds stand out from each of its faces, at every node."""
        heights = np.zeros(len(section.points))
        for node in np.setdiff1d(section.labelled(FILLET), section.labelled(WEB)):
            x, y = section.points[node]
            point = complex(min(abs(x - centre) for centre in self.centres), y)
            heights[node] = max(self.rib.leg - min(-y, self.rib.clearance(point)), 0)
        heights[section.labelled(STEEL)] = self.rib.leg if self.cutout else 0
        return heights

    @property
    def _bays(self) -> list[tuple[complex, complex]]:
        """The underside of the plate outside the ribs, from toe to toe."""
        ends = [complex(self.edges[0]), *(wall(self.rib.toe) for wall in self.walls), complex(self.edges[1])]
        return list(zip(ends[::2], ends[1::2], strict=True))

    @property
    def _fillet_bays(self) -> list[tuple[complex, complex]]:
        """The toes of the welds between plate and diaphragm."""
        leg = self.rib.leg
        corners = [wall(self.rib.wall(-leg, leg)) for wall in self.walls]
        ends = [complex(self.edges[0], -leg), *corners, complex(self.edges[1], -leg)]
        return list(zip(ends[::2], ends[1::2], strict=True))

    def _draw_plate(self, outline: Outline) -> None:
        for (start, end), fillet in zip(self._bays, self._fillet_bays, strict=True):
            if self.girder and start.real < self.girder.centre < end.real:
                before, welded, *after = itertools.pairwise([start, *self.girder.on_plate, end])
                self._draw_over(outline, welded, self.girder.under_weld)
                for underside in (before, *after):
                    self._draw_over(outline, underside)
            else:
                self._draw_over(outline, (start, end), *([fillet] if self.cutout else []))
        for left, right in zip(self.walls[::2], self.walls[1::2], strict=True):
            self._draw_over(outline, (left(self.rib.inner_toe), right(self.rib.inner_toe)))

    def _draw_over(self, outline: Outline, underside: Side, *alike: Side) -> None:
        """The plate and its surfacing over a stretch of the underside. Further sides are divided like it."""
        top = _raised(underside, self.thickness)
        road = [_raised(top, self.surfacing)] if self.surfacing else []
        outline.strip(STEEL, underside, top, *alike, *road)
        for side in road:
            outline.patch(SURFACING, [*top, *side[::-1]])

    def _draw_wall(self, outline: Outline, wall: Wall) -> None:
        rib = self.rib
        shoulder = rib.opposite(rib.wall_toe)
        if rib.both_sides or shoulder.imag > rib.gap_mouth.imag - rib.leg / 3:
            shoulder = rib.inner_wall_toe
        inside = [rib.inner_toe, rib.inner_top] if rib.both_sides else []
        for start, end in itertools.pairwise(dict.fromkeys([*inside, rib.root, rib.toe])):
            self._draw_over(outline, (wall(start), wall(end)))
        outline.patch(STEEL, [wall(point) for point in (rib.root, rib.gap_mouth, shoulder, rib.wall_toe, rib.toe)])
        if inside:
            outline.patch(STEEL, [wall(point) for point in (*inside, rib.gap_mouth, shoulder)])
        outer, inner = rib.wall_toe, shoulder
        if self.cutout:
            end, toe = self.cutout.weld_end, self.cutout.point(self.cutout.off_wall(rib.leg))
            sides = (outer, end), (inner, rib.opposite(end)), (rib.wall(-rib.leg, rib.leg), toe)
            outline.strip(STEEL, *((wall(top), wall(bottom)) for top, bottom in sides))
            outer, inner = end, rib.opposite(end)
        outline.strip(STEEL, (wall(outer), wall(rib.bottom)), (wall(inner), wall(rib.inner_bottom)))

    def _draw_diaphragm(self, outline: Outline, depth: float) -> None:
        border = self._fitted_border() if self.cutout is None else self._draw_welded_border(outline, self.cutout)
        left, right = self.cross_beam.ends if self.cross_beam else self.edges
        foot = complex(right, -depth), complex(left, -depth)
        if self.cross_beam:
            outline.strip(BOTTOM_FLANGE, foot, _raised(foot, -self.cross_beam.flange_thickness))
            for end, edge in zip((left, right), self.edges, strict=True):
                if end != edge:
                    underside = complex(end), complex(edge)
                    outline.strip(TOP_FLANGE, underside, _raised(underside, self.thickness))
            before, after = ([complex(x) for x in pair] for pair in ((left, self.edges[0]), (self.edges[1], right)))
            border = [*before * (left != self.edges[0]), *border, *after * (right != self.edges[1])]
        if self.girder is None:
            outline.patch(WEB, [*border, *foot])
            return
        near = [point for point in border if point.real < self.girder.centre]
        outline.patch(WEB, [*near, *self.girder.free_edge, foot[1]])
        outline.patch(WEB, self.girder.corner)
        outline.patch(WEB, [*(far for _, far in self.girder.web[::-1]), *border[len(near) :], foot[0]])

    def _fitted_border(self) -> list[complex]:
        down = [self.rib.toe, self.rib.wall_toe, self.rib.bottom]
        return [complex(self.edges[0]), *self._round_ribs(down), complex(self.edges[1])]

    def _draw_welded_border(self, outline: Outline, cutout: Cutout) -> list[complex]:
        rib = self.rib
        corner = rib.wall(-rib.leg, rib.leg)
        toe, junction, start = (cutout.point(place) for place in (cutout.off_wall(rib.leg), cutout.junction, 0))
        for bay, fillet in zip(self._bays, self._fillet_bays, strict=True):
            outline.patch(FILLET, [*bay, *fillet[::-1]])
        for wall in self.walls:
            outline.arc(wall(start), wall(junction), wall(cutout.lower_centre))
            for first, second in itertools.pairwise((junction, toe, cutout.weld_end)):
                outline.arc(wall(first), wall(second), wall(cutout.upper_centre))
            outline.patch(FILLET, [wall(point) for point in (rib.toe, rib.wall_toe, corner)])
            outline.patch(FILLET, [wall(point) for point in (rib.wall_toe, cutout.weld_end, toe, corner)])
        first, last = (complex(x, -rib.leg) for x in self.edges)
        return [first, *self._round_ribs([corner, toe, junction, start]), last]

    def _round_ribs(self, down: Sequence[complex]) -> list[complex]:
        """Down one side of each rib and up the other."""
        return [wall(point) for wall in self.walls for point in down[:: -wall.side]]


def _raised(side: Side, height: float) -> Side:
    return side[0] + 1j * height, side[1] + 1j * height
