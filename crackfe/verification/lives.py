"""The default life, of a flat ellipse that grows in a and c, against a free front that turns, by the same law."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from crackfe.result import Result
from crackfe.shipped import shipped_folder
from crackfe.study.file.reading import load_study
from crackfe.study.file.schema import Study
from crackfe.verification.check import Check
from crackfe.verification.shipped_runs import run_shipped

PARIS = {"kind": "paris", "rate_unit": "m/cycle", "k_unit": "MPa*sqrt(m)", "m": 2.67, "log10_c": -10.8}
TWO_STAGE = {"preset": "bs7910_design_high_ratio"}
FREE = {"growth": {"turning": "max_hoop_stress", "shape_exponent": "law"}}
FIRST_RANGE = 70.0
"""MPa sqrt(mm), of the initial crack under the two-stage curve, whose threshold is 63."""

_WHEEL = {"kind": "wheel", "force_kn": 60, "width_mm": 600, "length_mm": 200}
_DECK = {"kind": "rib_to_deck", "preset": "xihoumen"}
_FLAW = {"a_mm": 1, "c_mm": 1}


def life_at_toe() -> Iterator[Check]:
    crack = _FLAW | {"location": "toe", "final_a_mm": 10}
    return _rows("Toe", {"geometry": _DECK, "crack": crack, "load": _WHEEL}, "force_kn")


def life_at_root() -> Iterator[Check]:
    crack = _FLAW | {"location": "root", "final_a_mm": 10}
    return _rows("Root", {"geometry": _DECK, "crack": crack, "load": _WHEEL}, "force_kn")


def life_at_cutout() -> Iterator[Check]:
    geometry = {"kind": "diaphragm_cutout", "preset": "xihoumen"}
    crack = _FLAW | {"location": "lower_arc", "shape": "corner", "final_a_mm": 31}
    load = _WHEEL | {"offset_across_mm": 150}
    return _rows("Cut-out", {"geometry": geometry, "crack": crack, "load": load}, "force_kn")


def life_in_bending() -> Iterator[Check]:
    geometry = {"kind": "plate", "width_mm": 200, "length_mm": 400, "thickness_mm": 20}
    crack = {"location": "surface", "a_mm": 2, "c_mm": 5, "final_a_mm": 12}
    tables = {"geometry": geometry, "crack": crack, "load": {"kind": "stress", "bending_mpa": 100}}
    return _rows("Plate in bending", tables, "bending_mpa")


def life_of_shipped_plate() -> Iterator[Check]:
    """Compare the first part of the life of the shipped plate, which is the cheapest of these comparisons."""
    changes = {"load.tension_mpa": 80, "law.log10_c": -12.7, "uncertainty": None, "crack.final_a_mm": 4}
    study = load_study(shipped_folder("studies") / "plate_surface_crack.toml").replace(changes)
    yield _against_free("Plate in tension and bending, from 2 to 4 mm", study, run_shipped(study))


def _rows(name: str, tables: dict[str, Any], level: str) -> Iterator[Check]:
    paris = load_study(tables | {"law": PARIS, "sif": {"method": "solid"}})  # as the free front is
    yield _against_free(f"{name}, Paris", paris, usual := run_shipped(paris))
    low = float(f"{tables['load'][level] * FIRST_RANGE / usual.curve.delta_k_mpa_sqrt_mm[0]:.2g}")
    near = paris.replace({"law": TWO_STAGE, f"load.{level}": low})
    yield _against_free(f"{name}, two-stage curve at {level} = {low:g}", near, run_shipped(near))


def _against_free(name: str, study: Study, usual: Result) -> Check:
    free = run_shipped(study.replace(FREE)).life
    if free.end == "unmeshable" and free.a_mm > study.final_a / 2:
        name = f"{name}, to the {free.a_mm:.3g} mm beyond which the free front could not be meshed"
        usual = run_shipped(study.replace({"crack.final_a_mm": free.a_mm}))
        free = replace(free, end="final_size")
    lives = f"{usual.life.cycles:.4g} cycles against a free, turning front's {free.cycles:.4g}"
    lives += f", which ends as {free.end}" * (free.end != usual.life.end)
    ratio = usual.life.cycles / free.cycles if free.end == usual.life.end else float("nan")
    return Check(f"{name}: {lives}", ratio - 1, 0.05, lowest=-0.2)
