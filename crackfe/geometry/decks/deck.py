"""What the details of an orthotropic deck share.

x runs across from the middle rib's centre line towards the crack, y up from the underside of the plate, and z along.
"""

from abc import abstractmethod
from collections.abc import Sequence
from typing import Any, ClassVar

import numpy as np
from pydantic import Field, model_validator

from crackfe.arrays import FloatArray
from crackfe.errors import InputError
from crackfe.geometry.base import Geometry, either, homogeneous_model
from crackfe.geometry.crack import Crack
from crackfe.geometry.decks.bridges import PRESETS
from crackfe.geometry.decks.cross_section import FILLET, STEEL, WEB, DeckSection
from crackfe.geometry.decks.cutout import Cutout
from crackfe.geometry.decks.patch import patch_load
from crackfe.geometry.decks.rib import Rib
from crackfe.geometry.loads import Loading, Wheel
from crackfe.geometry.material import Material
from crackfe.geometry.meshing.extrusion import Part, sweep
from crackfe.geometry.meshing.selection import clamp, faces_among, on_plane
from crackfe.geometry.meshing.sizing import Sizing, Spot
from crackfe.geometry.model import Mesh, Model, PeakSite, Roadway, Site

# Element sizes: under the wheel in plate thicknesses, the others in rib spacings.
UNDER_WHEEL = 3.5
ACROSS = 0.25
ALONG = 1.0
AT_SUPPORTS = 0.25
GROWTH = 0.55
PER_CIRCLE = 12


class Deck(Geometry):
    """A plate on trough ribs. Its end faces are clamped, as is the lower edge of each diaphragm; its sides are free."""

    welded: ClassVar[bool] = True
    load_kinds: ClassVar[tuple[str, ...]] = ("wheel", "traffic")

    reference_wheel: ClassVar[Wheel]
    """The load under which the model is built for traffic."""

    preset: str | None = Field(
        default=None,
        description=f"A bridge whose plate, rib and span sizes fill the keys that are left out: {either(PRESETS)}.",
    )
    deck_thickness_mm: float = Field(ge=6, le=40, description="Thickness of the deck plate.")
    rib_thickness_mm: float = Field(ge=4, le=20, description="Thickness of the ribs.")
    rib_height_mm: float = Field(ge=100, le=600, description="From the underside of the plate to that of the rib.")
    rib_top_width_mm: float = Field(ge=100, le=800, description="Outside, where the rib meets the plate.")
    rib_bottom_width_mm: float = Field(ge=60, le=800, description="Outside.")
    rib_spacing_mm: float = Field(gt=0, le=2000, description="Between centre lines. The deck is `ribs` times as wide.")
    ribs: int = Field(default=3, ge=1, le=15, description="Number of ribs. The crack is at the middle one.")
    span_mm: float = Field(ge=1000, le=10_000, description="Between diaphragms, or between the clamped ends.")
    spans: int = Field(default=1, ge=1, le=7, description="Number of spans, with a diaphragm between each two.")
    weld_leg_mm: float = Field(default=6.0, ge=3, le=15, description="Leg of the fillet welds.")
    weld_penetration: float = Field(default=1.0, ge=0.2, le=1, description="The fused share of the rib's thickness.")
    diaphragm_thickness_mm: float = Field(default=10.0, ge=6, le=30, description="Thickness of the diaphragms.")
    diaphragm_depth_mm: float = Field(
        default=800.0, le=4000, description="From the plate to the diaphragm's clamped edge."
    )
    surfacing_mm: float = Field(
        default=0.0,
        ge=0,
        le=300,
        description="Thickness of surfacing, which spreads a wheel at 45 degrees and is not stiff.",
    )

    @model_validator(mode="before")
    @classmethod
    def _fill_from_preset(cls, table: Any) -> Any:
        if not isinstance(table, dict) or not isinstance(name := table.get("preset"), str):
            return table
        known = name.lower().replace(" ", "_")
        if known not in PRESETS:
            raise InputError(f'geometry.preset is "{name}", which is not a known bridge. Use {either(PRESETS)}.')
        return PRESETS[known] | table | {"preset": known}

    @property
    def spread_mm(self) -> float:
        """How far surfacing moves each side of a tyre's patch outwards."""
        return self.surfacing_mm

    def describe(self) -> str:
        spans = f"{self.spans} continuous spans" if self.spans > 1 else "one span"
        surfacing = f", under {self.surfacing_mm:g} mm of surfacing" if self.surfacing_mm else ""
        diaphragms = f"; diaphragms {self.diaphragm_thickness_mm:g} mm thick and {self.diaphragm_depth_mm:g} mm deep"
        return (
            f"Orthotropic deck {self.deck_thickness_mm:g} mm thick{surfacing}, with {spans} of {self.span_mm:g} mm "
            f"between clamped ends; {self.ribs} rib{'s' * (self.ribs > 1)} at {self.rib_spacing_mm:g} mm, "
            f"{self.rib_thickness_mm:g} mm thick, {self.rib_height_mm:g} mm deep and {self.rib_top_width_mm:g} to "
            f"{self.rib_bottom_width_mm:g} mm wide; welds with {self.weld_leg_mm:g} mm legs and "
            f"{self.weld_penetration:.0%} penetration{diaphragms * (self.spans > 1)}."
        )

    def check(self, crack: Crack, load: Loading) -> None:
        super().check(crack, load)
        top, bottom = self.rib_top_width_mm, self.rib_bottom_width_mm
        closest = top + 4 * (self.weld_leg_mm + self.deck_thickness_mm)
        if self.rib_spacing_mm < closest:
            raise InputError(
                f"geometry.rib_spacing_mm is {self.rib_spacing_mm:g}, but ribs {top:g} mm wide need room for their "
                f"welds. Use at least {closest:g}."
            )
        narrowest = max(top - self.rib_height_mm, 6 * self.rib_thickness_mm)
        if not narrowest <= bottom <= top:
            raise InputError(
                f"geometry.rib_bottom_width_mm is {bottom:g}, but the rib is {top:g} mm wide at the top and "
                f"{self.rib_height_mm:g} mm deep. Use between {narrowest:g} and {top:g}."
            )
        if 0.95 < self.weld_penetration < 1:
            raise InputError(
                f"geometry.weld_penetration is {self.weld_penetration:g}, which leaves a gap too small to mesh. "
                "Use 1, or at most 0.95."
            )
        if self.spans > 1 and self.diaphragm_depth_mm < self.rib_height_mm + 150:
            raise InputError(
                f"geometry.diaphragm_depth_mm is {self.diaphragm_depth_mm:g}, but the ribs are "
                f"{self.rib_height_mm:g} mm deep. Use at least {self.rib_height_mm + 150:g}."
            )
        self._check_cracks(crack)
        if isinstance(load, Wheel):
            self._check_wheel(load, self._station(crack))

    @abstractmethod
    def _check_cracks(self, crack: Crack) -> None: ...

    @abstractmethod
    def _station(self, crack: Crack) -> float:
        """The z from which a wheel's offset is measured."""

    @property
    @abstractmethod
    def _supported_at(self) -> FloatArray:
        """The z of one end, each diaphragm, and the other end."""

    @property
    def _cutout(self) -> Cutout | None:
        return None

    @property
    def _rib(self) -> Rib:
        widths = self.rib_top_width_mm, self.rib_bottom_width_mm
        return Rib(self.rib_thickness_mm, self.rib_height_mm, *widths, self.weld_leg_mm, self.weld_penetration)

    @property
    def _section(self) -> DeckSection:
        centres = tuple((index - (self.ribs - 1) // 2) * self.rib_spacing_mm for index in range(self.ribs))
        edges = centres[0] - self.rib_spacing_mm / 2, centres[-1] + self.rib_spacing_mm / 2
        depth = self.diaphragm_depth_mm if self.spans > 1 else None
        return DeckSection(self.deck_thickness_mm, self._rib, centres, edges, depth, self._cutout)

    def _patch(self, wheel: Wheel, station: float) -> tuple[FloatArray, FloatArray]:
        """The centre and the sides of the loaded rectangle."""
        centre = np.array([wheel.offset_across_mm, self.deck_thickness_mm, station + wheel.offset_along_mm])
        return centre, np.array([wheel.width_mm + 2 * self.spread_mm, 0, wheel.length_mm + 2 * self.spread_mm])

    def _check_wheel(self, wheel: Wheel, station: float) -> None:
        _, (width, _, length) = self._patch(wheel, station)
        for size_key, size, offset_key, (low, high), remedy in (
            ("width_mm", width, "offset_across_mm", self._section.edges, "geometry.ribs"),
            ("length_mm", length, "offset_along_mm", self._supported_at[[0, -1]] - station, "geometry.spans"),
        ):
            if size > high - low:
                raise InputError(
                    f"load.{size_key} is {getattr(wheel, size_key):g}, which loads {size:g} mm of a deck that "
                    f"measures {high - low:g} mm. Use less, or raise {remedy}."
                )
            if not low + size / 2 <= getattr(wheel, offset_key) <= high - size / 2:
                raise InputError(
                    f"load.{offset_key} is {getattr(wheel, offset_key):g}, which puts part of the wheel off the deck. "
                    f"Use between {low + size / 2:g} and {high - size / 2:g}, or raise {remedy}."
                )

    def _model(
        self,
        crack: Crack,
        load: Loading,
        material: Material,
        refinement: float,
        sites: Sequence[Site | PeakSite],
        paths: Sequence[Spot],
        hot_spot: tuple[FloatArray, FloatArray] | None = None,
    ) -> Model:
        station = self._station(crack)
        centre, sides = self._patch(load if isinstance(load, Wheel) else self.reference_wheel, station)
        wheel = Spot.around([centre - sides / 2, centre + sides / 2], UNDER_WHEEL * self.deck_thickness_mm)
        mesh = self._mesh([*paths, wheel], station, refinement)
        start, *_, end = self._supported_at
        held = [on_plane(mesh, 2, start), on_plane(mesh, 2, end)]
        if self.spans > 1:
            held.append(on_plane(mesh, 1, -self.diaphragm_depth_mm))
        top = faces_among(mesh, on_plane(mesh, 1, self.deck_thickness_mm))
        roadway = Roadway(top, np.array([0, self.deck_thickness_mm, station]))
        traction = patch_load(top, centre, sides, np.array([0.0, -1.0, 0.0]))
        return homogeneous_model(mesh, material, clamp(np.any(held, axis=0)), [traction], sites, roadway, hot_spot)

    def _mesh(self, spots: Sequence[Spot], station: float, refinement: float) -> Mesh:
        section, (start, *diaphragms, end) = self._section, self._supported_at
        projected = tuple(Spot(spot.low[:2], spot.high[:2], spot.size) for spot in spots)
        across = Sizing(ACROSS * self.rib_spacing_mm, projected, GROWTH, PER_CIRCLE)
        triangles = section.triangulate(across.refined(refinement))
        ones = np.ones(len(triangles.points))
        half = self.diaphragm_thickness_mm / 2 + section.fillet_heights(triangles)
        parts = [Part(triangles.labelled(STEEL), start * ones, end * ones)]
        parts += [Part(triangles.labelled(WEB, FILLET), z - half, z + half) for z in diaphragms]
        faces = [z + side * extent for z in diaphragms for side in (-1, 1) for extent in (half.min(), half.max())]
        breaks = [start, end, *faces]
        if np.abs(np.subtract(breaks, station)).min() > 2 * self.deck_thickness_mm:
            breaks.append(station)
        left, right = section.edges
        supports = [
            Spot((left, -self.rib_height_mm, z), (right, 0, z), AT_SUPPORTS * self.rib_spacing_mm)
            for z in self._supported_at
        ]
        along = Sizing(ALONG * self.rib_spacing_mm, (*spots, *supports), GROWTH)
        return sweep(triangles, parts, breaks, along.refined(refinement))
