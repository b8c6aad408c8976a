"""The plate that a crack is in: its reference stress, and the K of a membrane and a bending stress across it."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from crackfe.arrays import FloatArray
from crackfe.assessment.fracture.table import FractureTable
from crackfe.errors import InputError
from crackfe.fracture.handbook import newman_raju, through
from crackfe.geometry.base import Geometry
from crackfe.geometry.crack import Crack
from crackfe.geometry.decks.deck import Deck
from crackfe.geometry.imported.table import Imported
from crackfe.geometry.specimens.plate import Plate
from crackfe.life.laws import Constant

Kind = Literal["surface", "corner", "centre", "edge"]
KINDS: dict[str | None, Kind] = {"surface": "surface", "corner": "corner", "centre": "centre", "edge": "edge"}

FOLLOWED_SHARE = 0.8
"""Of the thickness or the width: how far a crack is followed by default. Newman and Raju's formulas end there."""

FOLLOWED_SHARE_BY_FORMULA = 0.95  # for a through crack whose K needs no mesh


@dataclass(frozen=True)
class CrackedSection:
    """Bending is through the thickness, but in the plate's plane for an edge crack."""

    kind: Kind
    thickness: float
    width: float = math.inf

    @classmethod
    def of(cls, geometry: Geometry | None, crack: Crack, table: FractureTable) -> "CrackedSection":
        """Refuses a crack that has no reference stress."""
        kind, stated = KINDS.get(crack.location), (table.section_thickness_mm, table.section_width_mm)
        if any(stated) and not isinstance(geometry, Imported):
            raise InputError("fracture.section_thickness_mm and _width_mm are for an imported model. Remove them.")
        if crack.others or crack.tilt_deg:
            raise _no_reference_stress("several cracks" if crack.others else "a tilted crack")
        if isinstance(geometry, Deck) and crack.location in ("toe", "root"):
            return cls("surface", geometry.deck_thickness_mm)
        if isinstance(geometry, Deck) and crack.location == "weld_end":
            return cls("surface", geometry.rib_thickness_mm)
        if isinstance(geometry, Plate) and kind:
            return cls(kind, geometry.thickness_mm, geometry.width_mm - 2 * abs(crack.offset_mm))
        if isinstance(geometry, Imported) and kind in ("surface", "corner"):
            if stated[0] is None:
                raise InputError(
                    "[fracture] has no reference stress for an imported model until it knows the plate that the crack "
                    "is in. Add fracture.section_thickness_mm, along the crack's depth, and section_width_mm."
                )
            return cls(kind, stated[0], stated[1] or math.inf)
        if geometry is None:
            raise _no_reference_stress("a study without [geometry]")
        place = f' with crack.location = "{crack.location}"' if crack.location else ""
        raise _no_reference_stress(f'geometry.kind = "{vars(geometry)["kind"]}"{place}')

    @property
    def is_through(self) -> bool:
        return self.kind in ("centre", "edge")

    @property
    def ligament(self) -> float:
        """The depth at which the crack has cut the section."""
        return {"centre": self.width / 2, "edge": self.width}.get(self.kind, self.thickness)

    def followed_to(self, by_formula: bool) -> float:
        share = FOLLOWED_SHARE_BY_FORMULA if by_formula and self.is_through else FOLLOWED_SHARE
        return float(f"{share * self.ligament:.12g}")

    def describe(self) -> str:
        width = f" and {self.width:g} mm wide" if math.isfinite(self.width) else ""
        formula = {
            "centre": "(Pb + √(Pb² + 9 Pm²)) / (3 (1 - 2a/W))",
            "edge": f"{_NET}, with x = a/W and bending in the plate's plane",
            "surface": f"{_NET}, with x = (a/B) / (1 + B/c), or (2a/B) (c/W) if W < 2 (c + B)",
            "corner": f"{_NET}, with x = (a/B) / (1 + B/c), or (a/B) (c/W) if W < c + B",
        }[self.kind]
        article = "an" if self.kind == "edge" else "a"
        return f"{article} {self.kind} crack in a plate {self.thickness:g} mm thick{width}: {formula}"

    def reference_stress(
        self, a: FloatArray, c: FloatArray | None, membrane: Constant, bending: Constant
    ) -> FloatArray:
        """Of BS 7910, for a plate whose surroundings restrain its bending. From secondary sources."""
        lost = a / self.ligament
        if not self.is_through:
            assert c is not None
            lost = lost * c / np.minimum(c + self.thickness, self._half_width)
        left, bending = np.maximum(1 - lost, 1e-9), np.abs(bending)
        if self.kind == "centre":
            return np.asarray((bending + np.hypot(bending, 3 * membrane)) / (3 * left))
        return np.asarray((bending + np.hypot(bending, 3 * membrane * left)) / (3 * left**2))

    def handbook_k(
        self, a: FloatArray, c: FloatArray | None, point: int, membrane: float, bending: float
    ) -> FloatArray:
        """At the deepest point (0) or at the surface (1)."""
        if self.kind == "centre":  # at the face that the bending opens more
            return (membrane + bending) * through.centre_tension_feddersen1966(a, width=self.width)
        if self.kind == "edge":
            bent = through.edge_bending_guinea1998(a, width=self.width)
            return membrane * through.edge_tension_tada1973(a, width=self.width) + bending * bent
        assert c is not None
        corner = self.kind == "corner"
        formula = newman_raju.corner_newman_raju1984 if corner else newman_raju.surface_newman_raju1984
        length = np.minimum(np.maximum(c, a / 2), 0.95 * self._half_width)
        sizes = {"thickness": self.thickness, "width": self.width}
        return formula(a, length, (math.pi / 2, 0.0)[point], **sizes, tension=membrane, bending=bending)

    @property
    def _half_width(self) -> float:
        """A corner crack is half of a surface crack in a plate twice as wide."""
        return self.width if self.kind == "corner" else self.width / 2


_NET = "(Pb + √(Pb² + 9 Pm² (1 - x)²)) / (3 (1 - x)²)"


def _no_reference_stress(what: str) -> InputError:
    return InputError(
        f"[fracture] has no reference stress for {what}. It has one for a single surface, corner, centre or edge crack "
        "in a plate, a toe, root or weld_end crack in a deck, and a surface or corner crack in an imported model. "
        "Remove [fracture], and use crack.final_a_mm with law.toughness."
    )
