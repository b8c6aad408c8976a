"""The `[crack]` table."""

from typing import Literal

from pydantic import Field

from crackfe.section import Section

Vector = tuple[float, float, float]
Location = Literal[
    "surface", "corner", "embedded", "edge", "centre", "toe", "root", "throat", "lower_arc", "upper_arc", "weld_end",
    "all",
]  # fmt: skip


class Flaw(Section):
    """The place and initial size of one crack. A geometry refuses the keys that mean nothing to it."""

    location: Location | None = Field(
        default=None,
        description="In a plate or an imported model `surface`, `corner`, `embedded`, `edge` or `centre`; at a "
        "rib-to-deck weld `toe`, `root` or `throat`; at a cut-out `lower_arc`, `upper_arc` or `weld_end`; at a "
        "vertical stiffener `toe`. On a deck, `all` ranks every site.",
    )
    shape: Literal["corner", "surface"] | None = Field(
        default=None, description="At a cut-out: on the corner of the edge (the default), or at mid-thickness."
    )
    a_mm: float = Field(gt=0, description="Initial depth. Half the length of a centre crack.")
    c_mm: float | None = Field(
        default=None,
        gt=0,
        description="Initial half length, or the whole length of a corner crack. Not for through cracks.",
    )
    offset_mm: float = Field(
        default=0.0,
        description="In a plate, across the width from the centre line. At a rib-to-deck weld, along the span from "
        "mid-span. At a cut-out, along the edge from the stress peak, positive towards the weld's end. At "
        "`weld_end` or a stiffener, along the toe from its middle.",
    )
    tilt_deg: float = Field(
        default=0.0,
        ge=-80,
        le=80,
        description="In a plate: turns the crack about the width axis, or a through crack about the thickness axis.",
    )
    centre_mm: Vector | None = Field(default=None, description="In an imported model: the centre of the crack.")
    normal: Vector | None = Field(default=None, description="In an imported model: the normal of the crack's plane.")
    a_direction: Vector | None = Field(
        default=None, description="In an imported model: the direction in which `a_mm` runs."
    )
    at_peak: bool | None = Field(
        default=None,
        description="In an imported model: put the crack at the highest principal stress, and normal to it.",
    )
    group: str | None = Field(default=None, description="With `at_peak`: search this group only.")
    radius_mm: float | None = Field(default=None, gt=0, description="With `at_peak`: search this far from `centre_mm`.")

    def keys_in_use(self) -> list[str]:
        """The keys of this one crack that differ from their defaults."""
        return [key for key, field in Flaw.model_fields.items() if getattr(self, key) != field.default]


class Crack(Flaw):
    """The crack whose size is tracked, and any others in the same model."""

    final_a_mm: float | None = Field(default=None, gt=0, description="The depth at which growth ends.")
    others: tuple[Flaw, ...] = Field(
        default=(), max_length=7, description="Further cracks, each a `[[crack.others]]` table with the keys above."
    )

    @property
    def flaws(self) -> dict[str, Flaw]:
        """Every crack by its key in the study file, the tracked one first."""
        return {"crack": self} | {f"crack.others[{index}]": flaw for index, flaw in enumerate(self.others)}

    def reach(self, flaw: Flaw) -> float:
        """The depth up to which the mesh must serve one of these cracks."""
        return max(flaw.a_mm, self.final_a_mm or 0.0)
