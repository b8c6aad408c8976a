"""Each code's damage, against a sum that is written out here."""

import math

import pytest

from crackfe import InputError, load_study, run_study
from crackfe.study.commands.examples import shipped_studies
from crackfe.study.file.dotted import with_values

BLOCKS = {110: 1, 60: 30, 20: 969}
STUDY = {
    "geometry": {"kind": "plate", "width_mm": 600, "length_mm": 1200, "thickness_mm": 20},
    "load": {
        "kind": "blocks",
        "blocks": [{"cycles": cycles, "max_mpa": stress} for stress, cycles in BLOCKS.items()],
        "cycles_per_year": [[2004, 1e6], [2024, 3e6]],
    },
    "service": {"opened": 2004, "today": 2024, "end": 2064},
    "sn": {"detail_category": 90},
}
GROWTH = {"crack": {"location": "surface", "a_mm": 0.1, "c_mm": 0.2, "final_a_mm": 10}, "sif.source": "handbook"}


def two_slopes(stress, strength):
    limit = 0.737 * strength
    return math.inf if stress < 0.549 * limit else 5e6 * (limit / stress) ** (3 if stress > limit else 5)


@pytest.mark.usefixtures("no_solves")
@pytest.mark.parametrize("growth", [{}, GROWTH | {"law.preset": "bs7910_simplified"}])
@pytest.mark.parametrize(
    ("table", "life"),
    [
        ({"detail_category": 90, "partial_factor": 1.15}, lambda stress: two_slopes(stress, 90 / 1.15)),
        ({"code": "jtg_d64", "detail_category": 100}, lambda stress: two_slopes(stress, 100 / 1.35)),
        ({"code": "aashto", "detail_category": "C"}, lambda stress: 44e8 / (stress / 6.8948) ** 3),
    ],
)
def test_the_damage_is_miners_sum_over_the_years(table, life, growth, tmp_path):
    result = run_study(with_values(STUDY, growth | {"sn": table}), out=None if growth else tmp_path)
    each_cycle = sum(cycles / 1000 / life(stress) for stress, cycles in BLOCKS.items())
    assert (result.sn.damage_today, result["sn"]["damage_at_end"]) == pytest.approx(
        (4e7 * each_cycle, 16e7 * each_cycle), rel=0.005
    )
    assert result.sn.passes == (16e7 * each_cycle <= 1)
    assert ("life" in result) == bool(growth)
    assert growth or result.verdict.action == ("none" if result.sn.passes else "inspect")


def test_seasons_and_measures_count_and_rewelding_starts_the_sum_again():
    load = {"kind": "stress", "tension_mpa": 50, "cycles_per_year": 1e5}
    changes = {"load": load, "service.seasons": [{"share": 0.9}, {"share": 0.1, "load": {"tension_mpa": 100}}]}
    yearly = 9e4 / two_slopes(50, 90) + 1e4 / two_slopes(
        100, 90
    )  # the lower range counts, as the higher is over the limit
    assert run_study(with_values(STUDY, changes)).sn.damage_at_end == pytest.approx(60 * yearly, rel=0.005)
    renewed = run_study(with_values(STUDY, changes | {"service.measures": [{"year": 2040, "repair": "reweld"}]})).sn
    assert (renewed.damage_today, renewed.damage_at_end) == pytest.approx((20 * yearly, 24 * yearly), rel=0.005)
    assert run_study(with_values(STUDY, {"load": load})).sn.damage_at_end == 0


@pytest.mark.parametrize("table", [{"detail_category": "C"}, {"code": "aashto", "detail_category": 90}])
def test_a_category_must_be_of_its_code(table):
    with pytest.raises(InputError, match=r"sn\.detail_category"):
        load_study(with_values(STUDY, {"sn": table}))


@pytest.mark.usefixtures("no_solves")
def test_aashtos_truck_gets_its_load_factors_and_its_infinite_life():
    deck = load_study(shipped_studies()["rib_to_deck_traffic"]).replace(
        dict.fromkeys(("law", "inspection", "uncertainty")) | {"load.model": "aashto", "load.load_factor": 1}
    )
    plain, table = run_study(deck).sn.largest_range_mpa, {"code": "aashto", "detail_category": "E"}
    assert run_study(deck.replace({"sn": table})).sn.largest_range_mpa == pytest.approx(0.8 * 1.15 * plain)
    at_threshold = 4.5 * 6.8948 / (1.75 * 1.3 * 1.15 * plain)
    lives = [
        run_study(deck.replace({"sn": table, "load.load_factor": at_threshold * each})).sn.years
        for each in (0.99, 1.01)
    ]
    assert [math.isinf(life) for life in lives] == [True, False]


@pytest.mark.usefixtures("no_solves")
def test_the_example_ranks_every_detail_of_a_deck(tmp_path):
    result = run_study(shipped_studies()["deck_code_check"], out=tmp_path)
    assert [case.error for case in result.cases] == [""] * 8
    assert all(0 < case.sn.damage_today < case.sn.damage_at_end for case in result.cases if not case.sn.passes)
    assert "Damage at the end" in (tmp_path / "cases.csv").read_text(encoding="utf-8")
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "These fail although their widest range is under the fatigue limit" in page
    assert "stiffener: 50% of the axle load" in page


@pytest.mark.parametrize("growth", [{}, GROWTH | {"law.preset": "bs7910_simplified", "law.threshold": 400}])
def test_a_clean_inspection_answers_the_code_check_only_once_that_has_called_for_it(growth):
    def verdict(*years):
        made = [{"year": year, "method": "visual", "found": False} for year in years]
        changes = {"sn.detail_category": 56, "load.cycles_per_year": 1e8, "service.inspections": made}
        return run_study(with_values(STUDY, growth | changes | {"service.today": 2004.9})).verdict

    life = 1 / sum(cycles * 1e5 / two_slopes(stress, 56) for stress, cycles in BLOCKS.items())
    assert 0.2 < life < 0.85  # between the two inspections
    assert (verdict(2004.2).action, verdict(2004.2).by_year) == ("inspect", verdict().by_year) == ("inspect", 2004.9)
    assert verdict(2004.85).by_year == pytest.approx(2004.85 + life, abs=0.005)
    assert "The code check fails" in verdict(2004.85).reason
