"""How finely a crack is meshed, and how it grows."""

from typing import Literal

from pydantic import Field

from crackfe.section import Section


class MeshSettings(Section):
    """The `[mesh]` table."""

    refinement: float = Field(
        1.0, ge=0.5, le=3, description="Divides every element size. Raise it to check that K has converged."
    )


class GrowthSettings(Section):
    """The `[growth]` table."""

    step: float = Field(0.25, ge=0.01, le=0.5, description="Largest advance in one step, as a share of the crack size.")
    shape_exponent: float = Field(
        3.0, ge=1, le=8, description="The Paris exponent that sets how the shape evolves. The life uses `[law]`."
    )
    front: Literal["two_axis", "free_form"] = Field(
        "two_axis", description="Keep an ellipse whose axes each advance by their own K, or advance every point."
    )
    turning: Literal["none", "max_hoop_stress", "max_energy_release", "min_strain_energy_density"] = Field(
        "none", description="The criterion by which the crack leaves its plane. Turning makes the front free-form."
    )
