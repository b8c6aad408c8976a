"""The cross-section of an orthotropic deck: plate, ribs and welds, and behind them a diaphragm."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from crackfe.arrays import FloatArray
from crackfe.geometry.decks.cutout import Cutout
from crackfe.geometry.decks.rib import Rib
from crackfe.geometry.meshing.plane_section import Outline, Triangles
from crackfe.geometry.meshing.sizing import Sizing

STEEL, WEB, FILLET = "steel", "web", "fillet"
"""What runs the whole length; the diaphragm's plate; and the strip of it under its fillet welds."""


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

    @property
    def walls(self) -> list[Wall]:
        return [Wall(centre, side) for centre in self.centres for side in (-1, 1)]

    def triangulate(self, sizing: Sizing) -> Triangles:
        outline = Outline(sizing)
        self._draw_plate(outline)
        for left, right in zip(self.walls[::2], self.walls[1::2], strict=True):
            self._draw_wall(outline, left)
            self._draw_wall(outline, right)
            outer, inner = self.rib.bottom, self.rib.inner_bottom
            _strip(outline, (left(outer), right(outer)), (left(inner), right(inner)))
        if self.diaphragm_depth is not None:
            border = self._fitted_border() if self.cutout is None else self._draw_welded_border(outline, self.cutout)
            outline.patch(WEB, [*border, *(complex(x, -self.diaphragm_depth) for x in self.edges[::-1])])
        return outline.triangulate()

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
        up, root = 1j * self.thickness, self.rib.root
        for (start, end), fillet in zip(self._bays, self._fillet_bays, strict=True):
            _strip(outline, (start, end), (start + up, end + up), *([fillet] if self.cutout else []))
        for left, right in zip(self.walls[::2], self.walls[1::2], strict=True):
            _strip(outline, (left(root), right(root)), (left(root + up), right(root + up)))

    def _draw_wall(self, outline: Outline, wall: Wall) -> None:
        rib, up = self.rib, 1j * self.thickness
        shoulder = rib.opposite(rib.wall_toe)
        if shoulder.imag > rib.gap_mouth.imag - rib.leg / 3:
            shoulder = rib.gap_mouth
        _strip(outline, (wall(rib.root), wall(rib.toe)), (wall(rib.root + up), wall(rib.toe + up)))
        outline.patch(STEEL, [wall(point) for point in (rib.root, rib.gap_mouth, shoulder, rib.wall_toe, rib.toe)])
        outer, inner = rib.wall_toe, shoulder
        if self.cutout:
            end, toe = self.cutout.weld_end, self.cutout.point(self.cutout.off_wall(rib.leg))
            sides = (outer, end), (inner, rib.opposite(end)), (rib.wall(-rib.leg, rib.leg), toe)
            _strip(outline, *((wall(top), wall(bottom)) for top, bottom in sides))
            outer, inner = end, rib.opposite(end)
        _strip(outline, (wall(outer), wall(rib.bottom)), (wall(inner), wall(rib.inner_bottom)))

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


def _strip(outline: Outline, *sides: tuple[complex, complex]) -> None:
    """Steel between the first two sides. Any further side is divided like them."""
    outline.parallel(*sides)
    outline.patch(STEEL, [*sides[0], *sides[1][::-1]])
