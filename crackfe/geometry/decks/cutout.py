"""The edge of a two-arc cut-out round a rib, in the coordinates of `Rib`.

It runs level under the rib, rises along the large lower arc, and returns to the rib's wall along the small upper arc,
each tangent to the next. Places on it are distances along the edge from the start of the lower arc.
"""

import cmath
import math
from dataclasses import dataclass

from crackfe.errors import InputError
from crackfe.geometry.decks.rib import Rib

LEAST_CLEARANCE = 3.0


@dataclass(frozen=True)
class Cutout:
    rib: Rib
    radius: float
    return_radius: float
    return_angle: float  # by which the upper arc turns beyond meeting the wall squarely
    clearance: float
    height: float

    @property
    def weld_end(self) -> complex:
        return self.rib.wall(self.height - self.rib.height)

    @property
    def upper_centre(self) -> complex:
        return self.weld_end - self.return_radius * self.rib.up * cmath.rect(1, self.return_angle)

    @property
    def lower_centre(self) -> complex:
        return self.upper_centre - cmath.rect(self.radius - self.return_radius, math.asin(self._sine_at_junction))

    @property
    def junction(self) -> float:
        """Where the arcs meet."""
        return self.radius * (math.pi / 2 + math.asin(self._sine_at_junction))

    @property
    def half_width(self) -> float:
        return max(self.lower_centre.real + self.radius, self.upper_centre.real + self.return_radius)

    def off_wall(self, distance: float) -> float:
        """The place on the upper arc that is this far from the wall. At or before `junction` if there is none."""
        cosine = (distance - self.rib.clearance(self.upper_centre)) / self.return_radius
        if cosine >= 1:
            return self.junction
        angle = cmath.phase(self.rib.outward) + math.acos(cosine)
        return self.junction + self.return_radius * (angle - math.asin(self._sine_at_junction))

    def inward(self, place: float) -> complex:
        """The unit normal that points into the diaphragm."""
        angle = min(max(place, 0), self.junction) / self.radius + max(place - self.junction, 0) / self.return_radius
        return cmath.rect(1, angle - math.pi / 2)

    def point(self, place: float) -> complex:
        if place > self.junction:
            return self.upper_centre + self.return_radius * self.inward(place)
        return self.lower_centre + self.radius * self.inward(place) + min(place, 0)

    def check(self, spacing: float, free_edge: float) -> None:
        """`free_edge` is how far from the wall the upper arc must reach, to have room for a crack."""
        rib = self.rib
        if self.return_radius >= self.radius:
            raise _refusal("return_radius", self.return_radius, f"the lower arc's radius is {self.radius:g}", "less")
        highest = rib.height - 4 * rib.leg - 2 * self.return_radius
        if not 2 * rib.thickness < self.height < highest:
            reason, remedy = "the weld must end on the rib's wall", f"between {2 * rib.thickness:g} and {highest:g}"
            raise _refusal("height", self.height, reason, remedy)
        if not -0.5 < self._sine_at_junction < 0.99:
            reason = f"geometry.cutout_radius_mm = {self.radius:g} cannot join the level edge to the upper arc"
            remedy = "less, or a larger radius" if self._sine_at_junction > 0 else "more, or a smaller radius"
            raise _refusal("height", self.height, reason, remedy)
        if self.lower_centre.real < 1:
            raise _refusal("radius", self.radius, "the arcs of the two sides would cross under the rib", "less")
        lower_arc = (self.point(self.junction * step / 100) for step in range(101))
        if min(max(rib.clearance(point), -rib.height - point.imag) for point in lower_arc) < LEAST_CLEARANCE:
            reason = f"the lower arc would cut the rib, or pass within {LEAST_CLEARANCE:g} mm of it"
            raise _refusal("radius", self.radius, reason, "less, or a larger geometry.cutout_clearance_mm")
        if self.off_wall(free_edge) < self.junction + 1:
            reason = f"the upper arc must reach {free_edge:g} mm from the rib to leave a free edge beside the weld"
            raise _refusal("return_radius", self.return_radius, reason, "more, or a smaller geometry.cutout_height_mm")
        if self.half_width > 0.45 * spacing:
            reason = f"each cut-out would be {2 * self.half_width:.0f} mm wide, with ribs only {spacing:g} mm apart"
            raise _refusal("return_radius", self.return_radius, reason, "less")

    @property
    def _sine_at_junction(self) -> float:
        lower_centre_level = self.radius - self.rib.height - self.clearance
        return (self.upper_centre.imag - lower_centre_level) / (self.radius - self.return_radius)


def _refusal(name: str, value: float, reason: str, remedy: str) -> InputError:
    return InputError(f"geometry.cutout_{name}_mm is {value:g}, but {reason}. Use {remedy}.")
