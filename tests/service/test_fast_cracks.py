"""Cracks that grew faster than the model, against Paris' closed form for a centre crack in a wide plate."""

import math

import pytest

from crackfe import run_study
from crackfe.study.file.dotted import with_values

C, FINAL_MM = 5e-13, 40.0
PLATE = {
    "geometry": {"kind": "plate", "width_mm": 8000, "length_mm": 16000, "thickness_mm": 20},
    "sif": {"source": "handbook"},
    "crack": {"location": "centre", "a_mm": 2, "final_a_mm": FINAL_MM},
    "load": {"kind": "stress", "tension_mpa": 40, "cycles_per_year": 1e5},
    "law": {"kind": "paris", "rate_unit": "mm/cycle", "k_unit": "MPa*sqrt(mm)", "c": C, "m": 3},
    "service": {"opened": 2004, "today": 2026},
}
SCATTER = {"law.c": {"nominal": C, "lognormal": [C, 0.3]}, "reliability": {"samples": 4000, "years": [2060]}}
FAST = {2025: 18, 2026: 30}
END = 2026 + (15**-0.5 - FINAL_MM**-0.5) / (9**-0.5 - 15**-0.5)


def run(lengths, changes=None):
    """A length of zero stands for an inspection that found nothing."""
    made = [
        {"year": year, "method": "mpi"} | ({"length_mm": length} if length else {"found": False})
        for year, length in lengths.items()
    ]
    return run_study(with_values(PLATE, {"service.inspections": made} | (changes or {})))


@pytest.mark.parametrize("earlier", [{}, {2012: 16}, {2012: 16, 2020: 17}])
def test_old_measurements_do_not_hide_fast_growth(earlier):
    assert run(earlier | FAST).service.failure_year == pytest.approx(END, abs=0.02)


def test_late_growth_within_the_errors_of_sizing_does_not_count_as_fast():
    assert run({2012: 20, 2025.9: 29, 2026: 30}).service.failure_year == run({2012: 20, 2026: 30}).service.failure_year


def test_the_growth_counts_even_where_the_model_hardly_loads_the_crack():
    result = run(FAST, {"load.tension_mpa": 4})
    assert result.service.failure_year == pytest.approx(END, abs=0.02)
    assert any("as if its load were" in warning for warning in result.warnings)


def test_growth_that_no_load_explains_is_not_said_to_be_explained():
    result = run(FAST, {"load.tension_mpa": 0.4})
    assert (result.verdict.action, result.verdict.by_year) == ("repair", 2027)
    assert not any("explains its growth" in text for text in result.assumptions)


@pytest.mark.parametrize("earlier", [{}, {2012: 16}])
def test_the_reliability_follows_a_crack_that_outruns_its_inputs(earlier):
    result = run(earlier | FAST, SCATTER)
    spread = math.log(1.09) ** 0.5
    band = [2026 + (END - 2026) * math.exp(spread**2 / 2 + side * 1.645 * spread) for side in (-1, 1)]
    assert result.service.failure_band == pytest.approx(band, abs=0.05)
    assert result.service.safe_year < band[0]
    assert any("do not grow as fast" in warning for warning in result.warnings)


def test_a_crack_that_came_soon_after_a_reweld_or_a_clean_inspection_is_soon_measured_again():
    assert run({2026: 30}).verdict.by_year > 2035
    reweld = {"service.measures": [{"year": 2024.5, "repair": "reweld"}]}
    assert run({2026: 30}, reweld).verdict.by_year == pytest.approx(2027.5)
    assert run({2025: 0, 2026: 30}).verdict.by_year == pytest.approx(2027)
    assert run({2010: 0, 2026: 30}).verdict.by_year == run({2026: 30}).verdict.by_year


def test_a_clean_inspection_after_a_finding_keeps_the_crack_and_says_so():
    result = run({2022: 30, 2026: 0})
    assert result.service.failure_year == run({2022: 30}).service.failure_year
    assert any("found nothing where" in warning for warning in result.warnings)
