"""The section of a trough rib and its weld, on the side of positive x.

Points are complex numbers, x + iy, from where the rib's centre line meets the underside of the deck plate.
"""

import cmath
import math
from dataclasses import dataclass

GAP_ANGLE = math.radians(10)
"""The unfused gap is a wedge this open. It is as severe a notch as a slit, and its faces are distinct."""


@dataclass(frozen=True)
class Rib:
    thickness: float
    height: float
    top_width: float
    bottom_width: float
    leg: float
    penetration: float
    both_sides: bool = False  # a second fillet inside, which closes the unfused gap

    @property
    def top(self) -> complex:
        """Where the outer face would meet the deck plate."""
        return complex(self.top_width / 2, 0)

    @property
    def bottom(self) -> complex:
        return complex(self.bottom_width / 2, -self.height)

    @property
    def up(self) -> complex:
        """The unit vector up the wall."""
        return (self.top - self.bottom) / abs(self.top - self.bottom)

    @property
    def outward(self) -> complex:
        return -1j * self.up

    def wall(self, y: float, offset: float = 0.0) -> complex:
        """The point at this level on the outer face, or on a line `offset` outside it."""
        return complex(self.top.real + (y * self.up.real + offset) / self.up.imag, y)

    def clearance(self, point: complex) -> float:
        """How far a point lies outside the plane of the outer face."""
        return ((point - self.top) / self.outward).real

    def opposite(self, point: complex) -> complex:
        """The point of the inner face across the wall from one on the outer face."""
        return point - self.thickness * self.outward

    @property
    def inner_bottom(self) -> complex:
        return self.wall(self.thickness - self.height, -self.thickness)

    @property
    def toe(self) -> complex:
        return self.top + self.leg

    @property
    def wall_toe(self) -> complex:
        return self.top - self.leg * self.up

    @property
    def root(self) -> complex:
        return self.wall(0, -self.penetration * self.thickness)

    @property
    def gap_mouth(self) -> complex:
        """The top of the inner face: the root itself with full penetration."""
        along_gap = -cmath.rect(1, GAP_ANGLE)
        return self.root - (1 - self.penetration) * self.thickness / (along_gap / self.outward).real * along_gap

    @property
    def inner_top(self) -> complex:
        """Where the inner face would meet the deck plate."""
        return self.wall(0, -self.thickness)

    @property
    def inner_toe(self) -> complex:
        """Where the plate's underside ends inside the rib: at the root, unless a weld covers that."""
        return self.inner_top - self.leg if self.both_sides else self.root

    @property
    def inner_wall_toe(self) -> complex:
        """Where the wall's inner face ends."""
        return self.inner_top - self.leg * self.up if self.both_sides else self.gap_mouth

    @property
    def corners(self) -> list[complex]:
        """The re-entrant corners of the weld."""
        if not self.both_sides:
            return [self.toe, self.wall_toe, self.root]
        buried_gap = [self.root, self.inner_top, self.gap_mouth] if self.penetration < 1 else []
        return [self.toe, self.wall_toe, self.inner_toe, self.inner_wall_toe, *buried_gap]

    @property
    def throat(self) -> complex:
        """The shortest way from the root to the face of the outer weld."""
        face = self.wall_toe - self.toe
        return self.toe + min(((self.root - self.toe) / face).real, 1) * face - self.root
