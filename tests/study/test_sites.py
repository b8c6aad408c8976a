"""`crack.location = "all"`, and cases whose keys change together."""

import pytest

import crackfe
from crackfe import load_study
from crackfe.errors import InputError
from crackfe.study.file.sweep import read_variants

DECK = {
    "geometry": {"kind": "rib_to_deck", "preset": "runyang_yangtze", "spans": 3},
    "crack": {"location": "all", "a_mm": 1, "c_mm": 1},
    "load": {"kind": "traffic", "model": "flm4_long", "vehicles_per_year": 5e5},
}
PLATE = {
    "geometry": {"kind": "plate", "width_mm": 200, "length_mm": 400, "thickness_mm": 20},
    "crack": {"location": "surface", "a_mm": 2, "c_mm": 4, "final_a_mm": 8},
    "load": {"kind": "stress", "tension_mpa": 100},
    "law": {"preset": "bs7910_simplified"},
    "sif": {"source": "handbook"},
}


def sites(values):
    studies = [variant.study for variant in read_variants(crackfe.load_study(DECK).replace(values))]
    return [(study.crack.location, study.crack.offset_mm, study.crack.final_a_mm) for study in studies]


def test_every_site_is_followed_as_far_as_the_study_and_its_own_wall_allow():
    weld = [("toe", 0, 10), ("root", 0, 10), ("throat", 0, pytest.approx(6, abs=0.2)), ("root", 1875, 10)]
    assert sites({"crack.final_a_mm": 10}) == weld
    assert sites({"geometry.kind": "diaphragm_cutout"}) == [
        ("lower_arc", 0, 30),
        ("upper_arc", 0, 30),
        ("weld_end", 0, 4.8),
    ]
    assert sites({"geometry.kind": "vertical_stiffener"}) == [("toe", 0, 11.2)]
    assert sites({"geometry.spans": 1, "geometry.weld_sides": 2}) == [("toe", 0, 11.2), ("root", 0, 11.2)]


@pytest.mark.parametrize(("given", "lane"), [({}, "worst"), ({"load.offset_across_mm": 0}, 0)])
def test_each_site_is_in_its_worst_lane_unless_the_study_names_one(given, lane):
    variants = read_variants(crackfe.load_study(DECK).replace(given))
    assert {variant.study.load.offset_across_mm for variant in variants} == {lane}


def test_a_site_too_thin_for_the_flaw_fails_alone():
    variants = read_variants(crackfe.load_study(DECK).replace({"crack.a_mm": 7, "crack.c_mm": 9}))
    assert [variant.parameters for variant in variants if variant.error] == [{"crack.location": "throat"}]


def test_only_a_deck_has_sites_to_rank():
    with pytest.raises(InputError, match='location is "all"'):
        crackfe.load_study(PLATE).replace({"crack.location": "all"})


def test_a_case_sets_its_keys_together_and_is_known_by_its_title():
    cases = [{}, {"title": "Ground", "crack": {"a_mm": 1}, "crack.c_mm": 3}]
    study = crackfe.load_study(PLATE | {"sweep": {"cases": cases}})
    result = crackfe.run_study(study)
    alone = [crackfe.load_study(PLATE).replace(keys) for keys in ({}, {"crack.a_mm": 1, "crack.c_mm": 3})]
    assert [case.life.cycles for case in result.cases] == [crackfe.run_study(each).life.cycles for each in alone]
    legend = result.figures["growth"].axes[0].get_legend()
    assert [text.get_text() for text in legend.get_texts()] == ["As written", "Ground"]
    assert crackfe.run_study(PLATE | {"title": "Repairs", "sweep": {"cases": cases[::-1]}}).title == "Repairs"
    assert [variant.study.crack.c_mm for variant in read_variants(study.replace({"crack.c_mm": 5}))] == [5, 5]


@pytest.mark.parametrize(
    ("sweep", "message"),
    [({"cases": [1]}, "sweep.cases holds 1"), ({"cases": [{"crack.a_mm": 1}], "crack.a_mm": [3]}, "is set both by")],
)
def test_cases_that_make_no_sense_are_refused(sweep, message):
    with pytest.raises(InputError, match=message):
        read_variants(PLATE | {"sweep": sweep})


def test_a_row_is_that_many_cracks_side_by_side(study):
    others = [{"location": "surface", "a_mm": 2, "c_mm": 4, "offset_mm": offset} for offset in (12, -12)]
    row = {"crack.row": {"count": 3, "spacing_mm": 12}}
    assert load_study(study("plate", row)).crack == load_study(study("plate", {"crack.others": others})).crack
    for changes, words in ({"crack.others": others}, "Keep one"), ({"crack.c_mm": 6}, "more than twice"):
        with pytest.raises(InputError, match=words):
            load_study(study("plate", row | changes))
