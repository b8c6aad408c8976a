"""The shipped surrogates, against real solves and each other. If one is missing or stale, run `make surrogates`."""

import csv
import json

import numpy as np
import pytest

from crackfe import load_study, run_study
from crackfe.shipped import shipped_folder
from crackfe.study.commands.examples import shipped_studies
from crackfe.study.file.tomlfile import read_toml
from crackfe.surrogate import store
from crackfe.surrogate.model import Surrogate
from crackfe.verification.surrogates import direct_growth, unsolved_misses


@pytest.mark.parametrize(("name", "sizes"), [("rib_to_deck_toe", 3), ("ct_q345", 0)])
def test_the_surrogate_is_within_half_a_percent_of_solves_it_was_not_fitted_to(name, sizes):
    misses = np.array(unsolved_misses(name, sizes))[:, 1]
    assert np.abs(misses).max() < 5e-3


@pytest.mark.parametrize("file", sorted(shipped_folder("surrogates").glob("*.h5")), ids=lambda file: file.name)
def test_every_shipped_fit_is_within_one_percent(file):
    assert store.read(file, Surrogate).fit_error < 0.01


def test_a_wheel_scaled_to_a_hot_spot_range_is_that_wheel(study):
    tables = read_toml(shipped_studies()["rib_to_deck_toe"]) | {"uncertainty": {"methods": ["interval"]}}
    plain = run_study(study(tables, {"load.ratio": 0.2}))
    half = plain["hot_spot"]["range_mpa"] / 2
    scaled = run_study(study(tables, {"load.ratio": 0.2, "load.force_kn": None, "load.hot_spot_range_mpa": half}))
    assert scaled["fe_solves"] == 0
    assert scaled["hot_spot"]["force_kn"] == pytest.approx(30)
    assert scaled["life"]["cycles"] == pytest.approx(plain["life"]["cycles"] * 2**2.67)


def test_a_sweep_over_wheels_lists_the_life_in_the_worst_position(tmp_path):
    toe = load_study(shipped_studies()["rib_to_deck_toe"]).replace({"uncertainty": {"methods": ["interval"]}})
    swept = run_study(toe.replace({"sweep": {"load.force_kn": [50, 60]}}), out=tmp_path)
    with (tmp_path / "cases.csv").open(encoding="utf-8-sig") as file:
        listed = [float(row["Life in the worst position, cycles"]) for row in csv.DictReader(file)]
    assert sorted(listed) == pytest.approx(sorted(case.worst_position.life.cycles for case in swept.cases), rel=1e-3)


def test_the_specimen_is_set_beside_its_fifty_tests_and_has_no_hot_spot(command):
    path = shipped_studies()["ct_q345"]
    results = run_study(path)
    lives = [float(line.split(",")[1]) for line in (path.parent / "data/steel_ct_lives.csv").read_text().split()[1:]]
    lower, upper = results["evidence"]["range_cycles"]
    assert results["measured"]["lives"] == 50
    assert results["measured"]["covered"] == sum(lower <= life <= upper for life in lives) == 40
    assert min(lives) > lower
    assert "hot_spot" not in results
    assert "hot_spot_stress_mpa" not in json.loads(command("sif", path, "--json").out)


def test_the_life_from_a_surrogate_is_as_close_as_the_readme_says_to_an_ellipse_grown_directly():
    (check,) = direct_growth()
    assert abs(check.error) < 0.01


def test_a_crack_at_a_welds_root_does_not_outlive_the_free_front_there():
    toe = load_study(shipped_studies()["rib_to_deck_toe"]).replace({"uncertainty": {"methods": ["interval"]}})
    assert run_study(toe).warnings == ()
    root, solid = (run_study(toe.replace({"crack.location": "root", "sif.method": each})) for each in (None, "solid"))
    assert any("sharp notch" in text for text in root.assumptions)
    assert 0.8 < solid.life.cycles / 14.54e6 < 1  # the free, turning front of docs/evidence/verification.md
    assert 0.92 < root.life.cycles / solid.life.cycles < 1  # the default is the section method's
