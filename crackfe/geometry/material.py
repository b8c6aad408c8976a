"""The `[material]` table."""

from pydantic import Field

from crackfe.section import Section


class Material(Section):
    """An isotropic, linear elastic material. The defaults are those of structural steel."""

    youngs_modulus_mpa: float = Field(default=206_000.0, gt=0, description="Young's modulus.")
    poisson_ratio: float = Field(default=0.3, ge=0, le=0.45, description="Poisson's ratio.")
