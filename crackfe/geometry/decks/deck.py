"""What the details of an orthotropic deck share.

x runs across from the middle rib's centre line towards the crack, y up from the underside of the plate, and z along.
"""

from abc import abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, ClassVar

import numpy as np
from pydantic import Field, field_validator, model_validator

from crackfe.arrays import FloatArray
from crackfe.errors import InputError
from crackfe.geometry.base import Geometry, check_depth, check_keys, either, homogeneous_model
from crackfe.geometry.crack import Crack, Flaw
from crackfe.geometry.decks.bridges import PRESETS
from crackfe.geometry.decks.cross_section import DeckSection
from crackfe.geometry.decks.cutout import Cutout
from crackfe.geometry.decks.deck_solid import DeckSolid
from crackfe.geometry.decks.girders import CrossBeam
from crackfe.geometry.decks.patch import patch_load
from crackfe.geometry.decks.rib import Rib
from crackfe.geometry.loads import Loading, Wheel
from crackfe.geometry.material import Material
from crackfe.geometry.meshing.sizing import Spot
from crackfe.geometry.model import Model, PeakSite, Roadway, Site

UNDER_WHEEL = 3.5
"""The size of elements, in plate thicknesses."""

FLANGE_WIDTH, FLANGE_THICKNESS = 300.0, 16.0

STIFFEST_ASPHALT = 25_000.0
"""In MPa. Stiffer surfacing is taken for concrete."""

LARGEST_SOLID = {"ribs": 15, "spans": 7}
"""Only the section method takes more."""

RANKED_DEPTH = 0.8
"""When sites are ranked, none is followed further through its wall than this share."""


class Deck(Geometry):
    """A plate on trough ribs. Its ends are clamped and its sides are free. Diaphragms are clamped below, or span."""

    welded: ClassVar[bool] = True
    load_kinds: ClassVar[tuple[str, ...]] = ("wheel", "traffic")

    preset: str | None = Field(
        default=None,
        description=f"A bridge whose plate, rib and span sizes fill the keys that are left out: {either(PRESETS)}.",
    )
    deck_thickness_mm: float = Field(ge=6, le=40, description="Thickness of the deck plate.")
    rib_thickness_mm: float = Field(ge=4, le=20, description="Thickness of the ribs.")
    rib_height_mm: float = Field(
        ge=100, le=600, description="The height from the underside of the deck plate to the underside of the rib."
    )
    rib_top_width_mm: float = Field(
        ge=100, le=800, description="The outside width of the rib where it meets the deck plate."
    )
    rib_bottom_width_mm: float = Field(ge=60, le=800, description="The outside width of the rib at its bottom.")
    rib_spacing_mm: float = Field(
        gt=0,
        le=2000,
        description="The distance between the centre lines of the ribs. The deck is `ribs` times as wide.",
    )
    ribs: int = Field(
        default=3,
        ge=1,
        le=40,
        description="Number of ribs: at most 15 in a solid model. The crack is at the middle one.",
    )
    span_mm: float = Field(
        ge=1000,
        le=10_000,
        description="The distance between the diaphragms, or between the clamped ends of a single span.",
    )
    spans: int = Field(
        default=1,
        ge=1,
        le=9,
        description="Number of spans, with a diaphragm between each two: at most 7 in a solid model.",
    )
    weld_leg_mm: float = Field(default=6.0, ge=3, le=15, description="The leg length of the fillet welds.")
    weld_penetration: float = Field(
        default=1.0,
        ge=0.2,
        le=1,
        description="The share of the rib's thickness that the weld fuses. Full penetration is 1.",
    )
    weld_sides: int | None = Field(
        default=None,
        ge=1,
        le=2,
        description="With 2, the ribs are welded inside as well as outside, and a `root` crack starts at the inner "
        "toe. The default is 1.",
    )
    diaphragm_thickness_mm: float = Field(default=10.0, ge=6, le=30, description="Thickness of the diaphragms.")
    diaphragm_depth_mm: float = Field(
        default=800.0,
        le=4000,
        description="The depth from the deck plate to the clamped edge of the diaphragm, or to its flange.",
    )
    diaphragm_span_mm: float | None = Field(
        default=None,
        gt=0,
        le=40_000,
        description="The distance between the girders, at least the width of the deck. With this key the diaphragms "
        "have a bottom flange and bend between the girders, and their lower edge is not clamped.",
    )
    diaphragm_offset_mm: float | None = Field(
        default=None,
        description="With `diaphragm_span_mm`, the distance from the middle of that span to the middle of the deck, "
        "positive towards the crack. The default is 0. The shear is greatest beside a girder.",
    )
    diaphragm_flange_width_mm: float | None = Field(
        default=None,
        ge=100,
        le=900,
        description=f"With `diaphragm_span_mm`, the width of the bottom flange. The default is {FLANGE_WIDTH:g}.",
    )
    diaphragm_flange_thickness_mm: float | None = Field(
        default=None,
        ge=6,
        le=80,
        description=f"With `diaphragm_span_mm`, the thickness of that flange. The default is {FLANGE_THICKNESS:g}.",
    )
    surfacing_mm: float = Field(
        default=0.0,
        ge=0,
        le=300,
        description="The thickness of the surfacing. Without a modulus, it spreads a wheel load at 45 degrees and "
        "adds no stiffness.",
    )
    surfacing_modulus_mpa: float | None = Field(
        default=None,
        ge=0,
        le=210_000,
        description="Young's modulus of surfacing that is bonded to the plate: about 1,000 for warm asphalt and "
        "45,000 for UHPC. In a sweep, 0 stands for none.",
    )
    surfacing_poisson_ratio: float | None = Field(
        default=None,
        ge=0,
        le=0.45,
        description="Poisson's ratio of bonded surfacing. The default is 0.35 for a modulus up to "
        f"{STIFFEST_ASPHALT:,g} MPa, and 0.2 above that.",
    )

    @field_validator("weld_sides")
    @classmethod
    def _one_side_is_unset(cls, sides: int | None) -> int | None:
        """So that the default, written out, finds the same surrogate."""
        return None if sides == 1 else sides

    @field_validator("surfacing_modulus_mpa")
    @classmethod
    def _in_megapascals(cls, modulus: float | None) -> float | None:
        if modulus and modulus < 100:
            raise InputError(
                f"geometry.surfacing_modulus_mpa is {modulus:g}, which looks like GPa. Warm asphalt has about 1000."
            )
        return modulus or None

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
        """How far surfacing moves each side of a tyre's patch outwards. Bonded surfacing is in the model instead."""
        return self.surfacing_mm - self._bonded_mm

    @property
    def reference_wheel(self) -> Wheel:
        """The load under which the model is built for traffic."""
        return Wheel(force_kn=60, width_mm=600, length_mm=200)

    @property
    def section(self) -> DeckSection:
        centres = tuple((index - (self.ribs - 1) // 2) * self.rib_spacing_mm for index in range(self.ribs))
        edges = centres[0] - self.rib_spacing_mm / 2, centres[-1] + self.rib_spacing_mm / 2
        depth, beam = self.diaphragm_depth_mm if self.spans > 1 else None, self._cross_beam(edges)
        return DeckSection(
            self.deck_thickness_mm, self._rib, centres, edges, depth, self._cutout, self._bonded_mm, beam
        )

    @abstractmethod
    def start(self, flaw: Flaw) -> complex:
        """Where a crack starts in the cross-section, as x + iy. Roughly, if the stress places it."""

    @abstractmethod
    def site_name(self, flaw: Flaw) -> str: ...

    def wall(self, flaw: Flaw) -> tuple[float, str]:
        """How deep a crack can get, and why."""
        return self.deck_thickness_mm, f"the deck is {self.deck_thickness_mm:g} mm thick"

    def wall_thickness(self, flaw: Flaw) -> float | None:
        return self.wall(flaw)[0] if flaw.location in ("toe", "root", "throat", "weld_end", "splice") else None

    def starts_at_toe(self, flaw: Flaw) -> bool:
        return flaw.location in ("toe", "weld_end", "splice") or (flaw.location == "root" and self.weld_sides == 2)

    def wall_solved_through(self, crack: Crack) -> float | None:
        """Bonded surfacing bridges a crack in the plate, and one at a splice runs round the rib's corners."""
        estimated = crack.location == "splice" or self._is_coated(crack) or self.beyond_solid
        return None if estimated else self.wall_thickness(crack)

    @property
    def beyond_solid(self) -> list[str]:
        """The keys whose values are too large for a solid model."""
        return [key for key, most in LARGEST_SOLID.items() if getattr(self, key) > most]

    def _is_coated(self, flaw: Flaw) -> bool:
        return flaw.location in ("toe", "root") and self._bonded_mm > 0

    @property
    def roadway_edges(self) -> tuple[float, float]:
        return self.section.edges

    @property
    @abstractmethod
    def places(self) -> list[dict[str, Any]]:
        """The keys of `[crack]` that name each site, for `location = "all"`."""

    def ranked_end(self, crack: Crack) -> dict[str, Any]:
        """The keys that end a ranked crack's growth: the study's own, unless this site's wall is too thin for them."""
        return {"final_a_mm": min(crack.final_a_mm or np.inf, round(RANKED_DEPTH * self.wall(crack)[0], 1))}

    def describe(self) -> str:
        spans = f"{self.spans} continuous spans" if self.spans > 1 else "one span"
        surfacing = f", under {self.surfacing_mm:g} mm of surfacing" if self.surfacing_mm else ""
        if self.surfacing_modulus_mpa:
            surfacing += (
                f" (bonded, {self.surfacing_modulus_mpa:g} MPa, Poisson's ratio {self._surfacing_poisson_ratio:g})"
            )
        diaphragms = f"; diaphragms {self.diaphragm_thickness_mm:g} mm thick and {self.diaphragm_depth_mm:g} mm deep"
        if beam := self.section.cross_beam:
            diaphragms += (
                f", with a flange of {beam.flange_width:g} by {beam.flange_thickness:g} mm, between girders at "
                f"{beam.ends[0]:g} and {beam.ends[1]:g} mm"
            )
        sides = " on both sides (a root crack starts at the inner toe)" if self.weld_sides else ""
        return (
            f"Orthotropic deck {self.deck_thickness_mm:g} mm thick{surfacing}, with {spans} of {self.span_mm:g} mm "
            f"between clamped ends; {self.ribs} rib{'s' * (self.ribs > 1)} at {self.rib_spacing_mm:g} mm, "
            f"{self.rib_thickness_mm:g} mm thick, {self.rib_height_mm:g} mm deep and {self.rib_top_width_mm:g} to "
            f"{self.rib_bottom_width_mm:g} mm wide; welds{sides} with {self.weld_leg_mm:g} mm legs and "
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
        rib = self._rib
        if rib.both_sides and rib.gap_mouth.imag < rib.inner_wall_toe.imag + rib.leg / 4:
            raise InputError(
                f"geometry.weld_leg_mm is {rib.leg:g}, which is too small for the inner weld to close the unfused "
                "gap. Use more, or a larger geometry.weld_penetration."
            )
        self._check_surfacing()
        self._check_diaphragms()
        if crack.location == "all":
            check_keys("crack", crack, 'location = "all"', ("location", "c_mm"))
            if crack.others:
                raise InputError('crack.others does not apply to location = "all", which has one crack at each site.')
            return
        self._check_cracks(crack)
        if load and load.wheel:
            self._check_wheel(load.wheel, self._station(crack))

    def check_one_site(self, crack: Crack, load: Loading) -> None:
        """`check`, for a model that is to be built."""
        self.check(crack, load)
        if crack.location == "all":
            locations = either(dict.fromkeys(place["location"] for place in self.places))
            raise InputError(f'crack.location is "all", which only a run can rank. For one model, use {locations}.')

    def _check_surfacing(self) -> None:
        if self.surfacing_modulus_mpa and self.surfacing_mm < 5:
            raise InputError(
                f"geometry.surfacing_modulus_mpa is given, but geometry.surfacing_mm is {self.surfacing_mm:g}. "
                "Give the surfacing's thickness, at least 5."
            )
        if self.surfacing_poisson_ratio is not None and not self.surfacing_modulus_mpa:
            raise InputError("geometry.surfacing_poisson_ratio needs geometry.surfacing_modulus_mpa. Add that.")

    def _check_diaphragms(self) -> None:
        if self.spans > 1 and self.diaphragm_depth_mm < self.rib_height_mm + 150:
            raise InputError(
                f"geometry.diaphragm_depth_mm is {self.diaphragm_depth_mm:g}, but the ribs are "
                f"{self.rib_height_mm:g} mm deep. Use at least {self.rib_height_mm + 150:g}."
            )
        span = self.diaphragm_span_mm
        if span is None:
            for key in ("diaphragm_offset_mm", "diaphragm_flange_width_mm", "diaphragm_flange_thickness_mm"):
                if getattr(self, key) is not None:
                    raise InputError(f"geometry.{key} needs geometry.diaphragm_span_mm. Add that, or remove it.")
            return
        if self.spans < 2:
            raise InputError(
                "geometry.diaphragm_span_mm is given, but one span has no diaphragm. Raise geometry.spans."
            )
        if span < self._width:
            raise InputError(
                f"geometry.diaphragm_span_mm is {span:g}, but the deck between the girders is {self._width:g} mm "
                f"wide. Use at least {self._width:g}, or fewer geometry.ribs."
            )
        if abs(self.diaphragm_offset_mm or 0) > (most := (span - self._width) / 2):
            raise InputError(
                f"geometry.diaphragm_offset_mm is {self.diaphragm_offset_mm:g}, which puts part of the deck beyond a "
                f"girder. Use between {-most:g} and {most:g}."
            )

    def _check_depth(self, key: str, flaw: Flaw) -> None:
        check_depth(key, flaw, *self.wall(flaw))

    @staticmethod
    def _check_on_toe(key: str, flaw: Flaw, half_length: float) -> None:
        """For the short toe at the end of a plate that stands across the deck."""
        if abs(flaw.offset_mm) > half_length:
            raise InputError(
                f"{key}.offset_mm is {flaw.offset_mm:g}, which is off the weld's toe. "
                f"Use between {-half_length:g} and {half_length:g}."
            )

    @abstractmethod
    def _check_cracks(self, crack: Crack) -> None: ...

    def _fineness(self, crack: Crack) -> float:
        """How much finer than usual the mesh must be round this crack and its wheel."""
        return 1.0

    def _station(self, crack: Crack) -> float:
        """The z from which a wheel's offset is measured."""
        return 0.0

    @property
    def _supported_at(self) -> FloatArray:
        """The z of one end, each diaphragm, and the other end."""
        return (np.arange(self.spans + 1) - (self.spans - 1) // 2 - 0.5) * self.span_mm

    @property
    def _cutout(self) -> Cutout | None:
        return None

    @property
    def _rib(self) -> Rib:
        sizes = self.rib_thickness_mm, self.rib_height_mm, self.rib_top_width_mm, self.rib_bottom_width_mm
        return Rib(*sizes, self.weld_leg_mm, self.weld_penetration, both_sides=self.weld_sides == 2)

    @property
    def _width(self) -> float:
        return self.ribs * self.rib_spacing_mm

    @property
    def _bonded_mm(self) -> float:
        return self.surfacing_mm if self.surfacing_modulus_mpa else 0.0

    @property
    def _surfacing_poisson_ratio(self) -> float:
        if self.surfacing_poisson_ratio is not None:
            return self.surfacing_poisson_ratio
        return 0.2 if (self.surfacing_modulus_mpa or 0) > STIFFEST_ASPHALT else 0.35

    def _cross_beam(self, edges: tuple[float, float]) -> CrossBeam | None:
        if (span := self.diaphragm_span_mm) is None:
            return None
        middle = sum(edges) / 2 - (self.diaphragm_offset_mm or 0)
        # An overhang shorter than the plate is thick could not be meshed, and would change nothing.
        left, right = (
            edge if abs(end - edge) < self.deck_thickness_mm else end
            for end, edge in zip((middle - span / 2, middle + span / 2), edges, strict=True)
        )
        width = self.diaphragm_flange_width_mm or FLANGE_WIDTH
        top = min(span / 4, self.span_mm / 2)  # the usual effective width, an eighth of the span to each side
        thickness = self.diaphragm_flange_thickness_mm or FLANGE_THICKNESS
        return CrossBeam((left, right), width, thickness, top if top > 1.2 * width else width)

    def _patch(self, wheel: Wheel, station: float) -> tuple[FloatArray, FloatArray]:
        """The centre and the sides of the loaded rectangle."""
        top = self.deck_thickness_mm + self._bonded_mm
        centre = np.array([wheel.offset_across_mm, top, station + wheel.offset_along_mm])
        return centre, np.array([wheel.width_mm + 2 * self.spread_mm, 0, wheel.length_mm + 2 * self.spread_mm])

    def _check_wheel(self, wheel: Wheel, station: float) -> None:
        _, (width, _, length) = self._patch(wheel, station)
        for size_key, size, offset_key, (low, high), remedy in (
            ("width_mm", width, "offset_across_mm", self.section.edges, "geometry.ribs"),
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
        joints: Sequence[Spot] = (),
    ) -> Model:
        station = self._station(crack)
        centre, sides = self._patch((load and load.wheel) or self.reference_wheel, station)
        wheel = Spot.around([centre - sides / 2, centre + sides / 2], UNDER_WHEEL * self.deck_thickness_mm)
        solid = DeckSolid(self.section, self._supported_at, self.diaphragm_thickness_mm, self.rib_spacing_mm, joints)
        mesh = solid.mesh([*paths, wheel], station, refinement, self._fineness(crack))
        roadway = Roadway(solid.roadway(mesh), np.array([0, centre[1], station]))
        traction = patch_load(roadway.faces, centre, sides, np.array([0.0, -1.0, 0.0]))
        model = homogeneous_model(mesh, material, solid.supports(mesh), [traction], sites, roadway, hot_spot)
        if self.surfacing_modulus_mpa:
            surfacing = solid.in_surfacing(mesh)
            model.youngs_modulus[surfacing] = self.surfacing_modulus_mpa
            model.poisson_ratio[surfacing] = self._surfacing_poisson_ratio
        return replace(model, notes=tuple(self._notes()))

    def _notes(self) -> Iterator[str]:
        if self.surfacing_modulus_mpa:
            yield (
                f"The surfacing is taken to stay bonded and uncracked, and the K that is shown is for a modulus of "
                f"{self.surfacing_modulus_mpa:g} MPa. Where it comes loose, cracks or is softer than the study says, "
                "the life is shorter."
            )
        if self.diaphragm_span_mm and self.diaphragm_span_mm > self._width + self.rib_spacing_mm:
            yield (
                f"The deck covers {self._width:g} mm of the diaphragm's span of {self.diaphragm_span_mm:g} mm. Wheels "
                "beyond it would bend the diaphragm further, and are left out. Raise geometry.ribs to include them."
            )
