"""The forecast, against the reliability and against bridges that are simulated here by Paris' closed form."""

import math

import numpy as np
import pytest

from crackfe import load_study, run_study
from crackfe.assessment.forecast.sites import Campaign, SiteModel
from crackfe.assessment.forecast.stage import Group, Population, forecast
from crackfe.assessment.reliability.detection import detection_curve
from crackfe.study.life_model import life_model_of

SITES, C, STRESS, CYCLES, START_MM, FINAL_MM = 2000, 5e-13, 40, 1e5, 2.0, 40.0
STUDY = {
    "geometry": {"kind": "plate", "width_mm": 8000, "length_mm": 16000, "thickness_mm": 20},
    "sif": {"source": "handbook"},
    "crack": {"location": "centre", "a_mm": START_MM, "final_a_mm": FINAL_MM},
    "load": {"kind": "stress", "tension_mpa": STRESS, "cycles_per_year": CYCLES},
    "law": {"kind": "paris", "rate_unit": "mm/cycle", "k_unit": "MPa*sqrt(mm)", "m": 3}
    | {"c": {"nominal": C, "lognormal": [C, 0.6]}},
    "service": {"opened": 2004, "today": 2026},
    "reliability": {"years": [2036, 2046], "stress_factor": {"lognormal": [1, 0.15]}, "relative_error": 0.005},
}
BRIDGE = {"sites": SITES, "forecast_years": [2036, 2046]}


def lognormal(rng, mean, cov, size=None):
    return rng.lognormal(math.log(mean / math.hypot(1, cov)), math.log1p(cov**2) ** 0.5, size)


def speeds(rng):
    """How fast one over the root of the size falls each year, at every site of one bridge."""
    return lognormal(rng, C, 0.6, SITES) * (STRESS * lognormal(rng, 1, 0.15) * math.sqrt(math.pi)) ** 3 * CYCLES / 2


def failed(speed, year):
    return int((speed * (year - 2004) >= START_MM**-0.5 - FINAL_MM**-0.5).sum())


def test_with_no_inspections_it_is_the_sites_times_the_chance_of_failure_and_its_band_is_wide():
    found, rng = run_study(STUDY | {"bridge": BRIDGE}).forecast, np.random.default_rng(0)
    assert found.mean == pytest.approx(SITES * run_study(STUDY).reliability.failure_probability, rel=0.02)
    low, high = np.quantile([failed(speeds(rng), 2046) for _ in range(8000)], [0.05, 0.95])
    assert (found.low[1], found.high[1]) == pytest.approx((low, high), rel=0.1, abs=2)


def test_it_counts_the_cracks_that_reach_a_critical_depth():
    critical = run_study(STUDY | {"bridge": BRIDGE, "inspection": {"critical_a_mm": 6}}).forecast
    final = run_study(STUDY | {"bridge": BRIDGE, "crack": STUDY["crack"] | {"final_a_mm": 6}}).forecast
    assert critical.mean == pytest.approx(final.mean)


def test_it_shows_what_a_measure_prevents():
    service = STUDY["service"] | {"measures": [{"year": 2036, "load": {"tension_mpa": 1}}]}
    plain, eased = (run_study(STUDY | {"bridge": BRIDGE} | each).forecast for each in ({}, {"service": service}))
    assert eased.prevented == pytest.approx([0, plain.mean[1] - plain.mean[0]], rel=0.01, abs=0.1)


def test_the_calibrated_band_covers_the_true_count_and_is_narrower(monkeypatch):
    """The forecast is made without the rows' own lives, which it needs only as a floor."""
    rng, covered = np.random.default_rng(1), 0
    group = Group(life_model_of(load_study(STUDY))[0], {0.0: SITES})
    campaigns = [Campaign(year - 2004, (detection_curve("visual"),), shortest=10) for year in (2020, 2026)]
    # The bridges differ only in what was found, so the model's cracks are grown once for each rung of its ladder.
    grown, chances_at = {}, SiteModel._chances_at

    def once(site, rung, *asked):
        return grown[rung] if rung in grown else grown.setdefault(rung, chances_at(site, rung, *asked))

    monkeypatch.setattr(SiteModel, "_chances_at", once)
    for _ in range(100):
        speed, unseen, found = speeds(rng), np.ones(SITES, bool), []
        for year in 2020, 2026:
            length = 2 * np.maximum(START_MM**-0.5 - speed * (year - 2004), FINAL_MM**-0.5) ** -2
            seen = unseen & (length >= 10) & (rng.random(SITES) < 1 - 1 / (1 + (length / 37.15) ** 0.954))
            unseen, found = unseen & ~seen, [*found, int(seen.sum())]
        counts = forecast({"all": Population([group], campaigns, found)}, np.array([2046.0]), lambda _: None)
        covered += counts.low[0] <= failed(speed, 2046) <= counts.high[0]
        assert counts.high - counts.low < counts.uncalibrated.high - counts.uncalibrated.low
    assert 80 <= covered <= 97


def test_a_register_calibrates_it_and_one_far_from_the_model_is_warned_of(tmp_path):
    def calibrated(cracks):
        rows = "".join(f"{number},2026,{30 + number % 7}\n" for number in range(cracks))
        (file := tmp_path / "cracks.csv").write_text(f"id,year,length (mm)\n{rows}")
        tables = {name: table for name, table in STUDY.items() if name != "reliability"}
        return run_study(tables | {"uncertainty": {"samples": 100}, "bridge": BRIDGE | {"sites": 60, "register": file}})

    few, many = calibrated(1), calibrated(58)
    assert few.forecast.mean[1] < few.forecast.uncalibrated.mean[1] < many.forecast.mean[1]
    assert [any("far apart" in text for text in each.warnings) for each in (few, many)] == [False, True]


def test_it_is_never_below_the_known_cracks_whose_life_has_ended(tmp_path):
    rows = "".join(f"{name},2020-01-01,20\n{name},2026-01-01,50\n" for name in "ABCDEFG")
    (tmp_path / "cracks.csv").write_text("id,date,length (mm)\n" + rows, encoding="utf-8")
    study = STUDY | {"load": STUDY["load"] | {"tension_mpa": 15}, "reliability": {"years": [2046], "samples": 1000}}
    result = run_study(study | {"bridge": BRIDGE | {"register": tmp_path / "cracks.csv"}})
    assert [row.failure_year < 2036 for row in result.register] == [True] * 7
    assert min(result.forecast.mean[0], result.forecast.low[0]) >= 7
