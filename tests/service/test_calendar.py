"""The calendar on a centre crack in a wide plate, against sums that are written out here year by year."""

import datetime
import json
import math

import numpy as np
import pytest

from crackfe import InputError, load_study, run_study
from crackfe.report.publish import document_of
from crackfe.study.file.dotted import with_values

C, START_MM, FINAL_MM, WIDTH_MM = 5e-13, 2.0, 40.0, 4000.0
PLATE = {
    "geometry": {"kind": "plate", "width_mm": WIDTH_MM, "length_mm": 8000, "thickness_mm": 20},
    "sif": {"source": "handbook"},
    "crack": {"location": "centre", "a_mm": START_MM, "final_a_mm": FINAL_MM},
    "load": {"kind": "stress", "tension_mpa": 40, "cycles_per_year": 1e5},
    "law": {"kind": "paris", "rate_unit": "mm/cycle", "k_unit": "MPa*sqrt(mm)", "c": C, "m": 3},
    "service": {"opened": 2004, "today": 2026.5},
}
SURFACE = {"crack": {"location": "surface", "a_mm": 0.3, "c_mm": 0.6, "final_a_mm": 14}, "load.tension_mpa": 70}


def run(changes=None):
    return run_study(with_values(PLATE, changes or {}))


def summed(cubes_per_year, a=START_MM, year=2004.0, until=math.inf):
    """Step through time with the sum of the cubed stress ranges in each year. Return the year and the size."""
    while a < FINAL_MM and year < until:
        a += C * cubes_per_year(year) * (math.pi * a / math.cos(math.pi * a / WIDTH_MM)) ** 1.5 * 0.002
        year += 0.002
    return year, a


def assert_fails_as_summed(result, cubes_per_year, a=START_MM, year=2004.0):
    assert result.service.failure_year - year == pytest.approx(summed(cubes_per_year, a, year)[0] - year, rel=0.002)
    assert result.service.a_mm == pytest.approx(summed(cubes_per_year, a, year, 2026.5)[1], rel=0.002)


def growing(year):
    return np.interp(year, [2008, 2026], [5e4, 1.5e5]) * 1.02 ** max(year - 2026, 0)


def test_a_volume_by_year_is_straight_between_its_years_and_grows_after_them():
    result = run({"load.cycles_per_year": [[2026, 1.5e5], [2008, 5e4]], "load.annual_growth_percent": 2})
    assert_fails_as_summed(result, lambda year: growing(year) * 40**3)
    assert result.service.failure_year == pytest.approx(2004 + result.life.years)


@pytest.mark.parametrize(
    ("header", "unit"),
    [("HGV per year slow lane", 1), ("ADTT", 365.25), ("Lorries (thousands)", 1e3), ("日交通量", 365.25)],
)
def test_a_file_of_counts_is_read_in_its_own_unit(header, unit, tmp_path):
    (file := tmp_path / "counts.csv").write_text(f"Year,{header}\n2008,{5e4 / unit}\n2026,{1.5e5 / unit}\n", "utf-8")
    result = run({"load.cycles_per_year": file, "load.annual_growth_percent": 2})
    assert_fails_as_summed(result, lambda year: growing(year) * 40**3)
    assert result.readings[0].file == "counts.csv"


def test_a_count_that_may_be_read_two_ways_is_asked_about_and_the_advice_works(tmp_path):
    (file := tmp_path / "counts.csv").write_text('Year,Lorries\n2004,"100,000"\n2026,"100,000"\n')
    with pytest.raises(InputError, match=r"load\.volume_table\.decimal"):
        run({"load.cycles_per_year": file})
    assert_fails_as_summed(
        run({"load.cycles_per_year": file, "load.volume_table.decimal": "point"}), lambda _: 1e5 * 40**3
    )


SEASONS = [{"share": 0.25, "load": {"tension_mpa": 60}}, {"share": 0.75, "load.tension_mpa": 25}]


def test_seasons_share_the_traffic():
    assert_fails_as_summed(run({"service.seasons": SEASONS}), lambda _: 1e5 * (0.25 * 60**3 + 0.75 * 25**3))


def test_a_measure_carries_the_crack_over_and_beats_the_seasons():
    measures = [{"year": 2030, "load": {"tension_mpa": 30}}, {"year": 2040, "load": {"cycles_per_year": 4e5}}]
    result = run({"service.seasons": SEASONS, "service.measures": measures})
    before = 1e5 * (0.25 * 60**3 + 0.75 * 25**3)
    assert_fails_as_summed(result, lambda year: before if year < 2030 else (1e5 if year < 2040 else 4e5) * 30**3)
    assert result.service.years_gained == pytest.approx(
        result.service.failure_year - summed(lambda _: before)[0], abs=0.1
    )


def test_a_measure_may_bring_another_kind_of_load():
    blocks = {"kind": "blocks", "blocks": [{"cycles": 1, "max_mpa": 60}, {"cycles": 4, "max_mpa": 30}]}
    result = run({"service.measures": [{"year": 2020, "load": blocks | {"cycles_per_year": 2e5}}]})
    assert_fails_as_summed(result, lambda year: 1e5 * 40**3 if year < 2020 else 4e4 * (60**3 + 4 * 30**3))


def test_blocks_that_come_once_go_on_through_a_measure():
    blocks = [{"cycles": 1e6, "max_mpa": 50}, {"cycles": 2e6, "max_mpa": 30}, {"max_mpa": 45}]
    load = {"kind": "blocks", "blocks": blocks, "cycles_per_year": 1e5}
    result = run({"load": load, "service.measures": [{"year": 2020, "load": {"load_factor": 1.2}}]})
    stress = lambda year: (50 if year < 2014 else 30 if year < 2034 else 45) * (1.2 if year >= 2020 else 1)  # noqa: E731
    assert_fails_as_summed(result, lambda year: 1e5 * stress(year) ** 3)


def test_a_measured_length_grows_on_from_its_date():
    result = run({"service.inspections": [{"year": datetime.date(2020, 1, 1), "method": "mpi", "length_mm": 24}]})
    assert_fails_as_summed(result, lambda _: 1e5 * 40**3, 12.0, 2020.0)
    assert (result.verdict.action, result.verdict.by_year) == ("repair", pytest.approx(result.service.failure_year))
    json.dumps(result, allow_nan=False)


def test_a_crack_whose_life_ran_out_since_it_was_measured_must_be_repaired_today():
    verdict = run({"service.inspections": [{"year": 2015, "length_mm": 60}]}).verdict
    assert (verdict.action, verdict.by_year) == ("repair_now", 2026.5)


def test_a_found_crack_that_the_model_cannot_grow_is_measured_again():
    result = run({"law.threshold": 500, "service.inspections": [{"year": 2025, "length_mm": 24}]})
    assert (result.service.failure_year, result.verdict.action, result.verdict.by_year) == (math.inf, "repair", 2028.5)


def test_a_measurement_without_a_date_is_of_today():
    undated = run({"inspection": {"measured_a_mm": 12}})
    assert_fails_as_summed(undated, lambda _: 1e5 * 40**3, 12.0, 2026.5)


def test_two_measurements_speed_the_crack_up_but_never_slow_it_down():
    def twice(stress):
        later = 2 * summed(lambda _: 1e5 * stress**3, 8.0, 2020.0, 2025.0)[1]
        return run(
            {"service.inspections": [{"year": 2020, "length_mm": 16}, {"year": 2025, "length_mm": later}]}
        ), later / 2

    fast, size = twice(55)
    assert fast.service.observed_load_factor == pytest.approx(55 / 40, rel=0.005)
    assert fast.service.failure_year == pytest.approx(summed(lambda _: 1e5 * 55**3, size, 2025.0)[0], abs=0.1)
    slow, size = twice(25)
    assert_fails_as_summed(slow, lambda _: 1e5 * 40**3, size, 2025.0)


@pytest.mark.parametrize("seed", range(6))
def test_what_changes_nothing_leaves_the_life_as_it_is(seed):
    rng = np.random.default_rng(seed)
    base = (SURFACE if seed % 2 else {}) | {"load.annual_growth_percent": rng.uniform(-1, 4), "law.threshold": 30}
    share, years, plain = rng.uniform(0.1, 0.9), rng.uniform(2005, 2045, 3), run(base)
    same = {"tension_mpa": base.get("load.tension_mpa", 40) * (1 + 1e-12)}
    for changes in (
        {"service.seasons": [{"share": 1}]},
        {"service.seasons": [{"share": share}, {"share": 1 - share, "load": same}]},
        {"service.measures": [{"year": years[0]}]},
        {"service.measures": [{"year": year, "load": same} for year in years]},
    ):
        assert run(base | changes).life.years == pytest.approx(plain.life.years, rel=5e-4)
    assert load_study(with_values(PLATE, base)).replace({"service": None}).service is None
    assert run_study(load_study(with_values(PLATE, base)).replace({"service": None})).life.years == pytest.approx(
        plain.life.years
    )


def repaired(base, **measure):
    return run(base | {"service.measures": [{"year": 2027, **measure}]})


def test_a_stop_hole_holds_up_to_fishers_limit():
    found = {"service.inspections": [{"year": 2026, "length_mm": 20}], "crack.final_a_mm": 100}
    a = summed(lambda _: 1e5 * 40**3, 10.0, 2026.0, 2027.0)[1]
    least = np.interp(
        0,
        [-(40 * math.sqrt(math.pi * (a + d) / (d / 2)) - 10.5 * 235**0.5) for d in np.arange(1, 30, 0.01)],
        np.arange(1, 30, 0.01),
    )
    holds, cracks = (repaired(found, repair="stop_hole", diameter_mm=least * each) for each in (1.03, 0.97))
    assert (holds.service.failure_year, holds.service.years_gained) == (math.inf, math.inf)
    assert cracks.service.years_gained < 0
    assert (holds.verdict.action, holds.verdict.by_year) == ("repair", 2027)
    measures = [
        {"year": 2027, "repair": "stop_hole", "diameter_mm": 1.03 * least},
        {"year": 2050, "load": {"tension_mpa": 50}},
    ]
    assert 2050 < run(found | {"service.measures": measures}).service.failure_year < 2080


def test_a_stop_hole_gains_nothing_in_bending_or_before_the_crack_is_through():
    through = {"crack": {"location": "surface", "a_mm": 20, "c_mm": 30, "final_c_mm": 300}, "service.opened": 2026}
    assert repaired(through, repair="stop_hole", diameter_mm=30).service.years_gained == math.inf
    bent = repaired(through | {"load.bending_mpa": 10}, repair="stop_hole", diameter_mm=30)
    assert bent.service.years_gained < 0
    assert any("no gain" in warning for warning in bent.warnings)
    assert repaired(SURFACE, repair="stop_hole", diameter_mm=30).service.years_gained == 0


def test_each_repair_gains_only_what_its_rule_supports():
    def found(depth):
        return SURFACE | {"service.inspections": [{"year": 2026.5, "depth_mm": depth, "length_mm": 4 * depth}]}

    new = run(SURFACE).life.years
    assert repaired(found(5), repair="reweld").service.failure_year == pytest.approx(2027 + new, abs=0.05)
    assert repaired(found(0.8), repair="hfmi").service.failure_year == pytest.approx(2027 + new, abs=0.05)
    assert repaired(found(1.2), repair="hfmi").service.years_gained == 0
    thinner = run(SURFACE | {"crack.a_mm": 0.3 / 0.85, "crack.c_mm": 0.6 / 0.85, "load.tension_mpa": 70 / 0.85**2})
    ground = repaired(found(2), repair="grind", depth_mm=3)
    assert ground.service.failure_year == pytest.approx(2027 + thinner.life.years, abs=0.05)
    assert repaired(found(2.8), repair="grind", depth_mm=3).service.years_gained < 0


def test_a_remaining_life_that_counts_on_a_planned_repair_says_so():
    found = {"service.inspections": [{"year": 2026, "length_mm": 20}]}
    said = [" ".join(document_of(each).paragraphs) for each in (run(found), repaired(found, repair="reweld"))]
    assert ["does not hold without them" in text for text in said] == [False, True]


def test_a_past_reweld_starts_the_record_and_the_life_again():
    history = {
        "service.inspections": [{"year": 2015, "length_mm": 78}],
        "service.measures": [{"year": 2016, "repair": "reweld"}],
    }
    result = run(history)
    assert result.remaining is None
    assert_fails_as_summed(result, lambda _: 1e5 * 40**3, year=2016.0)


SCATTER = {"law.c": {"nominal": C, "lognormal": [C, 0.5]}, "reliability": {"samples": 200_000, "relative_error": 0.003}}


def test_the_reliability_gives_dates_and_follows_the_measures():
    lighter = [{"year": 2030, "load": {"tension_mpa": 30}}]
    result = run(SCATTER | {"service.measures": lighter, "reliability.years": [2060], "reliability.target_index": 1})
    sd = math.log(1.25) ** 0.5
    needed = (summed(lambda _: 1e5 * 40**3)[0] - 2004) / (26 + 30 * (30 / 40) ** 3)
    assert result.reliability.years.tolist() == [2060]
    assert result.reliability.index[0] == pytest.approx((math.log(needed) + sd**2 / 2) / sd, abs=0.04)
    at_target = summed(lambda year: math.exp(sd - sd**2 / 2) * 1e5 * (40 if year < 2030 else 30) ** 3)[0]
    assert result.service.safe_year == result.verdict.by_year == pytest.approx(at_target, abs=1)


def test_two_lengths_of_a_surface_crack_tell_the_reliability_how_fast_it_grows():
    def band(later):
        made = [
            {"year": 2020, "length_mm": 6, "length_sd_mm": 0.1},
            {"year": 2026, "length_mm": later, "length_sd_mm": 0.1},
        ]
        return run(SURFACE | SCATTER | {"reliability": {"samples": 4000}, "service.inspections": made}).service

    truth = run(
        SURFACE | {"law.c": 2 * C, "service.inspections": [{"year": 2020, "length_mm": 6}], "service.today": 2026}
    ).service
    low, high = band(2 * truth.c_mm).failure_band
    left = truth.failure_year - 2026  # the band is a little earlier, since a depth that is missing makes a half circle
    assert 0.6 * left < low - 2026 < high - 2026 < left


def test_an_interval_counts_from_the_last_inspection_that_could_see_the_crack():
    plan = {"inspection": {"detectable_a_mm": 12}}
    every = summed(lambda _: 1e5 * 40**3, 12.0)[0] - 2004
    looked = {"year": 2024, "method": "mpi", "found": False}
    assert run(plan | {"service.inspections": [looked]}).verdict.by_year == pytest.approx(2024 + every, abs=0.05)
    blind = run(plan | {"service.inspections": [looked | {"reachable": False}]})
    assert (blind.verdict.action, blind.verdict.by_year) == ("inspect", 2026.5)
    assert "overdue" in blind.verdict.reason


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"service.inspections": [{"year": 2001, "length_mm": 9}]}, "before the opening"),
        ({"service.inspections": [{"year": 2030, "length_mm": 9}]}, "after service.today"),
        ({"service.measures": [{"year": 1999, "repair": "hfmi"}]}, "before the opening"),
        ({"service.seasons": [{"share": 0.5}, {"share": 0.4}]}, "add up to 0.9"),
        ({"service.today": 2000}, "before service.opened"),
        ({"service.end": 2020}, "not after today"),
        ({"service.today": 22}, "service.today is 22"),
        ({"service.measures": [{"year": 2030, "load": {"tenson_mpa": 3}}]}, "Did you mean tension_mpa"),
        ({"service.measures": [{"year": 2030, "repair": "grind"}]}, "needs depth_mm"),
        ({"service.measures": [{"year": 2030, "repair": "grind", "depth_mm": 15}]}, "third of the wall"),
        ({"load": {"kind": "stress", "tension_mpa": 40}}, "Add load.cycles_per_year"),
        ({"load.cycles_per_year": [[2004, 1e5], [2004, 2e5]]}, "two volumes"),
        (SCATTER | {"reliability.years": [1990]}, "before the opening"),
    ],
)
def test_dates_that_cannot_be_meant_are_refused(changes, words):
    with pytest.raises(InputError, match=words):
        run(changes)


def test_a_crack_that_shrank_by_more_than_its_sizing_error_is_warned_of_and_keeps_its_size():
    def twice(later):
        return run({"service.inspections": [{"year": 2020, "length_mm": 30}, {"year": 2025, "length_mm": later}]})

    assert any("fell from 15 mm" in warning for warning in twice(16).warnings)
    assert not any("fell from" in warning for warning in twice(28).warnings)
    assert twice(16).verdict.a_mm == 15


@pytest.mark.parametrize(("stress", "by_year"), [(40, 2043.7), (20, 2028.5)])
def test_a_crack_that_the_model_could_not_have_grown_is_measured_again_soon(stress, by_year):
    """By Paris' closed form, the flaw reaches this size in 44 years at 40 MPa, and in 351 years at 20 MPa."""
    verdict = run({"load.tension_mpa": stress, "service.inspections": [{"year": 2026, "length_mm": 20}]}).verdict
    assert (verdict.action, verdict.by_year) == ("repair", pytest.approx(by_year, abs=0.1))
    assert ("Measure it again" in verdict.reason) == (stress == 20)


@pytest.mark.parametrize("stress", [40, 20])
def test_a_measure_that_is_only_planned_neither_explains_a_crack_nor_puts_it_in_doubt(stress):
    found = {"load.tension_mpa": stress, "service.inspections": [{"year": 2026, "length_mm": 20}]}
    verdict = run(found | {"service.measures": [{"year": 2035, "load": {"tension_mpa": 5}}]}).verdict
    assert ("Measure it again" in verdict.reason) == (verdict.by_year == pytest.approx(2028.5)) == (stress == 20)


@pytest.mark.parametrize("asked", [{}, {"failure_by_years": [10]}])
def test_a_critical_depth_ends_the_life_of_the_verdict_as_a_final_depth_does(asked):
    uncertain = {"load.tension_mpa": {"nominal": 40, "interval": [38, 44]}, "uncertainty.methods": ["interval"]}
    critical = run(uncertain | {"inspection": {"critical_a_mm": 8} | asked})
    final = run(uncertain | {"crack.final_a_mm": 8})
    assert critical.verdict.action == final.verdict.action == "inspect"
    assert critical.verdict.by_year == pytest.approx(final.verdict.by_year)
    assert critical.service.safe_year == pytest.approx(final.service.safe_year)
    assert critical.inspection.from_flaw.life.years == pytest.approx(final.life.years)
    assert critical.life.years > 1.4 * final.life.years
