"""The `[inspection]` and `[sn]` tables."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from crackfe.assessment.record import Observation
from crackfe.errors import InputError
from crackfe.life.miner import AASHTO
from crackfe.section import Section
from crackfe.uncertainty.quantity import Quantity, extent, require_within

FailureTimes = Annotated[tuple[Annotated[float, Field(gt=0)], ...], Field(max_length=200)]


class Inspection(Section):
    """What is left of the life, and when to look again. It counts from today."""

    measured_a_mm: Quantity | None = Field(
        None,
        description="The depth of the crack that was found today. It may be uncertain. If only a length is given, the "
        "crack is taken as a half circle.",
    )
    measured_c_mm: Quantity | None = Field(
        None,
        description="The half length of the crack that was found today. If only a depth is given, the half length is "
        "ten times that depth.",
    )
    through: bool = Field(False, description="Whether the crack found today has broken through its wall.")
    detectable_a_mm: Quantity | None = Field(None, description="The largest depth that an inspection may miss.")
    critical_a_mm: float | None = Field(
        None, gt=0, description="The depth that must not be reached. By default, the size at which growth ends."
    )
    opportunities: int = Field(
        1, ge=1, le=100, description="How many inspections must fall between the detectable and the critical depth."
    )
    failure_by_years: FailureTimes = Field(
        (), description="The times at which to bound the probability that the crack has reached the critical depth."
    )
    failure_by_cycles: FailureTimes = Field((), description="Those times in cycles, in place of `failure_by_years`.")

    @model_validator(mode="after")
    def _asks_something(self) -> Self:
        if not (self.sizes or self.through or self.critical_a_mm or self.failure_by_years or self.failure_by_cycles):
            raise InputError(
                "Give at least one of measured_a_mm, detectable_a_mm, critical_a_mm, failure_by_years and "
                "failure_by_cycles."
            )
        for key in "measured_a_mm", "measured_c_mm", "detectable_a_mm":
            require_within(f"inspection.{key}", getattr(self, key), 1e-3, 1e5)
        return self

    @property
    def sizes(self) -> dict[str, Quantity]:
        """The sizes that are stated, by their keys."""
        sizes = {
            f"inspection.{key}": getattr(self, key) for key in ("measured_a_mm", "measured_c_mm", "detectable_a_mm")
        }
        return {key: size for key, size in sizes.items() if size is not None}

    @property
    def observations(self) -> tuple[Observation, ...]:
        today = Observation(0.0, None, True, self.measured_a_mm, self.measured_c_mm, through=self.through, dated=False)
        return (today,) if today.is_sized else ()

    def check(self, final_a: float) -> None:
        if (critical := self.critical_a_mm or final_a) > final_a:
            raise InputError(
                f"inspection.critical_a_mm is {critical:g}, but the crack is only followed to {final_a:g} mm. Use no "
                "more than that, or raise crack.final_a_mm."
            )
        if (greatest := extent(self.detectable_a_mm or 0.0)[1]) >= critical:
            raise InputError(
                f"inspection.detectable_a_mm reaches {greatest:g}, so a crack may have the critical depth of "
                f"{critical:g} mm before it can be found. Inspect by a finer method, or follow the crack further."
            )


class HotSpotSN(Section):
    """The code check on the hot-spot stress. Without `[law]` it stands alone, and needs no crack size."""

    code: Literal["en1993", "aashto", "jtg_d64"] = Field(
        "en1993",
        description="The design code: EN 1993-1-9, AASHTO LRFD or JTG D64-2015. The constants of each are from "
        "secondary sources.",
    )
    detail_category: float | str = Field(
        description="The range in MPa that lasts 2 million cycles: 112, 100 or 90 for hot-spot stress. For `aashto` a "
        "letter, such as `C` for a rib-to-deck weld."
    )
    partial_factor: float | None = Field(
        None,
        ge=1,
        le=3,
        description="The code's partial factor gamma_Mf, which divides the fatigue strength. The default is 1, or "
        "1.35 for `jtg_d64`.",
    )

    @model_validator(mode="after")
    def _category_is_of_the_code(self) -> Self:
        category, letters = self.detail_category, ", ".join(AASHTO)
        if self.code == "aashto" and category not in AASHTO:
            raise InputError(f"sn.detail_category is {category!r}, but AASHTO has the categories {letters}.")
        if self.code != "aashto" and (isinstance(category, str) or not 10 <= category <= 500):
            raise InputError(
                f'sn.detail_category is {category!r}. Give a range from 10 to 500 MPa, or set sn.code = "aashto" for '
                "a letter."
            )
        return self

    @property
    def strength_factor(self) -> float:
        return self.partial_factor or (1.35 if self.code == "jtg_d64" else 1.0)
