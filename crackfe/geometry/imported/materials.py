"""The elastic constants of an imported model, which also show whether its units were understood."""

import numpy as np

from crackfe.arrays import FloatArray
from crackfe.errors import InputError
from crackfe.geometry.imported.source import ModelFile
from crackfe.geometry.material import Material

_POSSIBLE_MPA = 0.5, 2e6  # from rubber to above diamond
_USUAL_MPA = 1e3, 1e6


def elastic_constants(source: ModelFile, material: Material, file: str) -> FloatArray:
    """(cells, 2): the file's if it has any, and otherwise the study's."""
    given = np.array([material.youngs_modulus_mpa, material.poisson_ratio])
    if source.elastic is None:
        return np.tile(given, (len(source.mesh.cells), 1))
    if material != Material() and not np.allclose(source.elastic, given, rtol=1e-3):
        raise InputError(f"[material] differs from the materials of {file}. Remove it, or change the file.")
    return source.elastic


def unit_notes(source: ModelFile, file: str, length_unit: str, force_unit: str, *, force_stated: bool) -> list[str]:
    """An input file has no units, but a wrong guess at them shows in Young's modulus."""
    if source.elastic is None:
        return []
    stiffest = float(source.elastic[:, 0].max())
    text = f"{file}: in {force_unit} and {length_unit}, Young's modulus comes to {stiffest:.4g} MPa"
    remedy = "Check geometry.length_unit and geometry.force_unit."
    if not force_stated and not _POSSIBLE_MPA[0] <= stiffest <= _POSSIBLE_MPA[1]:
        raise InputError(f"{text}, which no solid has. {remedy}")
    return [] if _USUAL_MPA[0] <= stiffest <= _USUAL_MPA[1] else [f"{text}, which is unusual. {remedy}"]
