"""The `[inspection]` and `[sn]` tables."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from crackfe.errors import InputError
from crackfe.section import Section
from crackfe.uncertainty.quantity import Quantity, extent, require_within

FailureTimes = Annotated[tuple[Annotated[float, Field(gt=0)], ...], Field(max_length=200)]


class Inspection(Section):
    """What is left of the life, and when to look again. Years count from now, at the load's stated yearly volume."""

    measured_a_mm: Quantity | None = Field(None, description="The depth found today. It may be uncertain.")
    measured_c_mm: Quantity | None = Field(
        None, description="The half length found today, for a surrogate over a and a/c. By default the grown shape's."
    )
    detectable_a_mm: Quantity | None = Field(None, description="The largest depth that an inspection may miss.")
    critical_a_mm: float | None = Field(
        None, gt=0, description="The depth that must not be reached. By default, the size at which growth ends."
    )
    opportunities: int = Field(
        1, ge=1, le=100, description="How many inspections must fall between the detectable and the critical depth."
    )
    failure_by_years: FailureTimes = Field(
        (), description="Times at which to bound the chance of having reached the critical depth."
    )
    failure_by_cycles: FailureTimes = Field((), description="The same, in cycles.")

    @model_validator(mode="after")
    def _asks_something(self) -> Self:
        if not (self.starts or self.failure_by_years or self.failure_by_cycles):
            raise InputError(
                "Give at least one of measured_a_mm, detectable_a_mm, failure_by_years, failure_by_cycles."
            )
        if self.measured_c_mm is not None and self.measured_a_mm is None:
            raise InputError("inspection.measured_c_mm needs inspection.measured_a_mm. Add it.")
        for key in "measured_a_mm", "measured_c_mm", "detectable_a_mm":
            require_within(f"inspection.{key}", getattr(self, key), 1e-3, 1e5)
        return self

    @property
    def starts(self) -> dict[str, Quantity]:
        """The depths from which lives are asked for, by their keys."""
        sizes = {"inspection.measured_a_mm": self.measured_a_mm, "inspection.detectable_a_mm": self.detectable_a_mm}
        return {key: size for key, size in sizes.items() if size is not None}

    def check(self, smallest_a: float, final_a: float) -> None:
        critical = self.critical_a_mm or final_a
        if not smallest_a < critical <= final_a:
            raise InputError(
                f"inspection.critical_a_mm is {critical:g}, but the crack is only followed from {smallest_a:g} to "
                f"{final_a:g} mm. Keep it inside that, or change crack.a_mm or crack.final_a_mm."
            )
        for key, size in self.starts.items():
            least, greatest = extent(size)
            if least < smallest_a:
                raise InputError(
                    f"{key} goes down to {least:g}, but the crack is only followed from {smallest_a:g} mm. "
                    f"Lower crack.a_mm to {least:g}."
                )
            if greatest >= critical:
                raise InputError(
                    f"{key} reaches {greatest:g}, so the crack may already have the critical depth of {critical:g} mm "
                    "and no life left. To follow it further, raise crack.final_a_mm and inspection.critical_a_mm."
                )


class HotSpotSN(Section):
    """The hot-spot S-N life by EN 1993-1-9, set beside the crack-growth life."""

    detail_category: float = Field(
        ge=10, le=500, description="The range in MPa that lasts 2 million cycles: 112, 100 or 90 for hot-spot stress."
    )
    partial_factor: float = Field(1.0, ge=1, le=3, description="Divides the category: the code's gamma_Mf.")
