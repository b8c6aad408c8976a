"""The fatigue model of the JCSS Probabilistic Model Code, in N and mm. The values come from secondary sources.

A study that selects it gets the mean values in its own tables, and so a nominal life as any other study does. The
distributions stand in for those plain numbers in the reliability alone.
"""

import math
from collections.abc import Collection, Mapping
from typing import Any

from crackfe.errors import InputError
from crackfe.uncertainty.quantity import Spread

LOGNORMAL = {
    "crack.a_mm": (0.15, 0.66),
    "reliability.a_over_c": (0.62, 0.40),
    "law.log10_c_low": (4.80e-18, 1.70),
    "law.log10_c": (5.86e-13, 0.60),
    "law.threshold": (140.0, 0.40),
    "reliability.stress_factor": (1.0, 0.10),
    "reliability.concentration_factor": (1.0, 0.20),
    "sif.factor": (1.0, 0.07),
    "fracture.residual_mpa": (300.0, 0.20),
}
"""Mean and coefficient of variation. For a `log10` key they are those of the constant itself."""

K_BY_FORMULA = 1.0, 0.20
UNITS = {"rate_unit": "mm/cycle", "k_unit": "MPa*sqrt(mm)"}

SOURCE = "JCSS, from secondary sources"
SECONDARY = (
    "The JCSS model is for welded steel in air. Its values come from secondary sources, not from the code's own text. "
    "It states no correlation, so its inputs are independent, and so are the two stages of its law."
)
SHORT_CRACKS = (
    "Initial cracks about 0.15 mm deep are short cracks, which are grown here by the linear elastic K, the law and the "
    "threshold of long ones. Real ones can grow faster, and below that threshold. So the JCSS size is an equivalent "
    "one that belongs with its law, and says nothing of a real flaw of that depth."
)


def mean_law(stated: Mapping[str, Any]) -> dict[str, Any]:
    """`[law]` with the means for what it does not state. A table that names a law of its own is left alone."""
    if _is_own_law(stated):
        return dict(stated)
    for key, unit in UNITS.items():
        if stated.get(key, unit) != unit:
            raise InputError(
                f'law.{key} is "{stated[key]}", but the JCSS law has "{unit}". Remove it, or add law.kind.'
            )
    means = {name: math.log10(LOGNORMAL[f"law.{name}"][0]) for name in ("log10_c_low", "log10_c")}
    if "c" in stated:
        del means["log10_c"]
    fixed = {"kind": "two_stage", "m_low": 5.10, "m": 2.88, "threshold": LOGNORMAL["law.threshold"][0]}
    return {**UNITS, **fixed, **means, **stated}


def distributions(tables: Mapping[str, Any], by_elements: bool) -> dict[str, Spread]:
    """For each of the model's inputs that the study's tables leave open."""
    stated = {f"{name}.{key}" for name, table in tables.items() if isinstance(table, dict) for key in table}
    replaced_by = {
        "law.log10_c": "law.c",
        "reliability.a_over_c": "crack.c_mm",
        "fracture.residual_mpa": "closure.residual_stress_mpa",
    }
    absent = ("law.",) * _is_own_law(tables.get("law", {})) + ("fracture.",) * ("fracture" not in tables)
    chosen = LOGNORMAL if by_elements else LOGNORMAL | {"sif.factor": K_BY_FORMULA}
    return {
        key: _spread(key, *moments)
        for key, moments in chosen.items()
        if not ({key, replaced_by.get(key)} & stated or key.startswith(absent))
    }


def notes(used: Collection[str]) -> list[str]:
    """What these inputs of the model assume."""
    return [SECONDARY] * bool(used) + [SHORT_CRACKS] * ("crack.a_mm" in used)


def _is_own_law(law: Mapping[str, Any]) -> bool:
    return "kind" in law or "preset" in law


def _spread(key: str, mean: float, cov: float) -> Spread:
    if "log10" not in key:
        return Spread.model_validate({"lognormal": (mean, cov)})
    variance = math.log1p(cov**2)
    return Spread.model_validate(
        {"normal": (math.log10(mean) - variance / math.log(100), variance**0.5 / math.log(10))}
    )
