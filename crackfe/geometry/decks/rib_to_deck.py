"""Cracks that grow up through the deck plate from the weld of a rib. z is zero in the middle of the middle span."""

from typing import ClassVar, Literal

import numpy as np
from pydantic import Field

from crackfe.arrays import FloatArray
from crackfe.errors import InputError
from crackfe.geometry.base import check_depth, check_keys, check_location
from crackfe.geometry.crack import Crack, Flaw
from crackfe.geometry.decks.deck import Deck
from crackfe.geometry.loads import Loading, Wheel
from crackfe.geometry.material import Material
from crackfe.geometry.meshing.sizing import Spot
from crackfe.geometry.model import Model, Site
from crackfe.geometry.overlap import check_apart

X, Y, Z = np.eye(3)

# Element sizes, in plate thicknesses.
AT_SITE = 0.8
ALONG_PATH = 1.2

HOT_SPOT_DISTANCES = np.array([0.4, 1.0])
"""In plate thicknesses from the weld: the linear surface extrapolation of the IIW recommendations."""


class RibToDeck(Deck):
    """Diaphragms fit the ribs closely, without cut-outs."""

    reference_wheel: ClassVar[Wheel] = Wheel(force_kn=60, width_mm=600, length_mm=200)

    kind: Literal["rib_to_deck"] = Field(
        default="rib_to_deck", description="The weld between a trough rib and the deck plate."
    )

    def build(self, crack: Crack, load: Loading, material: Material, refinement: float = 1.0) -> Model:
        self.check(crack, load)
        flaws = crack.flaws.values()
        sites = [self._site(flaw) for flaw in flaws]
        paths = [self._path(flaw, crack.reach(flaw)) for flaw in flaws]
        paths += [Spot.around([site.origin], AT_SITE * self.deck_thickness_mm) for site in sites]
        away = X if crack.location == "toe" else -X
        points = sites[0].origin + np.outer(self.deck_thickness_mm * HOT_SPOT_DISTANCES, away)
        near, far = HOT_SPOT_DISTANCES
        weights = np.array([far, -near]) / (far - near)
        return self._model(crack, load, material, refinement, sites, paths, (points, weights))

    @property
    def _supported_at(self) -> FloatArray:
        return (np.arange(self.spans + 1) - (self.spans - 1) // 2 - 0.5) * self.span_mm

    def _station(self, crack: Crack) -> float:
        return crack.offset_mm

    def _check_cracks(self, crack: Crack) -> None:
        for key, flaw in crack.flaws.items():
            check_location(key, flaw, ("toe", "root"))
            check_keys(key, flaw, "a crack at a rib-to-deck weld", ("location", "c_mm"), ("offset_mm",))
            check_depth(key, flaw, self.deck_thickness_mm, f"the deck is {self.deck_thickness_mm:g} mm thick")
            self._check_station(key, flaw)
        check_apart({key: self._site(flaw) for key, flaw in crack.flaws.items()})

    def _check_station(self, key: str, flaw: Flaw) -> None:
        start, *diaphragms, end = self._supported_at
        margin = (flaw.c_mm or 0) + 2 * self.deck_thickness_mm
        found = f"{key}.offset_mm is {flaw.offset_mm:g} and {key}.c_mm is {flaw.c_mm:g}"
        if not start + margin <= flaw.offset_mm <= end - margin:
            raise InputError(
                f"{found}, but the deck's clamped ends are at {start:g} and {end:g} mm. "
                f"Keep the whole crack {2 * self.deck_thickness_mm:g} mm clear of them."
            )
        for z in diaphragms if flaw.location == "toe" else ():
            if abs(flaw.offset_mm - z) < margin + self.diaphragm_thickness_mm / 2:
                raise InputError(
                    f"{found}, but the diaphragm at {z:g} mm covers the weld's toe. "
                    f"Keep the whole crack {2 * self.deck_thickness_mm:g} mm clear of it."
                )

    def _site(self, flaw: Flaw) -> Site:
        at_root = flaw.location == "root"
        x = (self._rib.root if at_root else self._rib.toe).real
        return Site(np.array([x, 0, flaw.offset_mm]), X, Y, "ellipse", flaw.a_mm, flaw.c_mm or 0, one_sided=at_root)

    def _path(self, flaw: Flaw, depth: float) -> Spot:
        """The plate is in bending, so the deeper a crack gets the more it outruns its depth along the weld."""
        origin, thickness = self._site(flaw).origin, self.deck_thickness_mm
        half_length = (flaw.c_mm or 0) + depth * (1 + 10 * depth / thickness)
        return Spot.around([origin - half_length * Z, origin + half_length * Z + thickness * Y], ALONG_PATH * thickness)
