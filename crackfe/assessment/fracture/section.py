"""The plate that a crack is in: its reference stress, and the K of a membrane and a bending stress across it."""

import math
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from crackfe.arrays import FloatArray
from crackfe.assessment.fracture.table import FractureTable
from crackfe.errors import InputError
from crackfe.fracture.handbook import newman_raju, through
from crackfe.geometry.base import Geometry
from crackfe.geometry.crack import Crack, Flaw
from crackfe.geometry.decks.deck import Deck
from crackfe.geometry.imported.table import Imported
from crackfe.geometry.joints.welded_joint import WeldedJoint
from crackfe.geometry.specimens.plate import Plate
from crackfe.life.laws import Constant
from crackfe.life.stages import Front

Kind = Literal["surface", "corner", "embedded", "centre", "edge"]
KINDS: dict[str | None, Kind] = {kind: kind for kind in ("surface", "corner", "embedded", "centre", "edge")}

FOLLOWED_SHARE = 0.8
"""The share of the thickness or the width up to which a crack is followed by default.

Newman and Raju's formulas end there.
"""

FOLLOWED_SHARE_BY_FORMULA = 0.95  # for a through crack whose K needs no mesh

_NET = "(Pb + √(Pb² + 9 Pm² (1 - x)²)) / (3 (1 - x)²)"
_CENTRE = "(Pb + √(Pb² + 9 Pm²)) / (3 (1 - 2a/W))"
_FORMULAS = {
    "centre": _CENTRE,
    "edge": f"{_NET}, with x = a/W and bending in the plate's plane",
    "surface": f"{_NET}, with x = (a/B) / (1 + B/c), or (2a/B) (c/W) if W < 2 (c + B)",
    "corner": f"{_NET}, with x = (a/B) / (1 + B/c), or (a/B) (c/W) if W < c + B",
    "embedded": "(Pb + 3 Pm x + √((Pb + 3 Pm x)² + 9 Pm² y)) / (3 y), with y = (1 - x)² + 4 x p/B for a ligament p, "
    "and x = (2a/B) / (1 + B/c), or (4a/B) (c/W) if W < 2 (c + B)",
}


@dataclass(frozen=True)
class CrackedSection:
    """The thickness lies along a, and the width along c. Bending is through the thickness, but for an edge crack."""

    kind: Kind
    thickness: float
    width: float = math.inf
    sheet: float = 0.0  # the thickness of the steel, where the crack runs in its plane as at a cut-out
    narrowing: float = 1.0  # the thickness at the hot spot over this one, where that is more
    spacing: float = math.inf  # to the nearest crack in line with it, with which it shares the section
    centred: bool = True  # whether an embedded crack is known to lie in the middle
    reach: float = 0.0  # the depth to which a crack is followed by default
    nominal_loads: bool = False  # the source has K of the nominal tension and bending, with the weld's peak of stress
    stress_share: float = 1.0  # the equivalent stress on this section for 1 MPa of nominal stress
    secondary_bending: float = 0.0  # for each MPa of membrane stress, from a misalignment

    @classmethod
    def of_each(
        cls, geometry: Geometry | None, crack: Crack, table: FractureTable, *, by_formula: bool
    ) -> tuple["CrackedSection", ...]:
        """Return the section of every crack. Refuses one that has no reference stress."""
        if (table.section_thickness_mm or table.section_width_mm) and not isinstance(geometry, Imported):
            raise InputError("fracture.section_thickness_mm and _width_mm are for an imported model. Remove them.")
        sections, flaws = [], list(crack.flaws.values())
        for flaw in flaws:
            section = cls._of(geometry, flaw, table)
            gaps = [_distance(flaw, other) for other in flaws if other is not flaw and other.location == flaw.location]
            share = FOLLOWED_SHARE_BY_FORMULA if by_formula and section.is_through else FOLLOWED_SHARE
            reach = min(float(f"{share * section.ligament:.12g}"), section.reach or math.inf)
            reach = section.reach if section.nominal_loads and section.reach else reach
            spacing = math.inf if section.sheet else min(filter(None, gaps), default=math.inf)
            sections.append(replace(section, spacing=spacing, reach=reach))
        return tuple(sections)

    @classmethod
    def _of(cls, geometry: Geometry | None, flaw: Flaw, table: FractureTable) -> "CrackedSection":
        kind = KINDS.get(flaw.location)
        if isinstance(geometry, Deck) and geometry.wall_thickness(flaw):
            wall = geometry.wall(flaw)[0]
            return cls(
                "surface", wall, narrowing=max(geometry.rib_thickness_mm / wall, 1) if flaw.location == "throat" else 1
            )
        if isinstance(geometry, Deck):
            sheet, unended = (
                geometry.diaphragm_thickness_mm,
                Crack(**{key: getattr(flaw, key) for key in flaw.keys_in_use()}),
            )
            reach = geometry.ranked_end(unended)["final_a_mm"]
            return cls(flaw.shape or "corner", geometry.wall(flaw)[0], sheet, sheet, reach=reach)
        if isinstance(geometry, WeldedJoint):
            return cls._of_joint(geometry, flaw)
        if isinstance(geometry, Plate) and kind:
            return cls(kind, geometry.thickness_mm, geometry.plate_width(flaw))
        if isinstance(geometry, Imported) and kind:
            if table.section_thickness_mm is None or (kind in ("edge", "centre") and table.section_width_mm is None):
                raise InputError(
                    "[fracture] has no reference stress for an imported model until it knows the plate that the crack "
                    "is in. Add fracture.section_thickness_mm and section_width_mm."
                )
            return cls(kind, table.section_thickness_mm, table.section_width_mm or math.inf, centred=False)
        if geometry is None:
            raise InputError(
                "[fracture] has no reference stress for a study without [geometry]. Add the [geometry] of the study "
                "that made the surrogate."
            )
        what = f'geometry.kind = "{vars(geometry)["kind"]}"'
        raise InputError(
            f"[fracture] has no reference stress for {what}. It has one for a crack in a plate or a deck, and in an "
            "imported model that states crack.location. Remove [fracture], and use crack.final_a_mm with law.toughness."
        )

    @classmethod
    def _of_joint(cls, joint: WeldedJoint, flaw: Flaw) -> "CrackedSection":
        """A load-carrying root is a centre crack between the faces of its welds."""
        plate = cls("surface", joint.thickness_mm, joint.plate_width(flaw))
        if joint.has_straight_front(flaw):
            width, share = joint.section.carrying_section
            reach = (1 - FOLLOWED_SHARE) * joint.least_depth(flaw) + FOLLOWED_SHARE * width / 2
            plate = cls("centre", joint.width_mm, width, reach=reach, stress_share=share)
        return replace(plate, nominal_loads=True, secondary_bending=joint.secondary_bending)

    @property
    def is_through(self) -> bool:
        return self.kind in ("centre", "edge")

    @property
    def ligament(self) -> float:
        """The depth at which the crack has cut the section."""
        return {"centre": self.width / 2, "edge": self.width, "embedded": self.thickness / 2}.get(
            self.kind, self.thickness
        )

    def opens_either_way(self, front: Front) -> bool:
        """Whether bending of either sign opens some part of the front."""
        return self.kind in ("centre", "embedded") or front == "through_thickness"

    def describe(self, *, through_wall: bool = False) -> str:
        width = f" and {self.width:g} mm wide" if math.isfinite(self.width) else ""
        plate = f"a plate {self.thickness:g} mm thick{width}"
        if self.sheet:
            plate = (
                f"a strip of the diaphragm, with B = {self.thickness:.4g} mm along the crack and W = {self.width:g} mm"
            )
        later = f"; once it is through, {_CENTRE.replace('2a', '2c')}" * through_wall
        return f"{'an' if self.kind[0] == 'e' else 'a'} {self.kind} crack in {plate}: {_FORMULAS[self.kind]}{later}"

    def unit_profile(self, *, bending: bool) -> FloatArray:
        """Return rows of [depth, stress] for 1 MPa of membrane or bending stress. A centre crack takes the worse."""
        back = -1.0 if bending and self.kind != "centre" else 1.0
        if self.kind in ("embedded", "centre"):
            return np.array([[-self.ligament, back], [self.ligament, 1.0]])
        return np.array([[0.0, 1.0], [self.ligament, back]])

    def reference_stress(
        self, front: Front, a: FloatArray, c: FloatArray, membrane: Constant, bending: Constant
    ) -> FloatArray:
        """Return the reference stress of BS 7910 for a plate whose surroundings restrain its bending.

        From secondary sources.
        """
        bending = self.stress_share * (bending + self.secondary_bending * membrane)
        membrane = self.stress_share * membrane
        bending, shared = np.abs(bending), min(self._half_width, self.spacing / 2)
        if self.kind == "centre" or front == "through_thickness":
            lost = a / shared if self.kind == "centre" else c / self._half_width
            return np.asarray((bending + np.hypot(bending, 3 * membrane)) / (3 * np.maximum(1 - lost, 1e-9)))
        lost = np.minimum(a / self.ligament, 1 - 1e-9)
        if self.kind != "edge" and front == "elliptical":
            lost = lost * np.minimum(c / np.minimum(c + self.thickness, shared), 1)
        left = (1 - lost) ** 2
        if self.kind == "embedded":
            left, bending = (
                left + 4 * lost * self.centred * (0.5 - a / self.thickness).clip(0),
                bending + 3 * np.abs(membrane) * lost,
            )
        return np.asarray((bending + np.sqrt(bending**2 + 9 * membrane**2 * left)) / (3 * left))

    def handbook_k(
        self, front: Front, a: FloatArray, c: FloatArray, membrane: float, bending: float
    ) -> list[FloatArray]:
        """Return K at the deepest point and at the surface."""
        if front == "through_thickness":
            unit = through.centre_tension_feddersen1966(np.minimum(c, 0.475 * self.width), width=self.width)
            return [(membrane - bending) * unit, (membrane + bending) * unit]
        a, sizes = np.minimum(a, 0.97 * self.ligament), {"thickness": self.thickness, "width": self.width}
        length, angles = np.minimum(np.maximum(c, a / 2), 0.95 * self._half_width), (math.pi / 2, 0.0)
        if self.kind == "embedded" and front == "elliptical":  # with the bending stress at its tip throughout
            stress = membrane + bending * a / self.ligament
            return [stress * newman_raju.embedded_newman_raju1984(a, length, at, **sizes) for at in angles]
        if self.kind in ("centre", "embedded"):  # at the face that the bending opens more
            return [(membrane + bending) * through.centre_tension_feddersen1966(a, width=2 * self.ligament)] * 2
        if self.kind == "edge" or front == "straight":
            bent = through.edge_bending_guinea1998(a, width=self.ligament)
            return [membrane * through.edge_tension_tada1973(a, width=self.ligament) + bending * bent] * 2
        formula = newman_raju.corner_newman_raju1984 if self.kind == "corner" else newman_raju.surface_newman_raju1984
        return [formula(a, length, at, **sizes, tension=membrane, bending=bending) for at in angles]

    @property
    def _half_width(self) -> float:
        """A corner crack is half of a surface crack in a plate twice as wide."""
        return self.width if self.kind == "corner" else self.width / 2


def _distance(one: Flaw, other: Flaw) -> float:
    if one.centre_mm and other.centre_mm:
        return math.dist(one.centre_mm, other.centre_mm)
    return abs(one.offset_mm - other.offset_mm)
