"""The keys that a study need not state, because `[reliability]`, `[fracture]` or a final length implies them."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from crackfe.assessment.fracture.section import CrackedSection
from crackfe.assessment.reliability import jcss
from crackfe.assessment.reliability.table import ReliabilityTable
from crackfe.errors import InputError
from crackfe.geometry.crack import Crack
from crackfe.study.file.dotted import value_at
from crackfe.study.file.schema import Study
from crackfe.study.intensity.key import has_two_freedoms
from crackfe.surrogate.regions import GRAZING
from crackfe.uncertainty.evidence import Evidence
from crackfe.uncertainty.quantity import Spread, extent

GIVES_ITS_OWN_K = "polynomial", "table"

BREAKS_THROUGH = 0.95
"""The share of its wall at which a crack is taken to run right through it."""

LONGEST_THROUGH = 40  # half lengths, in walls


def with_means(tables: Mapping[str, Any], reliability: ReliabilityTable) -> dict[str, Any]:
    """The tables with the nominal values of the reliability's model. Malformed ones are left for their own check."""
    crack, law, closure = (tables.get(name, {}) for name in ("crack", "law", "closure"))
    if not all(isinstance(table, dict) for table in (crack, law, closure)):
        return dict(tables)
    filled, aspect, has_length = dict(tables), reliability.a_over_c, _has_length(tables)
    if aspect is not None and ("c_mm" in crack or not has_length):
        reason = "crack.c_mm already gives the length" if has_length else "this crack has no length"
        raise InputError(f"reliability.a_over_c gives the initial shape, but {reason}. Remove it.")
    if reliability.model:
        crack = {"a_mm": jcss.LOGNORMAL["crack.a_mm"][0]} | crack
        aspect = aspect or jcss.LOGNORMAL["reliability.a_over_c"][0]
        filled["law"] = jcss.mean_law(law)
        if not closure.keys() & {"kind", "residual_stress_mpa"}:
            filled["closure"] = {"kind": "as_welded"} | closure
    depth = crack["a_mm"].get("nominal") if isinstance(crack.get("a_mm"), dict) else crack.get("a_mm")
    if aspect is not None and has_length and isinstance(depth, int | float) and depth > 0:
        crack = {"c_mm": depth / _middle(aspect)} | crack
    return filled | ({"crack": crack} if crack else {})


def crack_to_follow(study: Study) -> Crack:
    """With `[fracture]`, a crack without a final size is followed through most of its section."""
    if study.crack.final_c_mm is not None:
        _check_final_length(study)
    if study.fracture is None:
        return _to_break_through(study) if study.goes_through else study.crack
    if study.sif.source in GIVES_ITS_OWN_K:
        raise InputError(
            f'[fracture] has no reference stress for sif.source = "{study.sif.source}", which gives K but no stress. '
            "Remove [fracture] and use law.toughness, or take K from a geometry."
        )
    if study.load and study.load.has_steady_part:
        raise InputError(
            "[fracture] has no reference stress for a cycle between two load cases. Give the cycle with load.ratio, "
            "and what stays as fracture.static_membrane_mpa and static_bending_mpa."
        )
    section = CrackedSection.of(study.geometry, study.crack, study.fracture)
    if study.crack.final_a_mm is not None:
        return study.crack
    final = section.followed_to(study.sif.source == "handbook")
    if (deepest := extent(study.initial_a)[1]) >= final:
        raise InputError(
            f"crack.a_mm reaches {deepest:g}, but [fracture] follows a crack in this section only to {final:g} mm. "
            "Use less, or state a larger crack.final_a_mm."
        )
    return study.crack.model_copy(update={"final_a_mm": final})


def _check_final_length(study: Study) -> None:
    crack = study.crack
    if crack.c_mm is None or not has_two_freedoms(study) or study.sif.source in GIVES_ITS_OWN_K:
        raise InputError(
            "crack.final_c_mm needs one flat crack that grows in depth and length: not a straight front, several "
            "cracks, a free front or a given curve of K. Use crack.final_a_mm alone."
        )
    if study.fracture:
        raise InputError("[fracture] seeks the critical depth, and takes no crack.final_c_mm. Remove one of them.")
    assert crack.final_c_mm
    if (longest := extent(study.uncertain.get("crack.c_mm", crack.c_mm))[1]) >= crack.final_c_mm:
        raise InputError(f"crack.final_c_mm is {crack.final_c_mm:g}, but crack.c_mm reaches {longest:g}. Use more.")


def _to_break_through(study: Study) -> Crack:
    crack, geometry, final = study.crack, study.geometry, study.crack.final_c_mm or 0.0
    wall = geometry.pierced_wall(crack) if geometry and study.sif.source != "handbook" else None
    if wall is None or study.surrogate.axes or study.surrogate.a_mm:
        raise InputError(
            "crack.final_c_mm alone follows a crack through its wall, by finite elements and without surrogate.axes or "
            "surrogate.a_mm: a plate's surface crack, or one at a weld of a deck that bonded surfacing does not "
            "bridge. For any other crack, add crack.final_a_mm."
        )
    if final > LONGEST_THROUGH * wall:
        raise InputError(f"crack.final_c_mm is {final:g}. In this wall use at most {LONGEST_THROUGH * wall:.4g}.")
    depth = float(f"{BREAKS_THROUGH * wall:.4g}")
    if (deepest := extent(study.initial_a)[1]) >= depth:
        raise InputError(f"crack.a_mm reaches {deepest:g}, but the crack breaks through at {depth:g} mm. Use less.")
    if geometry and study.load:
        geometry.check(crack, study.loading)
        try:
            geometry.check(crack.model_copy(update={"c_mm": final / (1 - GRAZING)}), study.loading)
        except InputError as error:
            raise InputError(
                f"crack.final_c_mm is {final:g}, and with a tenth to spare a crack so long does not fit: {error}"
            ) from None
    return crack.model_copy(update={"final_a_mm": depth})


def _has_length(tables: Mapping[str, Any]) -> bool:
    return not (
        value_at(tables, "crack.location") in ("edge", "centre")
        or value_at(tables, "geometry.kind") in ("compact_tension", "three_point_bend")
        or value_at(tables, "sif.source") in GIVES_ITS_OWN_K
    )


def _middle(scatter: float | Spread) -> float:
    if not isinstance(scatter, Spread):
        return scatter
    given = scatter.as_input()
    return float(np.mean(given.extent) if isinstance(given, Evidence) else given.at_score(np.zeros(1))[0])
