"""The `[material]` table."""

from pydantic import Field, field_validator

from crackfe.errors import InputError
from crackfe.section import Section


class Material(Section):
    """An isotropic, linear elastic material. The defaults are those of structural steel."""

    youngs_modulus_mpa: float = Field(default=206_000.0, gt=0, description="Young's modulus.")
    poisson_ratio: float = Field(default=0.3, ge=0, le=0.45, description="Poisson's ratio.")

    @field_validator("youngs_modulus_mpa")
    @classmethod
    def _in_megapascals(cls, modulus: float) -> float:
        if not 500 <= modulus <= 2e6:
            unit = "GPa" if modulus < 500 else "kPa or Pa"
            raise InputError(f"material.youngs_modulus_mpa is {modulus:g}, which looks like {unit}. Steel has 206000.")
        return modulus
