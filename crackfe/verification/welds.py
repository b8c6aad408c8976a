"""Welded joints: K at a load-carrying root against a formula, and default lives against series of fatigue tests."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from statistics import NormalDist
from typing import Any

import numpy as np

from crackfe.api import load_study
from crackfe.assessment.inputs.measured import REFERENCE_CYCLES
from crackfe.assessment.tested_lives import TYPICAL_CYCLES
from crackfe.fracture.handbook.weld_root import cruciform_root_frank_fisher1979
from crackfe.geometry.crack import Crack
from crackfe.geometry.joints.welded_joint import WeldedJoint
from crackfe.geometry.loads import Stress
from crackfe.verification.check import Check, solver_for
from crackfe.verification.shipped_runs import run_shipped
from crackfe.verification.weld_series import SERIES, Group, WeldSeries

ROOTS = ((10.0, 7.0, 0.0), (25.0, 9.0, 0.0), (20.0, 10.0, 0.4))
"""The plate's thickness and the weld's leg in mm, and its penetration."""

MEAN, DESIGN = "bs7910_mean_high_ratio", "bs7910_design_high_ratio"
FLAW, USUAL_ASPECT = 0.15, 0.62  # the mean depth in mm and the mean a/c of the JCSS model
FLAWS = {"default": "length left out", "merging": "a/c of 0.62, merging", "lone": "a/c of 0.62, alone"}
LEAST_RATIO, MOST_RATIO, MOST_EARLY = 0.6, 1.15, 0.05

JOINT = {
    "kind": "welded_joint",
    "joint": "cruciform",
    "thickness_mm": 25,
    "width_mm": 100,
    "attachment_thickness_mm": 25,
    "weld_leg_mm": 9,
}
"""The tests' own welds are not known. This joint stands for all, scaled to the thickness of each."""

_DECK = {"kind": "rib_to_deck", "preset": "xihoumen"}
_DECK_DEPTH = 11.2  # 80% of its plate


@dataclass(frozen=True)
class Comparison:
    series: WeldSeries
    ratio: float  # of the predicted life to the series' mean life

    @property
    def share_shorter(self) -> float:
        """The share of its tests that fail before the predicted life, if their lives are lognormal."""
        return NormalDist(0, self.series.deviation).cdf(math.log10(self.ratio))


def weld_root(sizes: Sequence[tuple[float, float, float]] = ROOTS) -> Iterator[Check]:
    for thickness, leg, penetration in sizes:
        joint = WeldedJoint(
            joint="cruciform",
            load_carrying=True,
            thickness_mm=thickness,
            width_mm=100,
            weld_leg_mm=leg,
            weld_penetration=penetration,
        )
        a = joint.section.half_gap
        k = solver_for(joint, Crack(location="root", a_mm=a), Stress(tension_mpa=1)).initial().cracks[0].driving_deepest
        name = f"Cruciform root, t {thickness:g}, leg {leg:g} and a {a:g} mm, against Frank and Fisher"
        yield Check(name, k / float(cruciform_root_frank_fisher1979(a, thickness=thickness, leg=leg)) - 1, 0.03)


def joint_tests() -> Iterator[Check]:
    groups: tuple[Group, ...] = "Toes in tension", "Toes in bending"
    yield from (_mean_check(group, flaw) for flaw in ("default", "merging") for group in groups)
    design = [each for group in groups for each in compared(group, "default", DESIGN)]
    counts = [each.series.failures for each in design]
    early = float(np.average([each.share_shorter for each in design], weights=counts))
    yield Check(f"Share of {sum(counts)} joints that fail before the design curve's life", early, MOST_EARLY)


def deck_tests() -> Iterator[Check]:
    groups: tuple[Group, ...] = "Deck toes", "Deck roots", "Roots at a crossbeam"
    yield from (_mean_check(group, "default") for group in groups)


def compared(group: Group, flaw: str, preset: str = MEAN) -> list[Comparison]:
    """Return each series of a group beside the life of one of `FLAWS`, at the range that gives a typical life."""
    return [Comparison(each, _life(group, each, flaw, preset) / TYPICAL_CYCLES) for each in SERIES[group]]


def geometric_mean(found: Sequence[Comparison]) -> float:
    """Return the geometric mean of the ratios, in which every test counts alike."""
    return math.exp(
        np.average(np.log([each.ratio for each in found]), weights=[each.series.failures for each in found])
    )


def _mean_check(group: Group, flaw: str) -> Check:
    found = compared(group, flaw)
    ratios, tests = ", ".join(f"{each.ratio:.2f}" for each in found), sum(each.series.failures for each in found)
    name = f"{group}, {FLAWS[flaw]}: predicted over measured life of {tests} tests; by series {ratios}"
    return Check(name, geometric_mean(found) - 1, MOST_RATIO - 1, LEAST_RATIO - 1, of_a_life=True)


def _life(group: Group, series: WeldSeries, flaw: str, preset: str) -> float:
    """A joint s times as large has √s times the K, and its crack has s times as far to go."""
    stress, scale = series.mean_range * (REFERENCE_CYCLES / TYPICAL_CYCLES) ** (1 / 3), 1.0
    tables: dict[str, Any]
    if group in ("Deck toes", "Deck roots", "Roots at a crossbeam"):
        tables = _on_deck(group, stress)
    else:
        assert series.thickness
        scale = series.thickness / 25
        load = {"kind": "stress", "bending_mpa" if group == "Toes in bending" else "tension_mpa": stress * scale**0.5}
        tables = {"geometry": JOINT, "crack": {"location": "toe", "a_mm": FLAW / scale}, "load": load}
    if flaw != "default":
        tables["crack"]["c_mm"] = tables["crack"]["a_mm"] / USUAL_ASPECT
        tables["growth"] = {"coalescence": flaw == "merging" and tables["crack"]["location"] == "toe"}
    return scale * run_shipped(load_study(tables | {"law": {"preset": preset}})).life.cycles


def _on_deck(group: Group, stress: float) -> dict[str, Any]:
    crack = {"location": "toe" if group == "Deck toes" else "root", "a_mm": FLAW, "final_a_mm": _DECK_DEPTH}
    wheel = {"kind": "wheel", "hot_spot_range_mpa": stress, "width_mm": 600, "length_mm": 200}
    if group != "Roots at a crossbeam":
        return {"geometry": _DECK, "crack": crack, "load": wheel}
    return {
        "geometry": _DECK | {"spans": 2, "surfacing_mm": 50},  # which spreads the patch to 270 by 320 mm
        "crack": crack | {"offset_mm": 1800, "a_mm": 1, "c_mm": 1},
        "load": wheel | {"width_mm": 170, "length_mm": 220},
    }
