"""Cracks at the weld between a rib and the deck plate. z is zero in the middle of the middle span."""

from dataclasses import replace
from typing import Any, Literal

import numpy as np
from pydantic import Field

from crackfe.arrays import FloatArray
from crackfe.errors import InputError
from crackfe.geometry.base import check_keys, check_location
from crackfe.geometry.crack import Crack, Flaw
from crackfe.geometry.decks import splice
from crackfe.geometry.decks.deck import Deck
from crackfe.geometry.decks.deck_prism import MeshedSection
from crackfe.geometry.decks.welds import FROM_GAP, FROM_TOE, crack_path, hot_spot, weld_site
from crackfe.geometry.loads import Loading
from crackfe.geometry.material import Material
from crackfe.geometry.meshing.sizing import Spot
from crackfe.geometry.model import Model, Site
from crackfe.geometry.overlap import check_apart
from crackfe.geometry.prism import Prism

AT_JOINTS = 2.0  # the size of elements, in plate thicknesses
AT_ROOT = {"root": 0.7, "throat": 0.35}  # likewise, in thicknesses of the rib's wall, for a crack from the root


class RibToDeck(Deck):
    """A deck with a crack at the weld of a rib to the plate. Its diaphragms fit the ribs closely, without cut-outs."""

    kind: Literal["rib_to_deck"] = Field(
        default="rib_to_deck", description="The weld between a trough rib and the deck plate."
    )

    def build(self, crack: Crack, load: Loading, material: Material, refinement: float = 1.0) -> Model:
        self.check_one_site(crack, load)
        flaws, rib = crack.flaws.values(), self._rib
        sites = [self._site(flaw) for flaw in flaws]
        if crack.location == "splice":
            at_weld = sites[0].origin[None], np.ones(1)
            model = self._model(crack, load, material, refinement, sites, splice.splice_path(sites[0], rib), at_weld)
            return replace(model, notes=(*model.notes, splice.NOTE))
        paths = [spot for flaw in flaws for spot in crack_path(self._site(flaw), crack.reach(flaw), self.wall(flaw)[0])]
        paths += self._at_roots(crack)
        model = self._model(crack, load, material, refinement, sites, paths, self._hot_spot(crack), self._joints)
        if refinement < 1:  # quarter-point cells that are larger than the plate is thick would stiffen it
            return model
        return replace(model, corners=np.array([(corner.real, corner.imag) for corner in rib.corners]))

    def prism(self, crack: Crack, material: Material, refinement: float = 1.0) -> Prism:
        """Mesh the cross-section alone, for the section method."""
        self.check_one_site(crack, None)
        site, wall = self._site(crack), self.wall(crack)[0]
        meshed = MeshedSection.of(self.section, site, wall, self.rib_spacing_mm, refinement)
        return Prism(
            meshed.deck(material, (self.surfacing_modulus_mpa or 0.0, self._surfacing_poisson_ratio)),
            site,
            wall,
            self._is_coated(crack),
            self._supported_at,
            meshed.held_edges,
            meshed.diaphragm(material, self.diaphragm_thickness_mm) if self.spans > 1 else None,
            self._hot_spot(crack),
            tuple(self._notes()),
        )

    def distance_to_top_flange(self, flaw: Flaw) -> float:
        """Return how far the crack is from a side of the deck beyond which a diaphragm goes on to its girder."""
        section = self.section
        ends = section.cross_beam.ends if section.cross_beam else section.edges
        sides = [edge for edge, end in zip(section.edges, ends, strict=True) if edge != end]
        return min((abs(side - self.start(flaw).real) for side in sides), default=float("inf"))

    def distance_to_support(self, flaw: Flaw) -> float:
        """Return how far the crack's centre is from the nearest diaphragm or end of the deck."""
        return float(abs(self._supported_at - flaw.offset_mm).min())

    def start(self, flaw: Flaw) -> complex:
        rib = self._rib
        return {"toe": rib.toe, "root": rib.inner_toe, "throat": rib.root, "splice": -1j * rib.height}[
            str(flaw.location)
        ]

    def wall(self, flaw: Flaw) -> tuple[float, str]:
        if flaw.location == "splice":
            return self.rib_thickness_mm, f"the rib is {self.rib_thickness_mm:g} mm thick"
        if flaw.location != "throat":
            return super().wall(flaw)
        throat = abs(self._rib.throat)
        return throat, f"the weld's throat is {throat:.4g} mm thick"

    def site_name(self, flaw: Flaw) -> str:
        if flaw.location == "root":
            name = "Inner toe of the rib's weld" if self.weld_sides else "Root of the rib's weld"
            return name + ", over a diaphragm" * self._at_diaphragm(flaw)
        return (
            "Splice of the rib" if flaw.location == "splice" else f"{str(flaw.location).capitalize()} of the rib's weld"
        )

    @property
    def places(self) -> list[dict[str, Any]]:
        places: list[dict[str, Any]] = [{"location": location} for location in ("toe", "root", "throat")]
        if not self._has_root:
            places.pop()
        diaphragms = [float(z) for z in self._supported_at[1:-1] if z > 0]
        return places + [{"location": "root", "offset_mm": z} for z in diaphragms[:1]]

    @property
    def _has_root(self) -> bool:
        return not (self.weld_sides and self.weld_penetration == 1)

    @property
    def _joints(self) -> list[Spot]:
        """The top and the bottom of the cracked wall, and of the wall to each side of it.

        They share the moment in the cracked weld. Meshed coarsely, they leave K 3% low under a stiff overlay.
        """
        rib, size = self._rib, AT_JOINTS * self.deck_thickness_mm
        walls = [wall for wall in self.section.walls if abs(wall(rib.toe) - rib.toe) < 0.99 * self.rib_spacing_mm]
        points = [wall(point) for wall in walls for point in (rib.toe, rib.bottom)]
        return [Spot.around([(point.real, point.imag)], size) for point in points]

    def _at_roots(self, crack: Crack) -> list[Spot]:
        """Return the sizes at each crack that starts from the root. The cross-section keeps them all along the weld."""
        unit = self.rib_thickness_mm * self._fineness(crack)  # a finer mesh over a diaphragm leaves them as they are
        flaws = [flaw for flaw in crack.flaws.values() if flaw.location in AT_ROOT]
        return [Spot.around([self._site(flaw).origin], AT_ROOT[str(flaw.location)] * unit) for flaw in flaws]

    def _fineness(self, crack: Crack) -> float:
        """Over a diaphragm, the usual mesh leaves K about 2% lower than this one does."""
        return 1.5 if self._at_diaphragm(crack) else 1.0

    def _station(self, crack: Crack) -> float:
        return crack.offset_mm

    def _check_cracks(self, crack: Crack) -> None:
        for key, flaw in crack.flaws.items():
            check_location(key, flaw, ("toe", "root", "throat", "splice"))
            if flaw.location == "splice" and crack.others:
                raise InputError("A splice takes one crack. Remove crack.others.")
            check_keys(key, flaw, "a crack at a rib-to-deck weld", ("location", "c_mm"), ("offset_mm",))
            if flaw.location == "throat" and not self._has_root:
                raise InputError(
                    f'{key}.location is "throat", but a weld that is fully fused from both sides has no root to start '
                    'from. Use "toe" or "root", or a geometry.weld_penetration below 1.'
                )
            self._check_depth(key, flaw)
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
        if flaw.location != "root" and self._at_diaphragm(flaw):
            nearest = min(diaphragms, key=lambda z: abs(z - flaw.offset_mm))
            raise InputError(
                f"{found}, but the diaphragm at {nearest:g} mm covers the weld's face. "
                f"Keep the whole crack {2 * self.deck_thickness_mm:g} mm clear of it."
            )

    def _at_diaphragm(self, flaw: Flaw) -> bool:
        margin = (flaw.c_mm or 0) + 2 * self.deck_thickness_mm + self.diaphragm_thickness_mm / 2
        return any(abs(flaw.offset_mm - z) < margin for z in self._supported_at[1:-1])

    def _hot_spot(self, crack: Crack) -> tuple[FloatArray, FloatArray]:
        site, rib = self._site(crack), self._rib
        if crack.location == "throat":
            return hot_spot(site, rib.inner_wall_toe, -rib.up, FROM_GAP * rib.thickness)
        return hot_spot(
            site, self.start(crack), 1 if crack.location == "toe" else -1, FROM_TOE * self.deck_thickness_mm
        )

    def _site(self, flaw: Flaw) -> Site:
        if flaw.location == "splice":
            return splice.splice_site(flaw, self._rib)
        inward = self._rib.throat / abs(self._rib.throat) if flaw.location == "throat" else 1j
        return weld_site(flaw, self.start(flaw), inward, one_sided=flaw.location != "toe")
