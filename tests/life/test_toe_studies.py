"""The weld toe near the threshold, from the shipped surrogates.

The references are a free, turning front where there is one, and else a grid of K_I alone. All three modes drive this
crack, so its life may be shorter than the grid's: by 20% at most, as against a free front, and never 5% longer.
"""

from functools import cache
from pathlib import Path

import pytest

from crackfe import load_study
from crackfe.study.case import Case, assess_case
from crackfe.study.intensity.request import SurrogateRequest
from crackfe.surrogate.cache import Cache


@cache
def run(name, *changes):
    study = load_study(Path(__file__).parent / "studies" / f"{name}.toml").replace(dict(changes))
    request = SurrogateRequest.of(study)
    found = Cache.at(None).find(request.current_names, request.served_by, pytest.fail)
    assert found, f"{request.name}.h5 is not shipped: run `make surrogates`"
    return assess_case(Case(study, found[1]))


def agrees(life, reference):
    return 0.8 <= life / reference <= 1.05


@pytest.mark.parametrize(("name", "reference"), [("toe_65_kn", 18.4e6), ("toe_50_kn", 72e6)])
def test_a_wheel_near_the_threshold_grows_the_crack_through(name, reference):
    assert agrees(run(name).life.cycles, reference)


def test_an_uncertain_wheel_has_a_finite_safe_life_although_the_nominal_crack_arrests():
    result = run("toe_uncertain_wheel", ("uncertainty.samples", 2000))
    assert result.life.end == "arrest"
    assert agrees(result["evidence"]["life_cycles"][0], 30e6)
    assert result["evidence"]["life_cycles"][0] == pytest.approx(run("toe_65_kn", ("load.force_kn", 60)).life.cycles)


def test_a_found_crack_grows_although_the_nominal_one_arrests():
    """The grid's crack is a half circle. One whose length is not measured is taken to be long, on the safe side."""
    unmeasured, half_circle = run("toe_found_crack"), run("toe_found_crack", ("inspection.measured_c_mm", 5))
    longer = run("toe_found_crack", ("inspection.measured_c_mm", 15))
    assert unmeasured.life.end == "arrest"
    lives = [each.inspection.remaining.life.cycles for each in (unmeasured, longer, half_circle)]
    assert agrees(lives[2], 160e6)
    assert lives[0] < lives[1] < lives[2]


def test_traffic_grows_the_crack_in_depth_and_length():
    assert agrees(run("toe_traffic").life.years, 18)


def test_a_study_that_names_no_lane_is_given_the_worst():
    result = run("default_lane")
    assert any("does not say where the lane lies" in warning for warning in result.warnings)
    assert result.worst_position.life.years <= 1.01 * run("toe_traffic").life.years < result.life.years


def test_a_lane_that_was_only_assumed_cannot_show_that_nothing_is_needed():
    young = ("service.opened", 2025), ("service.today", 2026), ("service.end", 2030)
    assumed, named = run("default_lane", *young), run("default_lane", *young, ("load.offset_across_mm", 0))
    assert (assumed.verdict.action, named.verdict.action) == ("unchecked", "none")
    assert assumed.verdict.reason.endswith(f"holds for the assumed lane alone. {named.verdict.reason}")


def test_two_deviations_of_the_mean_curve_give_the_life_of_the_design_curve():
    safe = run("two_stage_scatter")["monte_carlo"]["life_years"]
    assert safe == pytest.approx(run("toe_traffic").life.years, rel=0.05)
